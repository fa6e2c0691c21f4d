// Whether a mass matrix is positive definite.

import { isDefiniteByCg } from '../eigen/mass.js';
import { createPencil } from '../modes/shared.js';
import { solve } from '../solver/solver.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { scaleMatrix } from '../sparse/scaling.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';

export interface Limits {
  memoryBudget: number;
  threads?: number;
}

/** The inertia of a complete factor decides. Where that would not fit, the search for a negative subspace does. */
async function signsOf(A: CsrMatrix, limits: Limits, pacer: Pacer): Promise<{ negative: number; singular: boolean }> {
  try {
    const inertia = await createPencil(A, undefined, limits).inertiaAt(0, pacer);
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
  if (await isDefiniteByCg(A, pacer, limits.threads)) return undefined;
  const { negative, singular } = await signsOf(A, limits, pacer);
  if (singular) return 'it is singular, or nearly so';
  return negative > 0 ? `it has ${negative} negative eigenvalue${negative === 1 ? '' : 's'}` : undefined;
}
