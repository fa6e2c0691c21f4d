// Shift and invert: λ lies within ρ of γ exactly when θ = ρ/(γ − λ), an eigenvalue of ρ(γB − A)⁻¹B, has |θ| > 1.

import { scale } from '../dense/vector.js';
import type { Pacer } from '../support/pacer.js';
import { dominantEigenpairs } from './arnoldi.js';
import { abs, complex, minus, over, product, stack, unstack } from './complex.js';
import type { ShiftedSystem } from './system.js';
import type { Complex } from './types.js';

/** Rounding may keep a solve above its tolerance. Above this residual, the operator cannot be trusted. */
const TRUSTED = 1e-5;

/** Ends a search from inside its operator. */
export class ShiftFailure extends Error {}

/**
 * The eigenvalues within `radius` of a system's shift, and their vectors; nothing if they are too many for one shift.
 * `onSolve` is called after each solve.
 */
export async function eigenpairsNear(
  system: ShiftedSystem,
  radius: number,
  tolerance: number,
  pacer: Pacer,
  onSolve: () => void,
): Promise<{ lambda: Complex; vector(): Float64Array }[] | undefined> {
  const { gamma, pencil } = system;
  // The companion form is scaled so that its eigenvectors [x; λx/unit] have halves of like size.
  const unit = Math.max(abs(gamma), radius);
  const apply = async (v: Float64Array) => {
    const [top, bottom] = unstack(v);
    const g = scale(unit, product(pencil.M, bottom));
    const { x, y, residual, failure } = await system.solveCompanion(top, g, tolerance, pacer);
    if (!(residual <= TRUSTED)) throw new ShiftFailure(failure);
    onSolve();
    return stack(scale(radius, x), scale(radius / unit, y));
  };
  const found = await dominantEigenpairs(apply, 2 * pencil.M.rows, tolerance, pacer);
  return found?.map(({ value, vector }) => ({
    lambda: minus(gamma, over(complex(radius), value)),
    vector: () => unstack(vector())[0],
  }));
}
