// Saad and Schultz, "GMRES" (1986); Saad, "A flexible inner-outer preconditioned GMRES algorithm" (1993).
import type { Operator, Vector, Workspace } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { type Iteration, type Report, vectors } from './iteration.js';
import { HessenbergLeastSquares } from './least-squares.js';

/** The most Arnoldi steps between two readbacks. */
const BATCH = 40;
/** A cycle that leaves more than this share of its residual has stalled. */
const STALL = 1 - 1e-6;

const NORMALISE = formulas(`
  length = sqrt(vv)
  overLength = 1 / length
  record length`);

/**
 * Restarted GMRES for any A, in one lane. It is preconditioned from the right, so its estimate is the residual of
 * Ax = b itself. If `flexible`, T may change from step to step. Arnoldi runs on the backend, a batch of steps at a
 * time, and the small least-squares problem on the host.
 */
export function gmres(
  space: Workspace,
  A: Operator,
  T: Operator | undefined,
  restart: number,
  flexible = false,
): Iteration {
  const { backend } = space;
  const m = Math.min(restart, backend.n);
  const [b, x, v, w] = vectors(space, 4);
  const V = backend.basis(m + 1);
  const Z = flexible && T ? backend.basis(m) : undefined;
  const batch = backend.batched ? Math.min(BATCH, m) : 1;
  const H = space.coefficients(2 * m * batch);
  const y = space.coefficients(m);
  let normB: number | undefined;
  let cycleStart = 0;
  /** Undefined until the norm of the cycle's first vector has been read. */
  let problem: HessenbergLeastSquares | undefined;

  function normaliseInto(column: number): void {
    space.dot('vv', v, v);
    space.compute(NORMALISE);
    space.combine(v, ['overLength', v]);
    space.store(v, V, column);
  }

  /** Column j + 1 of V, by classical Gram-Schmidt done twice. Both sets of coefficients go to a slot of H. */
  async function arnoldi(j: number, slot: number): Promise<void> {
    space.load(V, j, T ? v : w);
    await T?.apply(v, w);
    if (Z) space.store(w, Z, j);
    await A.apply(w, v);
    for (const offset of [2 * m * slot, 2 * m * slot + m]) {
      space.project(V, j + 1, v, H, offset);
      space.expand(V, j + 1, H, offset, -1, v);
    }
    normaliseInto(j + 1);
  }

  /** x + T·V·y, in w. */
  async function solution(): Promise<Vector> {
    const update = T && !Z ? v : w;
    space.combine(update);
    if (problem?.columns) {
      const coefficients = new Float64Array(m);
      coefficients.set(problem.solve());
      space.write(y, [coefficients]);
      space.expand(Z ?? V, problem.columns, y, 0, 1, update);
    }
    if (update === v) await T?.apply(v, w);
    space.combine(w, [1, w], [1, x]);
    return w;
  }

  async function nextCycle(): Promise<void> {
    space.combine(x, [1, await solution()]);
    await A.apply(x, w);
    space.combine(v, [1, b], [-1, w]);
    normaliseInto(0);
    problem = undefined;
  }

  async function start(): Promise<void> {
    space.combine(x);
    space.combine(v, [1, b]);
    normaliseInto(0);
    problem = normB = undefined;
  }

  async function advance(steps: number, [tolerance = 0]: readonly (number | undefined)[]): Promise<Report[]> {
    if (problem?.columns === m) await nextCycle();
    const first = problem?.columns ?? 0;
    const count = Math.min(steps, batch, m - first);
    for (let slot = 0; slot < count; slot++) await arnoldi(first + slot, slot);
    const [[{ records }], [h]] = await Promise.all([space.snapshot(), space.read(H)]);
    const lengths = records.slice(-count);
    if (!problem) {
      cycleStart = records[records.length - count - 1];
      problem = new HessenbergLeastSquares(cycleStart);
    }
    normB ??= cycleStart;

    const estimates: number[] = [];
    for (let slot = 0; slot < count; slot++) {
      const j = first + slot;
      const column = new Float64Array(j + 2);
      for (let i = 0; i <= j; i++) column[i] = h[2 * m * slot + i] + h[2 * m * slot + m + i];
      column[j + 1] = lengths[slot];
      if (!problem.append(column, backend.epsilon)) return [{ stop: 'breakdown', estimates }];
      estimates.push(problem.residual / normB);
      if (problem.residual <= tolerance * normB) return [{ stop: 'converged', estimates }];
    }
    const stalled = problem.columns === m && problem.residual > STALL * cycleStart;
    return [{ stop: stalled ? 'stalled' : 'running', estimates }];
  }

  function dispose(): void {
    for (const resource of [space, V, Z]) resource?.dispose();
  }

  return { space, rhs: b, stepSize: 1, start, advance, solution, dispose };
}
