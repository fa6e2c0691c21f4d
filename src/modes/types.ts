import type { ComplexVector } from '../dense/complex.js';
import type { SolverOptions } from '../solver/types.js';
import type { Geometry } from '../sparse/geometry.js';
import type { Eigenpairs } from './eigenpairs.js';

/** Give `count` or `hz`. With both, the result is the lowest `count` modes of the band. */
export interface ModesOptions
  extends Geometry,
    Pick<SolverOptions, 'backend' | 'device' | 'threads' | 'memoryBudget' | 'signal'> {
  /** The lowest so many modes. */
  count?: number;
  /** All modes of a band, its ends included. A band from 0 has the rigid-body modes. */
  hz?: readonly [low: number, high: number];
  /** Each mode has ‖Kx − λMx‖₂ ≤ rtol·|λ|·‖Mx‖₂, or a residual that is lost in rounding. 1e-8 by default. */
  rtol?: number;
  /** With more modes than this in the band, a `too-large` error is thrown. By default, what fits into `memoryBudget`. */
  maxCount?: number;
  /** Adds the modal report to the result. It needs `coordinates`. */
  participation?: boolean;
  /** Told how many modes have been found, and how many are sought as far as that is known. */
  onProgress?: (progress: { count: number; total: number }) => void;
}

/** Each row has six numbers, for the rigid motions r along x, y and z, and about those axes through the origin. */
export interface ModalReport {
  /** xᵀMr for each mode. */
  participation: number[][];
  /** Its square. */
  effectiveMass: number[][];
  /** The sum of the effective masses up to each mode. */
  cumulativeMass: number[][];
  /** rᵀMr, which the sum over all modes reaches. */
  totalMass: number[];
}

/** The vectors of a complex K or M are `{ re, im }`. */
export interface Modes<Vector extends Float64Array | ComplexVector = Float64Array>
  extends Pick<Eigenpairs, 'converged' | 'message' | 'backend'>,
    Partial<ModalReport> {
  /** The λ of Kx = λMx: ascending, each as often as it repeats. */
  values: number[];
  /** √λ / 2π, in Hz; 0 for a negative λ. */
  frequencies: number[];
  /** M-orthonormal. */
  vectors: Vector[];
  /** ‖Kx − λMx‖₂ / ‖(|K| + |λ||M|)|x|‖₂ of each mode, recomputed in f64 with row i divided by √Mᵢᵢ. */
  residuals: number[];
  /**
   * Whether these are the modes that were asked for: complete factors count as many, and rounding hides none. Each
   * factor's inertia has passed a random test, which a wrong one does once in 10,000 times.
   */
  certain: boolean;
  /** Where the complete factors were made, if there were any. With `webgpu`, `message` tells of any that were the host's. */
  factor?: { backend: 'cpu' | 'webgpu' };
}

export interface BucklingOptions
  extends Pick<SolverOptions, 'backend' | 'device' | 'threads' | 'memoryBudget' | 'signal'> {
  /** So many factors of least magnitude, of either sign. */
  count: number;
  /** Each shape has ‖Kx + λ·KG·x‖₂ ≤ rtol·‖Kx‖₂, or a residual that is lost in rounding. 1e-8 by default. */
  rtol?: number;
  /** Told how many factors have been found, and how many are sought. */
  onProgress?: ModesOptions['onProgress'];
}

export interface Buckling extends Pick<Modes, 'certain' | 'converged' | 'message' | 'backend'> {
  /** The λ of (K + λ·KG)x = 0, by rising magnitude. A negative one belongs to the reversed load. */
  factors: number[];
  /** K-orthonormal. */
  vectors: Float64Array[];
  /** ‖Kx + λ·KG·x‖₂ / ‖(|K| + |λ||KG|)|x|‖₂ of each shape, recomputed in f64 with row i divided by √Kᵢᵢ. */
  residuals: number[];
}
