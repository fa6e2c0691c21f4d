import { joined, parts } from '../dense/complex.js';
import { type CsrMatrix, multiply } from './csr.js';

/** Ax, for a real or complex A. */
export function product(A: CsrMatrix, x: Float64Array): Float64Array {
  const { rows: n, rowPtr, colIdx, values, imag } = A;
  if (!imag) return joined(multiply(A, parts(x).re), multiply(A, parts(x).im));
  const y = new Float64Array(2 * n);
  for (let i = 0; i < n; i++) {
    let re = 0;
    let im = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const u = x[colIdx[p]];
      const v = x[n + colIdx[p]];
      re += values[p] * u - imag[p] * v;
      im += values[p] * v + imag[p] * u;
    }
    y[i] = re;
    y[n + i] = im;
  }
  return y;
}
