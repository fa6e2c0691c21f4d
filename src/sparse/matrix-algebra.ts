// Products and parts of canonical matrices, real or complex.
import { sortRange } from './canonical.js';
import type { CsrMatrix } from './csr.js';
import { checkEntryCount } from './validate.js';

/** A matrix of zeros with room for the entries that its row pointers promise. */
function withRoom(rowPtr: Int32Array, cols: number, isComplex: boolean): CsrMatrix {
  const rows = rowPtr.length - 1;
  const [colIdx, values] = [new Int32Array(rowPtr[rows]), new Float64Array(rowPtr[rows])];
  return { rows, cols, rowPtr, colIdx, values, ...(isComplex && { imag: new Float64Array(rowPtr[rows]) }) };
}

function productRowPointers(A: CsrMatrix, B: CsrMatrix): Int32Array {
  const [rowPtr, seenIn] = [new Int32Array(A.rows + 1), new Int32Array(B.cols).fill(-1)];
  for (let i = 0, count = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      for (let q = B.rowPtr[A.colIdx[p]], end = B.rowPtr[A.colIdx[p] + 1]; q < end; q++) {
        if (seenIn[B.colIdx[q]] !== i) count++;
        seenIn[B.colIdx[q]] = i;
      }
    }
    checkEntryCount(count, 'The product');
    rowPtr[i + 1] = count;
  }
  return rowPtr;
}

/** AB, row by row (Gustavson, 1978), with an entry wherever a product of two entries falls. */
export function matrixProduct(A: CsrMatrix, B: CsrMatrix): CsrMatrix {
  const C = withRoom(productRowPointers(A, B), B.cols, Boolean(A.imag ?? B.imag));
  const { rowPtr, colIdx, values, imag } = C;
  const seenIn = new Int32Array(B.cols).fill(-1);
  const [re, im] = [new Float64Array(B.cols), new Float64Array(imag ? B.cols : 0)];
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i], at = rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const a = A.values[p];
      const c = A.imag ? A.imag[p] : 0;
      for (let q = B.rowPtr[A.colIdx[p]], end = B.rowPtr[A.colIdx[p] + 1]; q < end; q++) {
        const j = B.colIdx[q];
        if (seenIn[j] !== i) colIdx[at++] = j;
        seenIn[j] = i;
        re[j] += a * B.values[q];
        if (!imag) continue;
        const d = B.imag ? B.imag[q] : 0;
        re[j] -= c * d;
        im[j] += a * d + c * B.values[q];
      }
    }
    sortRange(colIdx, rowPtr[i], rowPtr[i + 1]);
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      values[p] = re[colIdx[p]];
      re[colIdx[p]] = 0;
      if (!imag) continue;
      imag[p] = im[colIdx[p]];
      im[colIdx[p]] = 0;
    }
  }
  return C;
}

/** The rows and columns of A that are listed, in that order. Either list may repeat an index. */
export function selected(A: CsrMatrix, rows: ArrayLike<number>, cols: ArrayLike<number>): CsrMatrix {
  // For each column of A, a linked list of its places in `cols`.
  const [first, next] = [new Int32Array(A.cols).fill(-1), new Int32Array(cols.length)];
  for (let k = cols.length - 1; k >= 0; k--) [next[k], first[cols[k]]] = [first[cols[k]], k];
  const rowPtr = new Int32Array(rows.length + 1);
  for (let r = 0, count = 0; r < rows.length; r++) {
    for (let p = A.rowPtr[rows[r]]; p < A.rowPtr[rows[r] + 1]; p++) {
      for (let k = first[A.colIdx[p]]; k >= 0; k = next[k]) count++;
    }
    checkEntryCount(count, 'The submatrix');
    rowPtr[r + 1] = count;
  }
  const part = withRoom(rowPtr, cols.length, Boolean(A.imag));
  const source = new Int32Array(cols.length);
  for (let r = 0; r < rows.length; r++) {
    for (let p = A.rowPtr[rows[r]], at = rowPtr[r]; p < A.rowPtr[rows[r] + 1]; p++) {
      for (let k = first[A.colIdx[p]]; k >= 0; k = next[k]) {
        part.colIdx[at++] = k;
        source[k] = p;
      }
    }
    sortRange(part.colIdx, rowPtr[r], rowPtr[r + 1]);
    for (let q = rowPtr[r]; q < rowPtr[r + 1]; q++) {
      part.values[q] = A.values[source[part.colIdx[q]]];
      if (part.imag && A.imag) part.imag[q] = A.imag[source[part.colIdx[q]]];
    }
  }
  return part;
}
