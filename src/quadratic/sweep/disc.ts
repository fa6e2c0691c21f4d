// Shift and invert: λ lies within ρ of γ exactly when θ = ρ/(γ − λ), an eigenvalue of ρ(γB − A)⁻¹B, has |θ| > 1.

import { abs, complex, minus, over, stack, unstack } from '../../dense/complex.js';
import { scale } from '../../dense/vector.js';
import { product } from '../../sparse/complex-product.js';
import type { Pacer } from '../../support/pacer.js';
import type { ShiftedSystem } from '../shifted/system.js';
import type { Complex, Region } from '../types.js';
import { dominantEigenpairs, type Exclusion } from './arnoldi.js';
import { gap, reach } from './region.js';

/** Rounding may keep a solve above its tolerance. Above this residual, the operator cannot be trusted. */
const TRUSTED = 1e-5;
/** The part of the radius by which such an operator may move an eigenvalue, even a defective double one. */
const SLACK = Math.sqrt(TRUSTED);

/** Ends a search from inside its operator. */
export class ShiftFailure extends Error {}

export interface Findings {
  /** The eigenvalues in the disc, and their vectors. Absent if they are too many for one shift. */
  pairs?: { lambda: Complex; vector(): Float64Array }[];
  /** Whether the search showed, whatever else came of it, that a cell holds no eigenvalue. */
  rulesOut(cell: Region): boolean;
}

/** With λ′ the eigenvalue that a root θ′ stands for, |θ − θ′| = |θ′|·|λ − λ′| / |γ − λ|, which a cell bounds below. */
function emptinessTest(gamma: Complex, radius: number, { roots, bound }: Exclusion): Findings['rulesOut'] {
  const lambdas = roots.map((root) => minus(gamma, over(complex(radius), root)));
  return (cell) => {
    const farthest = reach(gamma, cell);
    const factors = roots.map(
      (root, j) => (abs(root) * Math.max(0, gap(lambdas[j], cell) - SLACK * radius)) / farthest,
    );
    return factors.reduce((sum, factor) => sum + Math.log(factor), 0) > bound;
  };
}

/** Searches within `radius` of a system's shift. `onSolve` is called after each solve. */
export async function eigenpairsNear(
  system: ShiftedSystem,
  radius: number,
  tolerance: number,
  pacer: Pacer,
  onSolve: () => void,
): Promise<Findings> {
  const { gamma, polynomial } = system;
  // The companion form is scaled so that its eigenvectors [x; λx/unit] have halves of like size.
  const unit = Math.max(abs(gamma), radius);
  const apply = async (v: Float64Array) => {
    const [top, bottom] = unstack(v);
    const g = scale(unit, product(polynomial.M, bottom));
    const { x, y, residual, failure } = await system.solveCompanion(top, g, tolerance, pacer);
    if (!(residual <= TRUSTED)) throw new ShiftFailure(failure);
    onSolve();
    return stack(scale(radius, x), scale(radius / unit, y));
  };
  const { pairs, exclusion } = await dominantEigenpairs(apply, 2 * polynomial.M.rows, tolerance, pacer);
  return {
    pairs: pairs?.map(({ value, vector }) => ({
      lambda: minus(gamma, over(complex(radius), value)),
      vector: () => unstack(vector())[0],
    })),
    rulesOut: exclusion ? emptinessTest(gamma, radius, exclusion) : () => false,
  };
}
