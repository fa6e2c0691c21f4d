import { METHOD_TABLE } from '../krylov/table.js';
import { PRECONDITIONER_KINDS } from '../precond/table.js';
import { isComplexVector } from '../sparse/complex-vectors.js';
import { isMlMatrix, toFlat } from '../sparse/foreign.js';
import { isArrayLike } from '../sparse/validate.js';
import { defaultMemoryBudget } from '../support/memory.js';
import { option } from '../support/wording.js';
import {
  checkOptions,
  has,
  invalidOption,
  isBuffer,
  member,
  numberThat,
  oneOf,
  type Rule,
  TOLERANCE,
  WHOLE,
} from './rules.js';
import {
  BACKENDS,
  METHODS,
  ORDERINGS,
  PRECISIONS,
  PRECONDITIONERS,
  SCALINGS,
  type SolveOptions,
  type SolverOptions,
  type UserOperator,
} from './types.js';

export { checkOptions, invalidOption, isBuffer, numberThat, oneOf, type Rule } from './rules.js';

export function isUserOperator(value: unknown): value is UserOperator {
  if (isMlMatrix(value)) return false;
  return [value, member(value, 'apply'), member(value, 'record')].some((part) => typeof part === 'function');
}

const EVERY_SOLVE = {
  rtol: TOLERANCE,
  atol: TOLERANCE,
  maxIterations: WHOLE,
  signal: ['an AbortSignal', (value) => has(value, 'aborted') && has(value, 'addEventListener')],
  onProgress: ['a function', (value) => typeof value === 'function'],
} satisfies Record<string, Rule>;

const ONE_SOLVE = {
  ...EVERY_SOLVE,
  x0: [
    'an array of numbers or a GPUBuffer',
    (value) => isArrayLike(toFlat(value, 'x0')) || isBuffer(value) || isComplexVector(value),
  ],
  out: ['a GPUBuffer', isBuffer],
} satisfies Record<keyof SolveOptions, Rule>;

const SOLVER = {
  ...EVERY_SOLVE,
  method: oneOf(METHODS),
  preconditioner: [
    `${oneOf(PRECONDITIONERS)[0]}, or an operator`,
    (value) => value === 'auto' || Object.keys(PRECONDITIONER_KINDS).includes(value as string) || isUserOperator(value),
  ],
  fill: numberThat('a number above 0, or Infinity', (value) => value > 0),
  dropTolerance: numberThat('a number from 0 to below 1', (value) => value >= 0 && value < 1),
  bandwidth: WHOLE,
  ordering: oneOf(ORDERINGS),
  scaling: oneOf(SCALINGS),
  backend: oneOf(BACKENDS),
  precision: oneOf(PRECISIONS),
  threads: numberThat('a whole number from 1 on', (value) => Number.isInteger(value) && value >= 1),
  device: ['a GPUDevice', (value) => has(value, 'queue') && has(value, 'createBuffer')],
  innerRtol: numberThat('a number between 0 and 1', (value) => value > 0 && value < 1),
  restart: numberThat(
    'a whole number from 1 to 2000',
    (value) => Number.isInteger(value) && value >= 1 && value <= 2000,
  ),
  recycle: numberThat('a whole number from 0 to 200', (value) => Number.isInteger(value) && value >= 0 && value <= 200),
  memoryBudget: numberThat('a number of bytes above 0', (value) => value > 0),
  coordinates: ['{ x, y, z, direction }, each an array of numbers', (value) => isArrayLike(member(value, 'x'))],
  nearNullSpace: ['an array of vectors', Array.isArray],
  eigenpairs: [
    '{ values, vectors } with a vector for each value',
    (pairs) => {
      const [values, vectors] = [member(pairs, 'values'), member(pairs, 'vectors')];
      return isArrayLike(values) && Array.isArray(vectors) && vectors.length === values.length;
    },
  ],
} satisfies Record<keyof SolverOptions, Rule>;

export const RULES = {
  solver: SOLVER,
  solve: ONE_SOLVE,
  solveMany: EVERY_SOLVE,
  inertia: { signal: EVERY_SOLVE.signal, onProgress: EVERY_SOLVE.onProgress },
  oneShot: { ...SOLVER, ...ONE_SOLVE },
};

const DEFAULTS = {
  method: 'auto',
  preconditioner: 'auto',
  ordering: 'auto',
  scaling: 'auto',
  backend: 'auto',
  precision: 'auto',
  rtol: 1e-8,
  atol: 0,
  maxIterations: 20_000,
  innerRtol: 1e-3,
  restart: 60,
} as const;

export type Settings = SolverOptions &
  Required<Pick<SolverOptions, keyof typeof DEFAULTS | 'memoryBudget'>> & {
    /** How many solves a caller inside the library expects. It gains from their being exact where that is cheap. */
    expectedSolves?: number;
  };

/** A solver's options, checked and with the defaults filled in. */
export function settingsFrom(options: SolverOptions | undefined): Settings {
  const settings: Settings = {
    ...DEFAULTS,
    memoryBudget: defaultMemoryBudget(),
    ...checkOptions(options, RULES.solver),
  };
  const { recycle, method } = settings;
  if (recycle && method !== 'auto' && !METHOD_TABLE[method].recycles)
    throw invalidOption(
      `${option('recycle', 'The option recycle')} serves minres, minres-cg and minres-cg-smw, not ${method}.`,
    );
  return settings;
}
