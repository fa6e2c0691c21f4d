import type { ComplexVector } from '../dense/complex.js';
import type { Inertia } from '../direct/factorisation.js';
import type { SolverOptions } from '../solver/types.js';
import type { ComplexHostVector } from '../sparse/complex-vectors.js';
import type { HostVector } from '../sparse/foreign.js';

export type FactorOptions = Pick<SolverOptions, 'memoryBudget' | 'threads' | 'signal' | 'onProgress'>;

/** A complete factor in f64. `Diagonal` is `ComplexVector` for a matrix with `imag`. */
export interface Factor<Diagonal = Float64Array> {
  /** Whether a pivot is zero to working precision. `solve` then throws `zero-pivot` unless b is in A's range. */
  readonly singular: boolean;
  /** Only a real symmetric or a Hermitian matrix has one. */
  readonly inertia: Inertia | undefined;
  /** The entries of L below its diagonal. */
  readonly entries: number;
  /** A⁻¹b, in b's form. It is written to `out`, which may be b, and then nothing is allocated. */
  solve(b: ComplexHostVector, out?: ComplexVector): ComplexVector;
  solve(b: HostVector, out?: Float64Array): Float64Array;
  /** Factors new values, in the order of A's entries. A complex A needs both parts. */
  refactor(
    values: ArrayLike<number> | { re: ArrayLike<number>; im: ArrayLike<number> },
    imag?: ArrayLike<number>,
  ): void;
  /** det A = sign·exp(log). There is a sign only where there is an inertia. A singular A has 0 and −Infinity. */
  logDeterminant(): { sign: number | undefined; log: number };
  /** The diagonal of A⁻¹, for the values that the factor has at the call. */
  inverseDiagonal(options?: Pick<FactorOptions, 'signal'>): Promise<Diagonal>;
  /** Frees its memory. */
  dispose(): void;
}
