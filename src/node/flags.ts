import { type Command, InvalidArgumentError, Option } from 'commander';
import { RULES } from '../solver/options.js';
import {
  BACKENDS,
  METHODS,
  ORDERINGS,
  PRECISIONS,
  PRECONDITIONERS,
  SCALINGS,
  type SolverOptions,
} from '../solver/types.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A flag's value as a finite number. */
export function parseNumber(text: string): number {
  const value = Number(text);
  if (DECIMAL.test(text.trim()) && Number.isFinite(value)) return value;
  throw new InvalidArgumentError(`It must be a number${text.includes(',') ? ', with a decimal point' : ''}.`);
}

const FLAGS = {
  method: ['the Krylov method (default: auto)', METHODS],
  preconditioner: [
    'ldl is a complete factor, amg multigrid, fsai an approximate inverse, and polynomial needs only products (default: auto)',
    PRECONDITIONERS,
  ],
  fill: ['ildl and fsai keep about this many times the entries of A; inf for no limit (default: 3)'],
  dropTolerance: ['ildl and milu drop entries below this relative size (default: 1e-3)'],
  bandwidth: ['banded keeps this many entries on each side of the diagonal (default: 20)'],
  ordering: ["the factor's ordering (default: auto)", ORDERINGS],
  scaling: ['auto equilibrates the rows (default: auto)', SCALINGS],
  backend: ['where to iterate; auto measures (default: auto)', BACKENDS],
  precision: ['auto may try f32 first; double rules out f32 factors and the GPU (default: auto)', PRECISIONS],
  threads: ['the most CPU threads (default: the cores that it may use)'],
  rtol: ['stop at ‖b − Ax‖ ≤ rtol·‖b‖ (default: 1e-8)'],
  atol: ['or at ‖b − Ax‖ ≤ atol (default: 0)'],
  innerRtol: ["the tolerance of a nested method's inner solves (default: 1e-3)"],
  restart: ['the length of a GMRES cycle (default: 60)'],
  recycle: ['the directions that MINRES carries from one right-hand side to the next (default: 0)'],
  maxIterations: ['inner iterations count too (default: 20000)'],
  memoryBudget: ['the bytes that auto may spend on factors and subspaces (default: 0.6 of the memory)'],
} satisfies Partial<Record<keyof SolverOptions, [description: string, choices?: readonly string[]]>>;

export type FlagName = keyof typeof FLAGS;
const NAMES = Object.keys(FLAGS) as FlagName[];

function optionFor(name: FlagName): Option {
  const [description, choices]: [string, (readonly string[])?] = FLAGS[name];
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  if (choices) return new Option(`${flag} <name>`, description).choices(choices);
  return new Option(`${flag} <number>`, description).argParser((text) => {
    const value = /^inf(inity)?$/i.test(text) ? Number.POSITIVE_INFINITY : parseNumber(text);
    const [expected, accepts] = RULES.solver[name];
    if (!accepts(value)) throw new InvalidArgumentError(`It must be ${expected}.`);
    return value;
  });
}

/** Gives a command the solver's options as flags: those in `only`, or all but those in `except`. */
export function addSolverFlags(
  command: Command,
  { only = NAMES, except = [] }: { only?: FlagName[]; except?: FlagName[] } = {},
): Command {
  for (const name of only) if (!except.includes(name)) command.addOption(optionFor(name));
  return command;
}

/** The solver's options among a command's parsed flags. Flags that were not given are left out. */
export function solverOptions(flags: object): SolverOptions {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => Object.hasOwn(FLAGS, name)));
}
