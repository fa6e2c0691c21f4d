// Whether a mass matrix is positive definite.

import { createCpuBackend } from '../backend/cpu/cpu-backend.js';
import { norm, scale } from '../dense/vector.js';
import { cg } from '../krylov/cg.js';
import { createPencil } from '../modes/shared.js';
import { solve } from '../solver/solver.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { scaleMatrix } from '../sparse/scaling.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';

/** Below this many rows a factor costs next to nothing. */
const LARGE = 2000;
const MAX_STEPS = 300;
const RISK = 1e-8;

export interface Limits {
  memoryBudget: number;
  threads?: number;
}

/**
 * The quick way for a well-conditioned A, as the masses of solids are. While CG meets only positive curvature, it
 * cannot shrink the part of a random b along an eigenvalue that is not positive. So a small residual shows there is none.
 */
async function cgConverges(A: CsrMatrix, { threads }: Limits, pacer: Pacer): Promise<boolean> {
  const backend = createCpuBackend(A.rows, threads);
  try {
    const operator = await backend.matrix(A, { symmetric: true }, pacer);
    const iteration = cg(backend.workspace(1), operator, undefined, { definite: true });
    const b = randomVector(A.rows, 0, -1, 1);
    iteration.space.write(iteration.rhs, [scale(1 / norm(b), b)]);
    await iteration.start();
    for (let step = 0; step < MAX_STEPS; step++) {
      const [{ stop }] = await iteration.advance(1, [RISK / Math.sqrt(A.rows)]);
      if (stop !== 'running') return stop === 'converged';
      await pacer.breathe();
    }
    return false;
  } finally {
    backend.dispose();
  }
}

/** The inertia of a complete factor decides. Where that would not fit, the search for a negative subspace does. */
async function signsOf(A: CsrMatrix, limits: Limits, pacer: Pacer): Promise<{ negative: number; singular: boolean }> {
  try {
    const { inertia, dispose } = await createPencil(A, undefined, limits).factorAt(0, pacer);
    dispose();
    return { negative: inertia.negative, singular: inertia.zero > 0 };
  } catch (error) {
    if (!(error instanceof SolverError && error.code === 'too-large')) throw error;
  }
  const options = { method: 'minres-cg', preconditioner: 'jacobi', backend: 'cpu', signal: pacer.signal } as const;
  const { negativeCount = 0, status } = await solve(A, randomVector(A.rows, 0, -1, 1), options);
  await pacer.breathe();
  return { negative: negativeCount, singular: status !== 'converged' };
}

/** Why a symmetric M is not positive definite, if it is not. */
export async function definitenessFault(M: CsrMatrix, limits: Limits, pacer: Pacer): Promise<string | undefined> {
  const entries = diagonal(M);
  const at = entries.findIndex((entry) => entry <= 0);
  if (at >= 0) return `M[${at}, ${at}] is ${entries[at]} (indices from 0)`;
  const scaling = entries.map((entry) => entry ** -0.5);
  const A = scaleMatrix(M, scaling, scaling);
  if (!A.values.every(Number.isFinite)) return 'an entry is far larger than the diagonal';
  if (A.rows >= LARGE && (await cgConverges(A, limits, pacer))) return undefined;
  const { negative, singular } = await signsOf(A, limits, pacer);
  if (singular) return 'it is singular, or nearly so';
  return negative > 0 ? `it has ${negative} negative eigenvalue${negative === 1 ? '' : 's'}` : undefined;
}
