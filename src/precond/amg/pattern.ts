import type { BlockPattern } from '../../sparse/block-pattern.js';
import { naturalOrder } from '../../sparse/permutation.js';

/** A sparse matrix of dense f32 blocks, wherever its values are. */
export interface Blocks extends BlockPattern {
  height: number;
  width: number;
}

export function diagonalPattern(rows: number): BlockPattern {
  const rowPtr = naturalOrder(rows + 1);
  return { rows, cols: rows, rowPtr, colIdx: rowPtr.subarray(0, rows) };
}

/** The transpose, with sorted rows whether or not those given are. */
export function transposed({ rows, cols, rowPtr, colIdx }: BlockPattern): BlockPattern {
  const starts = new Int32Array(cols + 1);
  for (let p = 0; p < rowPtr[rows]; p++) starts[colIdx[p] + 1]++;
  for (let j = 0; j < cols; j++) starts[j + 1] += starts[j];
  const next = starts.slice();
  const indices = new Int32Array(rowPtr[rows]);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) indices[next[colIdx[p]]++] = i;
  }
  return { rows: cols, cols: rows, rowPtr: starts, colIdx: indices };
}

export function longestRow({ rows, rowPtr }: BlockPattern): number {
  let longest = 0;
  for (let i = 0; i < rows; i++) longest = Math.max(longest, rowPtr[i + 1] - rowPtr[i]);
  return longest;
}

/** Row g lists the items whose group is g. Those of group −1 are in none. */
export function membersOf(groups: Int32Array, count: number): BlockPattern {
  const rowPtr = new Int32Array(groups.length + 1);
  const colIdx = new Int32Array(groups.length);
  for (let i = 0, p = 0; i < groups.length; rowPtr[++i] = p) if (groups[i] >= 0) colIdx[p++] = groups[i];
  return transposed({ rows: groups.length, cols: count, rowPtr, colIdx });
}
