// A random test of whether S has the inertia of its factor F. It has if every eigenvalue of G = I − F⁻¹S lies inside the
// unit circle, for then no matrix between F and S is singular. Along any other eigenvalue's left eigenvector, Gᵏx keeps
// at least what a random x had, and that is hardly ever below `DOUBT`. Whoever holds the factor forms the Gᵏx.
import { randomVector } from '../support/random.js';

/** The chance that the test passes a factor that it should not. */
export const DOUBT = 1e-4;
const MAX_STEPS = 12;
/** Not that of any other random vector that a factor is probed with. */
const SEED = 4;

export const testVector = (n: number) => randomVector(n, SEED, -1, 1);

/** The verdict on ‖Gx‖, ‖G²x‖ and so on; nothing while it takes a further step. */
export function contracts(norms: readonly number[]): boolean | undefined {
  for (const [step, left] of norms.entries()) {
    if (left <= DOUBT) return true;
    if (!(left < (norms[step - 1] ?? Number.POSITIVE_INFINITY) / 2) || step + 1 === MAX_STEPS) return false;
  }
  return undefined;
}
