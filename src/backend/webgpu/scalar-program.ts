import partials from '../../../shaders/partials.wgsl';
import scalars from '../../../shaders/workspace/scalars.wgsl';
import type { Operand, Operation, Program } from '../program.js';
import { STOPS } from '../program.js';
import { type Kernel, kernelNamed } from './kernels.js';

/** The length of `operands` in scalars.wgsl. */
const MAX_OPERANDS = 250;

const EXPRESSIONS: Record<Operation, (a: string, b: string) => string> = {
  copy: (a) => a,
  add: (a, b) => `plus(${a}, ${b})`,
  sub: (a, b) => `plus(${a}, -${b})`,
  mul: (a, b) => `times(${a}, ${b})`,
  div: (a, b) => `over(${a}, ${b})`,
  sqrt: (a) => `rootOf(${a})`,
  abs: (a) => `select(${a}, -${a}, head(${a}) < 0.0)`,
  max: (a, b) => `select(${a}, ${b}, atMost(${a}, ${b}))`,
  hypot: (a, b) => `hypotenuse(${a}, ${b})`,
};

/** A program as WGSL. Its scalars and constants are arguments, so programs of one shape share a pipeline. */
export interface ScalarKernel {
  kernel: Kernel;
  operands: Operand[];
}

/** All loads come first, so that they overlap, and intermediate results stay in registers. */
function translate(program: Program): ScalarKernel {
  const operands: Operand[] = [];
  const loads: string[] = [];
  const variables = new Map<Operand, string>();
  const placeOf = (operand: Operand) =>
    operands.includes(operand) ? operands.indexOf(operand) : operands.push(operand) - 1;
  const use = (operand: Operand): string => {
    if (!variables.has(operand)) {
      const k = placeOf(operand);
      loads.push(
        `let a${k} = ${typeof operand === 'string' ? `load(${k}u, lane)` : `constant(args.operands[${k}].xy)`};`,
      );
      variables.set(operand, `a${k}`);
    }
    return variables.get(operand) as string;
  };
  const statements = program.map((line, k) => {
    if (line.op === 'record') return `record(${use(line.a)}, lane);`;
    if (line.op === 'stop')
      return `if (atMost(${use(line.a)}, ${use(line.b)})) { return ${STOPS.indexOf(line.reason)}u; }`;
    const value =
      line.op === 'sub' && line.a === 0 ? `-${use(line.b)}` : EXPRESSIONS[line.op](use(line.a), use(line.b));
    variables.set(line.target, `r${k}`);
    return `let r${k} = ${value};${line.target.startsWith('$') ? '' : `save(${placeOf(line.target)}u, r${k}, lane);`}`;
  });
  if (operands.length > MAX_OPERANDS) throw new Error(`A program may have ${MAX_OPERANDS} scalars and constants.`);
  const text = `fn program(lane: u32) -> u32 {${[...loads, ...statements].join('\n')}return 0u;}`;
  return { kernel: kernelNamed(text, 'scalars', () => scalars + partials + text), operands };
}

const translated = new WeakMap<Program, ScalarKernel>();

export function scalarKernel(program: Program): ScalarKernel {
  const known = translated.get(program) ?? translate(program);
  translated.set(program, known);
  return known;
}
