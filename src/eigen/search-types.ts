import type { Backend, Operator } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import type { Pencil } from './pencil.js';

/** Enough for deflation. */
export const ROUGH_TOLERANCE = 0.05;

/** The residual norm of a unit vector that counts as rounding error, for an A of norm 1. */
export const noiseOf = ({ epsilon }: Backend) => Math.max(1e-13, 8 * epsilon);

/** A smaller Rayleigh quotient, of either sign, may be that of a null vector. */
export const leastValue = (backend: Backend) => noiseOf(backend) / 16;

export interface SearchRequest {
  /** In f64 or double-single. */
  backend: Backend;
  /** A, symmetric, with entries of order 1 or less. */
  operator: Operator;
  /** (A, I). Absent when A is known only by its products. */
  pencil?: Pencil;
  /** The block size: 1 or the backend's width. By default 1 if there is no `pencil`, as a caller's operator needs. */
  lanes?: number;
  /** Vectors to start from, in any number and of any quality. */
  start?: Float64Array[];
  /** A pair has converged when ‖Ax − θx‖ ≤ tolerance·|θ|, or is lost in rounding. Rough by default. */
  tolerance?: number;
  /** Makes a complete factor, whose inertia gives the count, however long that takes, if it fits into `maxBytes`. */
  certify?: boolean;
  /** With more negative eigenvalues than this, or than fit into `maxBytes`, the search ends with `tooMany`. */
  maxCount: number;
  maxBytes: number;
  pacer: Pacer;
  /** Told at each step how many negative eigenvalues have been seen. */
  onProgress?: (count: number) => void;
}

export interface SearchResult {
  /** Ritz values, ascending: the negative ones, then the small positive ones that have roughly converged. */
  values: number[];
  /** Their orthonormal Ritz vectors. */
  vectors: Float64Array[];
  /** How many values are negative beyond rounding. With `tooMany` there are no values, and this is a lower bound. */
  negativeCount: number;
  /** Whether the count comes from a complete factor whose inertia has passed its test, or from a search of the whole space. */
  certain: boolean;
  /** False if the search stalled. The negative values are still upper bounds on as many eigenvalues. */
  converged: boolean;
  /** Whether A was seen to have an eigenvalue within rounding of 0. */
  nearlySingular: boolean;
  /** The residual norm that counts as rounding error. */
  noise: number;
  tooMany: boolean;
  /** Applications of A or of an inverse, a block of lanes counting once. */
  products: number;
}

export const emptyResult = (): SearchResult => ({
  values: [],
  vectors: [],
  negativeCount: 0,
  certain: false,
  converged: false,
  nearlySingular: false,
  noise: 0,
  tooMany: false,
  products: 0,
});

export function tooMany(negativeCount: number, products: number, certain = false): SearchResult {
  return { ...emptyResult(), negativeCount, certain, tooMany: true, products };
}
