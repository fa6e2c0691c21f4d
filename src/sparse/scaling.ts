import type { CsrMatrix } from './csr.js';

const MAX_SWEEPS = 20;
/** An entry of this size, in a row of max-norm 1, will do as a pivot. */
export const LARGE_ENOUGH = 0.01;

/** Stands for diag(row)·A·diag(column). */
export interface Scales {
  row: Float64Array;
  column: Float64Array;
}

/** x ← scales∘x, and returns x. */
export function multiplyBy(scales: Float64Array, x: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] *= scales[i];
  return x;
}

/** 1/size, kept finite and nonzero. An empty row is left as it is. */
const reciprocal = (size: number) => (size === 0 ? 1 : Math.min(1e300, Math.max(1e-300, 1 / size)));

/** The largest magnitude in row i. */
export function rowMax({ rowPtr, values }: CsrMatrix, i: number): number {
  let largest = 0;
  for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
    const size = Math.abs(values[p]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** The ratio between the largest and the smallest of the magnitudes that are not zero. */
export function spreadOf(values: Float64Array): number {
  let [least, largest] = [Number.POSITIVE_INFINITY, 0];
  for (let p = 0; p < values.length; p++) {
    const size = Math.abs(values[p]);
    if (size > largest) largest = size;
    if (size < least && size > 0) least = size;
  }
  return largest / least;
}

/** Whether a diagonal entry is too small for a pivot under these scales, which may then be poor ones. */
export function hasWeakRows(diagonal: Float64Array, s: Float64Array): boolean {
  for (let i = 0; i < s.length; i++) if (!(scaled(Math.abs(diagonal[i]), s[i], s[i]) > LARGE_ENOUGH)) return true;
  return false;
}

/** Scales that bring the max-norm of every nonempty row and column into [1/2, 1], by Ruiz's iteration (2001). */
export function equilibrateGeneral(A: CsrMatrix): Scales {
  const { rows, cols, rowPtr, colIdx, values } = A;
  const row = new Float64Array(rows).fill(1);
  const column = new Float64Array(cols).fill(1);
  const columnSize = new Float64Array(cols);
  for (let sweep = 0, balanced = false; sweep < MAX_SWEEPS && !balanced; sweep++) {
    balanced = sweep > 0;
    const shrink = (scale: number, size: number) => {
      if (size === 0) return scale;
      if (size < 0.5) balanced = false;
      return reciprocal(Math.sqrt(size) / scale);
    };
    columnSize.fill(0);
    for (let i = 0; i < rows; i++) {
      let rowSize = 0;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const j = colIdx[p];
        const size = Math.abs(scaled(values[p], row[i], column[j]));
        rowSize = Math.max(rowSize, size);
        columnSize[j] = Math.max(columnSize[j], size);
      }
      row[i] = shrink(row[i], rowSize);
    }
    for (let j = 0; j < cols; j++) column[j] = shrink(column[j], columnSize[j]);
  }
  return { row, column };
}

/** r·a·c, rounded alike if r and c are exchanged. r·c alone might overflow. */
export const scaled = (a: number, r: number, c: number) => (r < c ? a * r * c : a * c * r);

/** diag(row)·A·diag(column), which shares A's pattern. It is exactly symmetric if A is and the scales are equal. */
export function scaleMatrix(A: CsrMatrix, row: Float64Array, column: Float64Array): CsrMatrix {
  const { rows, cols, rowPtr, colIdx } = A;
  const values = new Float64Array(A.values.length);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) values[p] = scaled(A.values[p], row[i], column[colIdx[p]]);
  }
  return { rows, cols, rowPtr, colIdx, values };
}
