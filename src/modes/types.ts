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
  /** Told how many modes have been found, and how many are sought as far as that is known. */
  onProgress?: (progress: { count: number; total: number }) => void;
}

export interface Modes extends Pick<Eigenpairs, 'converged' | 'message' | 'backend'> {
  /** The λ of Kx = λMx: ascending, each as often as it repeats. */
  values: number[];
  /** √λ / 2π, in Hz; 0 for a negative λ. */
  frequencies: number[];
  /** M-orthonormal. */
  vectors: Float64Array[];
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
