import type { Pacer } from '../support/pacer.js';

/** The most vectors in one pass over L. */
export const BLOCK = 16;

/** How many eigenvalues of a symmetric matrix have each sign. */
export interface Inertia {
  negative: number;
  /** Those at the rounding level. */
  zero: number;
  positive: number;
  /**
   * Whether a random test has found the factor's error too small to have carried an eigenvalue across 0, apart from those
   * counted as zero, which are then at the rounding level of f64. It passes a factor that it should not once in 10,000 times.
   */
  certain: boolean;
}

/** The inertia of a Hermitian matrix from that of its real form, which has each eigenvalue twice. */
export function halved({ negative, zero, positive, certain }: Inertia): Inertia {
  const odd = (negative % 2) + (positive % 2);
  return { negative: negative >> 1, zero: (zero + odd) / 2, positive: positive >> 1, certain: certain && odd === 0 };
}

/** The numbers in which a factor is computed and stored: f32 or f64. It is always applied in f64. */
export type FactorPrecision = 'single' | 'double';

export interface FactorSettings {
  /** The matrix to factor is diag(scale)·A·diag(scale), whose entries should be of order 1. No copy of it is made. */
  scale?: Float64Array;
  /**
   * Promises that the scaled matrix is the real form of a complex one, whose imaginary equations have this sign. That
   * halves the flops.
   */
  twinSign?: number;
  /** `double` by default. */
  precision?: FactorPrecision;
  /** Lets a factor in f32 round its large products to 16 bits. They then take half the time, and leave larger errors. */
  rounded?: boolean;
  /** Lets a factor in f64 raise pivots that it would else delay in crowds. It is kept only if it proves its inertia. */
  mayPerturb?: boolean;
  /** Past this many bytes at once, `too-large` is thrown. */
  maxBytes?: number;
  /** The most that is planned for one WebAssembly memory. A larger factor is spread over several. */
  memoryBytes?: number;
  /** The most threads, the caller's included. The result does not depend on them. */
  threads?: number;
  /** `false` spares the products and solves that test the inertia, which is then seldom `certain`. */
  certify?: boolean;
  /** Told the share of the work that is done, from 0 to 1. */
  onProgress?: (done: number) => void;
}

export interface FactorOptions extends FactorSettings {
  pacer: Pacer;
}

/** A complete LDLᵀ of a symmetric matrix S, which is the scaled one if there was a scale. */
export interface Factorisation {
  /** The entries of L below its diagonal: those of the analysis, and what delayed pivots have added. */
  readonly entries: number;
  readonly bytes: number;
  readonly precision: FactorPrecision;
  readonly inertia: Inertia;
  /**
   * Overwrites each vector b with S⁻¹b. Many at once are far cheaper than each alone. It is one fixed symmetric
   * operator, in which a zero pivot counts as 1. With `definite`, the inverse is that of L|D|Lᵀ.
   */
  solve(vectors: readonly Float64Array[], pacer: Pacer, options?: { definite?: boolean }): Promise<void>;
  /** A vector with Sv ≈ 0 for each zero pivot, up to `most`. They are independent, but not orthogonal. */
  nullVectors(most: number, pacer: Pacer): Promise<Float64Array[]>;
  /** Offers the factor's memory, whose pages have been touched already, to later work. */
  dispose(): void;
}
