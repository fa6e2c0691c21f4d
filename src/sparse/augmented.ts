// Any real system Ax = b is the symmetric one [0 A; Aᵀ 0][y; x] = [b; 0], which has the same condition number.
import { type CsrMatrix, transpose } from './csr.js';
import { checkDimension, checkEntryCount } from './validate.js';

/** [αI A; Aᵀ 0]. The first block is stored only if α is not 0. */
export function augmented(A: CsrMatrix, alpha = 0): CsrMatrix {
  const { rows: m, cols: n } = A;
  const [count, extra] = [A.rowPtr[m], alpha === 0 ? 0 : 1];
  const half = count + extra * m;
  checkDimension(m + n, 'The order of the symmetric form of A');
  checkEntryCount(half + count, 'The symmetric form of A');
  const rowPtr = new Int32Array(m + n + 1);
  const [colIdx, values] = [new Int32Array(half + count), new Float64Array(half + count)];
  for (let i = 0, at = 0; i < m; rowPtr[++i] = at) {
    if (extra) {
      colIdx[at] = i;
      values[at++] = alpha;
    }
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      colIdx[at] = m + A.colIdx[p];
      values[at++] = A.values[p];
    }
  }
  const mirrored = transpose(A);
  for (let j = 1; j <= n; j++) rowPtr[m + j] = half + mirrored.rowPtr[j];
  colIdx.set(mirrored.colIdx, half);
  values.set(mirrored.values, half);
  return { rows: m + n, cols: m + n, rowPtr, colIdx, values };
}

/** The partner of each row of the augmented form of a square matrix: an equation and its unknown make one pivot. */
export function partnersFor(columnOf: Int32Array): Int32Array {
  const n = columnOf.length;
  const partner = new Int32Array(2 * n);
  for (let i = 0; i < n; i++) {
    partner[i] = n + columnOf[i];
    partner[n + columnOf[i]] = i;
  }
  return partner;
}
