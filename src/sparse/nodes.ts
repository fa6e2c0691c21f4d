import type { Pattern } from './pattern.js';

export function haveOnePattern({ rowPtr, colIdx }: Pattern, i: number, j: number): boolean {
  const length = rowPtr[i + 1] - rowPtr[i];
  if (rowPtr[j + 1] - rowPtr[j] !== length) return false;
  for (let p = rowPtr[i], q = rowPtr[j], end = p + length; p < end; p++, q++) if (colIdx[p] !== colIdx[q]) return false;
  return true;
}

/**
 * Cuts the rows into nodes: runs of at most `largest` rows with one pattern, as the unknowns of a finite-element node
 * have. Node k is the rows from `starts[k]` up to `starts[k + 1]`.
 */
export function nodeStarts(A: Pattern & { rows: number }, largest = Number.POSITIVE_INFINITY): Int32Array {
  const starts = new Int32Array(A.rows + 1);
  let count = 0;
  for (let i = 1; i <= A.rows; i++) {
    if (i === A.rows || i - starts[count] === largest || !haveOnePattern(A, i - 1, i)) starts[++count] = i;
  }
  return starts.slice(0, count + 1);
}
