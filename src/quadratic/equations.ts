// How a solution of Q(λ)x = b is judged: by its residual, both as it is and with the rows equilibrated.

import { abs, joined, parts, weighted } from '../dense/complex.js';
import { maxNorm, norm } from '../dense/vector.js';
import { type Equations, type RightHandSide, TRUE_ROUNDING } from '../solver/refinement/right-hand-side.js';
import { SolverError } from '../support/error.js';
import { type Term, weightedRow } from './polynomial.js';
import type { Complex } from './types.js';

/** Weights that equilibrate rows of the given sizes. */
export const rowWeights = (sizes: Float64Array): Float64Array => sizes.map((size) => (size > 1e-300 ? 1 / size : 0));

/** All of the equations but the product. */
export function measuresOf(terms: Term[], lambda: Complex, weights: Float64Array): Omit<Equations, 'multiply'> {
  return {
    weights: [joined(weights, weights)],
    magnitudes(x) {
      const { re, im } = parts(x);
      const sizes = re.map((entry, i) => Math.max(Math.abs(entry), Math.abs(im[i])));
      const sums = new Float64Array(sizes.length);
      for (const { matrix, power, factor } of terms) {
        const multiple = Math.abs(factor) * abs(lambda) ** power;
        for (let i = 0; i < sums.length; i++) sums[i] += multiple * weightedRow(matrix, i, sizes);
      }
      return joined(sums, sums);
    },
  };
}

/** The weights of one norm that bounds both relative residuals: the plain one, and that with the rows equilibrated. */
export function jointWeights(weights: Float64Array, b: Float64Array): Float64Array {
  const [plain, equilibrated] = [norm(b) || 1, norm(weighted(weights, b)) || Number.POSITIVE_INFINITY];
  return weights.map((weight) => Math.max(1 / plain, weight / equilibrated));
}

export interface Solution {
  x: Float64Array;
  /** ‖b − Qx‖ / ‖b‖. */
  residual: number;
  /** The same in the worst of the norms that judge it. */
  error: number;
  /** Why it has not converged, if it has not. */
  failure?: string;
  /** Whether that is rounding alone, and x is sound. */
  atRoundingLevel: boolean;
}

export const ROUNDING_FAILURE = 'Rounding errors in the product with x allow no less.';
const STAGNATION = 'The residual stopped falling: the shift may be an eigenvalue, or the frequency a resonance.';

/** What has become of a right-hand side whose refinement is over. */
export function solutionOf({ best, residual, error, ending }: RightHandSide): Solution {
  const failure = ending === 'converged' ? undefined : ending === 'rounding' ? ROUNDING_FAILURE : STAGNATION;
  return { x: best.x, residual, error, failure, atRoundingLevel: ending === 'rounding' && error < TRUE_ROUNDING };
}

export function checkFinite(x: Float64Array): Float64Array {
  if (Number.isFinite(maxNorm(x))) return x;
  throw new SolverError('invalid-vector', 'The solution overflows: scale f down.');
}

/** A solution as its caller is told of it. */
export function verdictOn({ residual, failure }: Pick<Solution, 'residual' | 'failure'>) {
  const reached = `relative residual of ${residual.toExponential(1)}`;
  return {
    residual,
    status: failure ? ('stagnated' as const) : ('converged' as const),
    message: failure ? `Stopped at a ${reached}. ${failure}` : `Converged to a ${reached}.`,
  };
}
