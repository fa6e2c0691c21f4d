import { powerOfTwoNear } from '../dense/powers.js';
import { type CsrMatrix, withoutZeros } from './csr.js';
import { type Scales, scaleMatrix } from './scaling.js';

/** A matrix whose largest entry is from 1 to this needs no uniform scale. */
const SMALL_ENOUGH = 128;

/**
 * What the Krylov methods see: Ã = diag(row)·A·diag(column), whose largest entry is not far from 1, which f32's range needs.
 * Ax = r becomes Ãx̃ = row∘r, with x = column∘x̃.
 */
export interface ScaledSystem extends Scales {
  /** A, not Ã, with any stored zeros. Absent for a matrix-free A. */
  unscaled?: CsrMatrix;
  symmetric: boolean;
  /** Where Ã is the real form of a complex symmetric or Hermitian matrix: the sign of its imaginary equations. */
  twinSign?: number;
  /** Ã = uniform·A, unless the rows have scales of their own. */
  uniform?: number;
}

export type StoredSystem = ScaledSystem & { unscaled: CsrMatrix };

export const isStored = (system: ScaledSystem): system is StoredSystem => system.unscaled !== undefined;

/** Ã itself, without stored zeros. It is a copy, for those who cannot scale as they read. */
export function scaledCopy({ unscaled, row, column, uniform }: StoredSystem): CsrMatrix {
  const A = withoutZeros(unscaled);
  return uniform === 1 ? A : scaleMatrix(A, row, column);
}

/** One scale, a power of 4, for a matrix whose largest entry is about `size`. */
export function uniformScales(n: number, size: number): Scales & { uniform: number } {
  const root = size >= 1 && size <= SMALL_ENOUGH ? 1 : 1 / powerOfTwoNear(Math.sqrt(size));
  const even = new Float64Array(n).fill(root);
  return { row: even, column: even, uniform: root * root };
}

/** row∘r, over a `length` near that of r so that nothing overflows. */
export function scaledResidual({ row }: Scales, r: Float64Array, length: number): Float64Array {
  const result = new Float64Array(r.length);
  for (let i = 0; i < r.length; i++) result[i] = row[i] * (r[i] / length);
  return result;
}

/** The x that a correction for such a residual leads to. The correction is `factor` times d, whose memory it takes. */
export function corrected({ column }: Scales, x: Float64Array, d: Float64Array, length: number, factor = 1) {
  for (let i = 0; i < d.length; i++) d[i] = x[i] + column[i] * factor * d[i] * length;
  return d;
}
