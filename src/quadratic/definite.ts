// Whether a mass matrix is positive semidefinite.

import { isDefiniteByCg, SEMIDEFINITE } from '../eigen/mass.js';
import { createPencil } from '../modes/shared.js';
import { solve } from '../solver/solver.js';
import { add, type CsrMatrix, diagonal, identity } from '../sparse/csr.js';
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

/** Why a symmetric M is not positive semidefinite, if it is not. Such a matrix is definite once its diagonal is raised. */
export async function definitenessFault(M: CsrMatrix, limits: Limits, pacer: Pacer): Promise<string | undefined> {
  const entries = diagonal(M);
  const hasEntries = (i: number) => M.values.subarray(M.rowPtr[i], M.rowPtr[i + 1]).some((value) => value !== 0);
  const at = entries.findIndex((entry, i) => entry <= 0 && hasEntries(i));
  if (at >= 0)
    return `M[${at}, ${at}] is ${entries[at]}${entries[at] === 0 ? ' in a row that has entries' : ''} (indices from 0)`;
  if (entries.every((entry) => entry === 0)) return 'it is zero';
  const scaling = entries.map((entry) => entry && entry ** -0.5);
  const raised = { ...identity(M.rows), values: entries.map((entry) => (entry > 0 ? SEMIDEFINITE : 1)) };
  const A = add(1, scaleMatrix(M, scaling, scaling), 1, raised);
  if (!A.values.every(Number.isFinite)) return 'an entry is far larger than the diagonal';
  if (await isDefiniteByCg(A, pacer, limits.threads)) return undefined;
  const { negative, singular } = await signsOf(A, limits, pacer);
  if (singular) return 'it seems to have a negative eigenvalue';
  return negative > 0 ? `it has ${negative} negative eigenvalue${negative === 1 ? '' : 's'}` : undefined;
}
