// The n×n route: Q(γ)x = b in complex arithmetic, with K_E − |γ|²M as the preconditioner of both parts.

import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { joined, parts } from './complex.js';
import { RecyclingGcr } from './gcr.js';
import type { SymmetricSolvers } from './symmetric.js';

/** The directions that pass from one solve to the next. */
const RECYCLED = 30;

/** One cycle of an iteration for Q(γ)x = b. */
export interface Corrector {
  /** An x that aims at ‖b − Qx‖ ≤ target. */
  correct(b: Float64Array, target: number, pacer: Pacer): Promise<Float64Array>;
  /** Frees what it holds. It can still be used. */
  clear(): void;
}

/** The length of a cycle for vectors of `length` numbers. Small models are often dense and hard, and can afford more. */
export function cycleLength(length: number): number {
  return Math.max(60, Math.min(1000, Math.floor(2 ** 22 / length)));
}

export function reducedRoute(Q: CsrMatrix, sigma: number, symmetric: SymmetricSolvers): Corrector {
  const gcr = new RecyclingGcr(Q, RECYCLED, cycleLength(2 * Q.rows));
  return {
    correct: (b, target, pacer) =>
      gcr.solve(b, target, async (r) => {
        symmetric.counts.iterations++;
        return joined(...(await symmetric.solve(sigma, [parts(r).re, parts(r).im], pacer)));
      }),
    clear: () => gcr.forget(0),
  };
}
