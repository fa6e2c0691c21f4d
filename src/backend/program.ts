/** A scalar's name, or a constant. */
export type Operand = string | number;

export type Operation = 'copy' | 'add' | 'sub' | 'mul' | 'div' | 'sqrt' | 'abs' | 'max' | 'hypot';

/** Why a lane has stopped. `idle` lanes were stopped by the host. */
export const STOPS = ['running', 'converged', 'curvature', 'breakdown', 'idle'] as const;
export type Stop = (typeof STOPS)[number];

export type Instruction =
  /** target = a ∘ b. One-argument operations ignore b. x / 0 and the root of a negative number are 0. */
  | { op: Operation; target: string; a: Operand; b: Operand }
  /** If a ≤ b, stop the lane: the rest of the program is skipped too. */
  | { op: 'stop'; reason: Stop; a: Operand; b: Operand }
  /** Append a to the lane's records. */
  | { op: 'record'; a: Operand };

/** The scalar part of a recurrence, which a backend runs where its vectors are. */
export type Program = readonly Instruction[];

const BINARY: Record<string, [Operation, number]> = {
  '+': ['add', 1],
  '-': ['sub', 1],
  '*': ['mul', 2],
  '/': ['div', 2],
};

/** Translates one line. Intermediate results are named `$0`, `$1`, … afresh in each line. */
function translate(line: string, out: Instruction[]): void {
  const tokens: string[] = line.match(/[\d.]+(?:e-?\d+)?|\w+|<=|\S/g) ?? [];
  let temporaries = 0;
  const fail = () => new Error(`Cannot read the formula: ${line}`);
  const take = (token: string) => tokens[0] === token && tokens.shift() !== undefined;
  const expect = (token: string) => {
    if (!take(token)) throw fail();
  };
  const emit = (op: Operation, a: Operand, b: Operand) => {
    const target = `$${temporaries++}`;
    out.push({ op, target, a, b });
    return target;
  };
  const primary = (): Operand => {
    const token = tokens.shift() ?? '';
    if (token === '-') return emit('sub', 0, primary());
    if (/^[\d.]/.test(token)) return Number(token);
    if (token !== '(' && !take('(')) return token;
    const a = expression();
    const b = take(',') ? expression() : 0;
    expect(')');
    return token === '(' ? a : emit(token as Operation, a, b);
  };
  const expression = (level = 1): Operand => {
    let a = primary();
    while (BINARY[tokens[0]]?.[1] >= level) {
      const [op, strength] = BINARY[tokens.shift() as string];
      a = emit(op, a, expression(strength + 1));
    }
    return a;
  };

  const first = tokens.shift();
  if (first === undefined) return;
  if (first === 'record') out.push({ op: 'record', a: expression() });
  else if (first === 'stop') {
    const reason = tokens.shift() as Stop;
    expect('if');
    const a = expression();
    expect('<=');
    out.push({ op: 'stop', reason, a, b: expression() });
  } else {
    expect('=');
    const a = expression();
    if (temporaries > 0) Object.assign(out[out.length - 1], { target: first });
    else out.push({ op: 'copy', target: first, a, b: 0 });
  }
  if (tokens.length > 0) throw fail();
}

/**
 * Compiles formulas, one to a line: `name = expression`, `stop REASON if expression <= expression` or
 * `record expression`. Expressions have + − * /, `sqrt`, `abs`, `max` and `hypot`. `#` starts a comment.
 */
export function formulas(source: string): Program {
  const program: Instruction[] = [];
  for (const line of source.split('\n')) translate(line.replace(/#.*/, ''), program);
  return program;
}
