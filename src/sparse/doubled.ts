// A complex system (B + iC)(x + iy) = f + ig is a real one of twice the order, with the same norms. Each unknown's two
// rows lie side by side and have one pattern, so they are ordered as one node.
import type { ComplexVector } from '../dense/complex.js';
import type { CsrMatrix } from './csr.js';
import { surveyOf } from './survey.js';
import { symmetryOf } from './symmetry.js';
import { checkDimension, checkEntryCount } from './validate.js';

/**
 * What a complex matrix is, but for rounding. The symmetric kind is doubled as [B −C; −C −B][x; y] = [f; −g], and the
 * others as [B −C; C B][x; y] = [f; g]. So only the general kind stays unsymmetric.
 */
export type ComplexKind = 'symmetric' | 'hermitian' | 'general';

/** The sign of the imaginary equations. */
export const signOf = (kind: ComplexKind) => (kind === 'symmetric' ? -1 : 1);

/** The kind of a square matrix. A real symmetric one is Hermitian. */
export function kindOf({ imag, ...B }: CsrMatrix): ComplexKind {
  const C = { ...B, values: imag ?? new Float64Array(B.values.length) };
  const [real, imaginary] = [surveyOf(B), surveyOf(C)];
  const maxima = real.maxima.map((size, i) => Math.max(size, imaginary.maxima[i]));
  if (symmetryOf(B, { ...real, maxima }).kind === 'none') return 'general';
  if (imaginary.size === 0) return 'hermitian';
  // A faint C is judged by its own size first: beside B it would pass for either kind.
  if (symmetryOf(C, imaginary).kind !== 'none') return 'symmetric';
  const mirrors = (sign: 1 | -1) => symmetryOf(C, { symmetric: false, maxima }, sign).kind !== 'none';
  return mirrors(-1) ? 'hermitian' : mirrors(1) ? 'symmetric' : 'general';
}

function doubledPattern({ rows, cols, rowPtr: starts, colIdx: columns }: CsrMatrix) {
  checkDimension(2 * Math.max(rows, cols), 'The order of the real form of A');
  checkEntryCount(4 * columns.length, 'The real form of A');
  const [rowPtr, colIdx] = [new Int32Array(2 * rows + 1), new Int32Array(4 * columns.length)];
  for (let i = 0; i < rows; i++) {
    const width = 2 * (starts[i + 1] - starts[i]);
    for (let p = starts[i], q = 4 * p; p < starts[i + 1]; p++, q += 2) {
      colIdx[q] = colIdx[q + width] = 2 * columns[p];
      colIdx[q + 1] = colIdx[q + width + 1] = 2 * columns[p] + 1;
    }
    rowPtr[2 * i + 1] = rowPtr[2 * i] + width;
    rowPtr[2 * i + 2] = rowPtr[2 * i] + 2 * width;
  }
  return { rows: 2 * rows, cols: 2 * cols, rowPtr, colIdx };
}

/** The real form of A. Its pattern is the same for every kind. */
export function doubled(A: CsrMatrix, kind: ComplexKind): CsrMatrix {
  const { rows, rowPtr, values: real, imag } = A;
  const form = { ...doubledPattern(A), values: new Float64Array(4 * real.length) };
  const [{ values }, sign] = [form, signOf(kind)];
  for (let i = 0; i < rows; i++) {
    const width = 2 * (rowPtr[i + 1] - rowPtr[i]);
    for (let p = rowPtr[i], q = 4 * p; p < rowPtr[i + 1]; p++, q += 2) {
      const c = imag ? imag[p] : 0;
      values[q] = real[p];
      values[q + 1] = -c;
      values[q + width] = sign * c;
      values[q + width + 1] = sign * real[p];
    }
  }
  return form;
}

/** The real matrix of the larger part of each entry. Scaling that keeps the two rows of each unknown alike. */
export function entrySizes({ imag, ...A }: CsrMatrix): CsrMatrix {
  const values = new Float64Array(A.values.length);
  for (let p = 0; p < values.length; p++) values[p] = Math.max(Math.abs(A.values[p]), Math.abs(imag ? imag[p] : 0));
  return { ...A, values };
}

/** The scales of the real form, from those of the unknowns. */
export const twinScales = (s: Float64Array) => interleaved({ re: s, im: s });

/** A vector of the real form. A right-hand side takes the `sign` of the kind. */
export function interleaved(
  { re, im }: { re: ArrayLike<number>; im: ArrayLike<number> },
  sign = 1,
  out: Float64Array = new Float64Array(2 * re.length),
): Float64Array {
  for (let i = 0; i < re.length; i++) {
    out[2 * i] = re[i];
    out[2 * i + 1] = sign * im[i];
  }
  return out;
}

/** The complex vector that a solution of the real form stands for. */
export function separated(
  x: Float64Array,
  out: ComplexVector = { re: new Float64Array(x.length / 2), im: new Float64Array(x.length / 2) },
): ComplexVector {
  const { re, im } = out;
  for (let i = 0; i < re.length; i++) {
    re[i] = x[2 * i];
    im[i] = x[2 * i + 1];
  }
  return out;
}
