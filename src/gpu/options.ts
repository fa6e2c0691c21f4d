import { checkOptions, member, numberThat, oneOf, type Rule, TOLERANCE } from '../solver/rules.js';
import { PRECONDITIONERS } from './preconditioners.js';
import type { DeviceOperator, DeviceSolverOptions, EncodeSolveOptions } from './types.js';

/** Each is encoded, and takes the host's time and memory whether it runs or not. */
const MOST_ITERATIONS = 100_000;

/** Each is loaded only when it is asked for. */
export const METHODS = {
  cg: async () => (await import('../krylov/cg.js')).cg,
  minres: async () => (await import('../krylov/minres.js')).minres,
  sqmr: async () => (await import('../krylov/sqmr.js')).sqmr,
};

export const isOperator = (value: unknown): value is DeviceOperator => typeof member(value, 'record') === 'function';

const [NAMES, isName] = oneOf(['none', ...Object.keys(PRECONDITIONERS)]);
const CHECKED_LATER: Rule = ['', () => true];

const SOLVER = {
  method: oneOf(Object.keys(METHODS)),
  preconditioner: [`${NAMES}, or { record }`, (value) => isName(value) || isOperator(value)],
  precision: oneOf(['auto', 'single', 'double-single']),
  coordinates: CHECKED_LATER,
  nearNullSpace: CHECKED_LATER,
} satisfies Record<keyof DeviceSolverOptions, Rule>;

const SOLVE = {
  b: CHECKED_LATER,
  x: CHECKED_LATER,
  report: CHECKED_LATER,
  rtol: TOLERANCE,
  maxIterations: numberThat(
    `a whole number from 0 to ${MOST_ITERATIONS}`,
    (value) => Number.isInteger(value) && value >= 0 && value <= MOST_ITERATIONS,
  ),
} satisfies Record<keyof EncodeSolveOptions, Rule>;

export function solverSettings(options: DeviceSolverOptions | undefined, hasEntries: boolean) {
  const defaults = { method: 'cg', preconditioner: hasEntries ? 'jacobi' : 'none', precision: 'auto' } as const;
  return { ...defaults, ...checkOptions(options, SOLVER) };
}

export const solveSettings = (options: EncodeSolveOptions) => ({
  maxIterations: 100,
  rtol: 1e-4,
  ...checkOptions(options, SOLVE),
});
