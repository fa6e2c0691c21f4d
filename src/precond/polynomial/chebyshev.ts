// T = p(A), where 1 − λp(λ) is Chebyshev's polynomial for the upper part of A's spectrum, scaled to be 1 at 0. If its
// degree is odd, it exceeds 1 just where λ is negative. So T is positive definite for every symmetric A, however poor
// the estimate of the spectrum, and TA has the inertia of A.
import type { Operator, Vector, Workspace } from '../../backend/backend.js';
import { ritzValues } from '../../dense/ritz.js';
import type { Placement } from '../preconditioner.js';
import { tridiagonalise } from './tridiagonal.js';

const LANCZOS_STEPS = 16;
/** A Ritz value lies inside the spectrum. */
const SAFETY = 1.05;
/** The polynomial evens out the eigenvalues within this factor of the largest. */
const RANGE = 40;

/** About the eigenvalue of largest magnitude, with its sign, from Lanczos steps that share one readback. */
async function extremeEigenvalue(placement: Placement): Promise<number> {
  const { alphas, betas } = await tridiagonalise(placement, Math.min(LANCZOS_STEPS, placement.backend.n), 1);
  const values = [...alphas, ...betas].every(Number.isFinite) ? ritzValues(alphas, betas) : [];
  return values.reduce((most, { value }) => (Math.abs(value) > Math.abs(most) ? value : most), 0);
}

/** Richardson steps from 0 whose lengths are the reciprocal roots. For a spectrum that is mostly negative, T ≈ −A⁻¹. */
export async function chebyshev(placement: Placement, degree: number): Promise<Operator> {
  const { A } = placement;
  const end = SAFETY * ((await extremeEigenvalue(placement)) || 1);
  const [middle, half] = [(end + end / RANGE) / 2, (end - end / RANGE) / 2];
  const [first, ...roots] = Array.from(
    { length: degree },
    (_, k) => middle + half * Math.cos((Math.PI * (k + 0.5)) / degree),
  );
  const others = new WeakMap<Workspace, Vector>();
  return {
    // The iterate, a multiple of x, moves between two vectors, so that each step shares its product's dispatch.
    async apply(b, result) {
      const space = result.workspace;
      const other = others.get(space) ?? space.vector();
      others.set(space, other);
      let [weight, x] = [1 / Math.abs(first), b];
      for (const [k, root] of roots.entries()) {
        const y = (roots.length - k) % 2 === 1 ? result : other;
        await A.apply(x, y);
        space.combine(y, [weight, x], [1 / Math.abs(root), b], [-weight / root, y]);
        [weight, x] = [1, y];
      }
      if (x === b) space.combine(result, [weight, b]);
    },
  };
}
