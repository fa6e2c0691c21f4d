import { SolverError } from '../support/error.js';
import { option } from '../support/wording.js';

/** A product's rounding error, as a share of the sum of its terms' magnitudes. It leaves room for a factor's growth. */
export const ROUNDING = 5e-14;

/**
 * A vector as an eigenvector, judged by products with the pencil's own entries. The norms divide row i by √bᵢᵢ, so that
 * the units of the unknowns do not matter.
 */
export interface Pair {
  /** The Rayleigh quotient. */
  value: number;
  vector: Float64Array;
  /** ‖Ax − λBx‖. */
  residual: number;
  /** ‖Bx‖. */
  weight: number;
  /** ‖(|A| + |λ||B|)|x|‖, against which the residual is rounded. A huge entry counts only as far as x meets it. */
  magnitude: number;
  /** How far rounding in the entries may move the value. */
  noise: number;
  /** Whether B all but vanishes on x and the value is lost in rounding: a mechanism, or a constraint's infinite value. */
  spurious: boolean;
}

export const byValue = (a: Pair, b: Pair) => a.value - b.value;

/** Whether ‖Ax − λBx‖ ≤ tolerance·|λ|·‖Bx‖, or is lost in rounding. A value below `least` counts as that large. */
export function isAccurate({ value, residual, weight, magnitude, noise }: Pair, tolerance: number, least = 0): boolean {
  return (
    residual <= Math.max(tolerance * Math.max(Math.abs(value), least) * weight, noise * weight, ROUNDING * magnitude)
  );
}

export const indefiniteMass = (evidence = 'xᵀMx < 0 for some x') =>
  new SolverError(
    'invalid-matrix',
    `M must be positive semidefinite, but ${evidence}. For a geometric stiffness, use ${option('buckling', 'buckling', { otherwise: 'the command buckle' })}.`,
  );

/** Values that are closer to a pair's than this are its copies. */
export const copiesWithin = ({ value, noise }: Pair, tiny: number) =>
  Math.max(1e-9 * Math.abs(value), 16 * noise + tiny);
