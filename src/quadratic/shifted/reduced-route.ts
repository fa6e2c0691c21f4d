// The n×n route: Q(γ)x = b in complex arithmetic, with K_E − |γ|²M as the preconditioner of both parts.

import { joined, toLanes, weighted } from '../../dense/complex.js';
import { norm } from '../../dense/vector.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { scaleMatrix } from '../../sparse/scaling.js';
import type { Pacer } from '../../support/pacer.js';
import { RecyclingGcr } from './gcr.js';
import type { SymmetricSolvers } from './symmetric.js';

/** The directions that pass from one solve to the next. */
const RECYCLED = 30;

/** One cycle of an iteration for Q(γ)x = b. */
export interface Corrector {
  /** An x that aims at ‖b − Qx‖ ≤ rtol·‖b‖. */
  correct(b: Float64Array, rtol: number, pacer: Pacer): Promise<Float64Array>;
  /** Frees what it holds. It can still be used. */
  clear(): void;
}

/** The length of a cycle for vectors of `length` numbers. Small models are often dense and hard, and can afford more. */
export function cycleLength(length: number): number {
  return Math.max(60, Math.min(1000, Math.floor(2 ** 22 / length)));
}

type Precondition = (r: Float64Array, pacer: Pacer) => Promise<Float64Array>;

function preconditioner(sigma: number, symmetric: SymmetricSolvers): Precondition {
  return async (r, pacer) => {
    symmetric.counts.iterations++;
    return joined(...(await symmetric.solve(sigma, toLanes([r]), pacer)));
  };
}

function gcrOn(Q: CsrMatrix, precondition: Precondition): Corrector {
  const gcr = new RecyclingGcr(Q, RECYCLED, cycleLength(2 * Q.rows));
  return {
    correct: (b, rtol, pacer) => gcr.solve(b, rtol * norm(b), (r) => precondition(r, pacer)),
    clear: () => gcr.forget(0),
  };
}

export function reducedRoute(Q: CsrMatrix, sigma: number, symmetric: SymmetricSolvers): Corrector {
  return gcrOn(Q, preconditioner(sigma, symmetric));
}

/** The same route on rows times `weights`, in whose norm it then works. */
export function weightedRoute(
  Q: CsrMatrix,
  weights: Float64Array,
  sigma: number,
  symmetric: SymmetricSolvers,
): Corrector {
  const [ones, inverse] = [weights.map(() => 1), weights.map((weight) => 1 / weight)];
  const scaled = (values: Float64Array) => scaleMatrix({ ...Q, values }, weights, ones).values;
  const rows = { ...Q, values: scaled(Q.values), imag: Q.imag && scaled(Q.imag) };
  const precondition = preconditioner(sigma, symmetric);
  const { correct, clear } = gcrOn(rows, (r, pacer) => precondition(weighted(inverse, r), pacer));
  return { correct: (b, rtol, pacer) => correct(weighted(weights, b), rtol, pacer), clear };
}
