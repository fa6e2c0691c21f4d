import type { Backend } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import type { Pair } from './pair.js';
import type { Factoriser, Pencil } from './pencil.js';

/** Which eigenpairs of a pencil are wanted. */
export interface SliceRequest {
  backend: Backend;
  pencil: Pencil;
  /** The interval. It starts at −∞ or above 0, and its end may be infinite. An eigenvalue within rounding of an end is inside it. */
  low: number;
  high: number;
  /** Leaves an eigenvalue within rounding of `high` outside. */
  open?: boolean;
  /** A shift just below the lowest value, if one is known. The search starts there, and not at 0. */
  start?: number;
  /** Says that `count` values probably lie well below `high`, so that it is counted only if they do not. */
  farEnd?: boolean;
  /** Only so many, from the lowest. */
  count?: number;
  /** See `isAccurate`. */
  tolerance: number;
  /** With more than this in the interval, none is computed. */
  maxCount: number;
  /** How many n-vectors a run may hold. */
  maxVectors?: number;
  /** Is tried at each shift before the host's factor. */
  factoriser?: Factoriser;
  pacer: Pacer;
  /** Told how many have been found, and how many are sought. */
  onProgress?: (found: number, total: number) => void;
}

/**
 * Why an answer is not certain: the search has not come to its end; the factors' counts fail their test, or disagree
 * with what was found; or rounding hides the values below a `level`, and with them the answer.
 */
export type Doubt = { cause: 'unfinished' | 'inertia' } | { cause: 'rounding'; level: number };

export interface Slices {
  /** Ascending, and B-orthonormal. */
  pairs: Pair[];
  /** Those that were found on the way, above the interval. */
  above?: Pair[];
  /** How many there are to find, if `high` is finite. Over `maxCount`, they have not been sought. */
  total?: number;
  /** Whether the pairs are those that were asked for, by the inertia of complete factors. */
  certain: boolean;
  doubt?: Doubt;
  /** How many vectors were left out because A and B both vanish on them. */
  mechanisms?: number;
  /** If the interval starts within rounding of 0: the value up to which eigenvalues were left out as zeros. */
  skipped?: number;
  /** Whether the search came to its end with every pair accurate. */
  converged: boolean;
  /** Whether an end had to be moved because an eigenvalue lies on it. */
  onEnd?: boolean;
  /** Of an inverse or a preconditioner, a block of lanes counting once. */
  applications: number;
  /** At how many shifts the host made the factor; and `webgpu` if the device made any. */
  hostFactors?: number;
  factorBackend?: Backend['name'];
  /** What the caller should know about how they were found. */
  advice?: string;
}
