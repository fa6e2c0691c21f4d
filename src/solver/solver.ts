import type { ComplexVector } from '../dense/complex.js';
import { copyOf } from '../sparse/canonical.js';
import { checkComplex } from '../sparse/check.js';
import type { ComplexHostVector } from '../sparse/complex-vectors.js';
import { toCsr } from '../sparse/foreign.js';
import { shown } from '../sparse/validate.js';
import { type Usable, usable } from '../support/disposable.js';
import { SolverError } from '../support/error.js';
import { explained, guarded } from '../support/memory.js';
import { type AnyResult, Engine } from './engine.js';
import { checkOptions, RULES, type Settings, settingsFrom } from './options.js';
import { isMatrixFree } from './problem/problem.js';
import { type AnyOptions, type AnyVector, withRequest } from './request.js';
import type {
  ComplexSolveOptions,
  Matrix,
  SolveOptions,
  SolveResult,
  Solver,
  SolverOptions,
  VectorInput,
} from './types.js';

/** Sets up once for many solves with one matrix. Call `dispose` when done. */
export async function createSolver(A: Matrix, options?: SolverOptions): Promise<Solver & Usable> {
  return usable(await keptSolver(A, settingsFrom(options)));
}

export async function keptSolver(A: Matrix, settings: Settings): Promise<Solver> {
  const engine = new Engine(A, settings, true);
  const take = guarded(async (matrix: Matrix) => {
    await engine.accept(matrix);
    await engine.prepare();
  });
  await take(A).catch((error) => {
    engine.dispose();
    throw error;
  });

  let queue: Promise<unknown> = Promise.resolve();
  let waiting = 0;
  let disposed = false;
  /** Calls take turns, since they share the work space. One that is under way is finished before anything is freed. */
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (disposed) return Promise.reject(new SolverError('disposed', 'This solver has been disposed.'));
    const started = waiting++ === 0 ? guarded(work)() : queue.then(guarded(work));
    const result = started.finally(() => {
      if (--waiting === 0 && disposed) engine.dispose();
    });
    queue = result.catch(() => {});
    return result;
  }

  const solveInTurn = (bs: readonly AnyVector[], options: AnyOptions) =>
    withRequest(bs, options, settings.device, (request) => inTurn(() => engine.solve(request)));

  return {
    async solve(b: AnyVector, given?: AnyOptions) {
      return (await solveInTurn([b], checkOptions(given, RULES.solve)))[0];
    },
    async solveMany(bs: readonly AnyVector[], given?: AnyOptions) {
      if (!Array.isArray(bs))
        throw new SolverError('invalid-vector', `solveMany takes an array of vectors, not ${shown(bs)}.`);
      return solveInTurn(bs, checkOptions(given, RULES.solveMany));
    },
    async inertia(given) {
      const checked = checkOptions(given, RULES.inertia);
      return inTurn(() => engine.inertia(checked));
    },
    update: guarded(async (matrix: Matrix) => {
      // One that starts at once makes its own copy in time.
      const isSafe = waiting === 0 || isMatrixFree(matrix);
      const own = isSafe ? matrix : copyOf(checkComplex(toCsr(matrix, 'A'), 'A'));
      return inTurn(() => take(own));
    }),
    dispose() {
      disposed = true;
      if (waiting === 0) engine.dispose();
    },
  } as Solver;
}

/** Solves Ax = b. Bad input throws a `SolverError`; failing to converge is the result's `status`. */
export function solve(
  A: Matrix,
  b: ComplexHostVector,
  options?: SolverOptions & ComplexSolveOptions,
): Promise<SolveResult<ComplexVector>>;
export function solve(A: Matrix, b: VectorInput, options?: SolverOptions & SolveOptions): Promise<SolveResult>;
export async function solve(A: Matrix, b: AnyVector, options?: SolverOptions & AnyOptions): Promise<AnyResult> {
  const { x0, out, ...rest } = checkOptions(options, RULES.oneShot);
  return (await solveAll(A, [b], rest, { x0, out }))[0];
}

/** A solver that lives for one call, and so can choose its plan knowing how many right-hand sides there are. */
export function solveAll(
  A: Matrix,
  bs: readonly VectorInput[],
  options: SolverOptions,
  each?: Pick<SolveOptions, 'x0' | 'out'>,
): Promise<SolveResult[]>;
export function solveAll(
  A: Matrix,
  bs: readonly AnyVector[],
  options: SolverOptions,
  each?: AnyOptions,
): Promise<AnyResult[]>;
export async function solveAll(A: Matrix, bs: readonly AnyVector[], options: SolverOptions, each: AnyOptions = {}) {
  const engine = new Engine(A, settingsFrom(options), false);
  try {
    return await withRequest(bs, each, options.device, (request) => engine.solveOnce(A, request));
  } catch (error) {
    throw explained(error);
  } finally {
    engine.dispose();
  }
}
