// The null vectors of T are the columns of N, the lower rows of F⁻¹E, where F is the augmented factor and E has a unit
// column for each zero pivot. There may be too many to hold, so N is only applied, within CG on min ‖z − Ny‖. Scaled to
// hold an identity in the zero pivots' rows, N has no singular value below 1.
import { axpy, dot, norm, scale } from '../../dense/vector.js';
import { multiplyBy } from '../../sparse/scaling.js';
import type { Steps } from '../../support/pacer.js';
import type { AugmentedFactor } from './augmented-factor.js';

/** CG ends once Nᵀz is this share of ‖N‖‖z‖, and has failed if it has not come within the second. */
const ORTHOGONAL = { goal: 1e-14, least: 1e-9 };
const MAX_STEPS = 1000;

/**
 * Takes from z, in place, its part in the null space of T·diag(1/column), where T is the factor's. Returns whether that
 * has succeeded.
 */
export function* projectOut(F: AugmentedFactor, column: Float64Array, z: Float64Array): Steps<boolean> {
  const { rows: first, cols } = F.T;
  const zeros = F.factorisation.zeroRows.map((row) => row - first).filter((j) => j >= 0);
  function* timesN(y: Float64Array): Steps<Float64Array> {
    const spread = new Float64Array(cols);
    for (const [k, j] of zeros.entries()) spread[j] = y[k] / column[j];
    return multiplyBy(column, (yield* F.solve(spread, first)).subarray(first));
  }
  const p = new Float64Array(zeros.length);
  let [before, normN, share] = [Number.POSITIVE_INFINITY, 1, 0];
  for (let step = 0, start = norm(z); zeros.length > 0 && start > 0 && step < MAX_STEPS; step++) {
    const u = yield* F.solve(multiplyBy(column, z.slice()), first);
    const gradient = Float64Array.from(zeros, (j) => u[first + j] / column[j]);
    const slope = norm(gradient);
    share = slope / (normN * Math.max(norm(z), Number.EPSILON * start));
    if (share <= ORTHOGONAL.goal || (share <= ORTHOGONAL.least && slope > before)) break;
    axpy(1, gradient, scale((slope / before) ** 2, p));
    const q = yield* timesN(p);
    // The step that makes z shortest along q, which rounding in the gradient cannot spoil.
    const length = norm(q);
    axpy(-dot(scale(1 / length, q), z), q, z);
    [before, normN] = [slope, Math.max(normN, length / norm(p))];
  }
  return share <= ORTHOGONAL.least;
}
