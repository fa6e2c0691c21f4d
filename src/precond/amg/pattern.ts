import { type BlockPattern, PatternBuilder } from '../../sparse/block-pattern.js';
import { naturalOrder } from '../../sparse/permutation.js';
import type { Pacer } from '../../support/pacer.js';
import { fillsIn } from './unsuited.js';

/** A sparse matrix of dense f32 blocks, wherever its values are. */
export interface Blocks extends BlockPattern {
  height: number;
  width: number;
}

/** Entries visited between looks at the clock. */
const SLICE = 1e6;
/** A product with more than this many times the blocks of A shows a matrix that multigrid does not suit. */
const MOST_FILL = 8;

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

/** The pattern of XY, with unsorted rows. Throws `too-large` past `most` blocks. */
export async function productPattern(X: BlockPattern, Y: BlockPattern, most: number, pacer: Pacer) {
  const [{ rows, rowPtr, colIdx }, { rowPtr: starts, colIdx: columns }] = [X, Y];
  // Room that is never touched costs nothing, and growing costs a copy.
  const product = new PatternBuilder(rows, Y.cols, 3 * Math.max(colIdx.length, columns.length));
  for (let i = 0, work = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const from = starts[colIdx[p]];
      const to = starts[colIdx[p] + 1];
      product.add(columns, from, to);
      work += to - from;
    }
    if (product.endRow() > most) throw fillsIn();
    if (work < SLICE) continue;
    work = 0;
    await pacer.breathe();
  }
  return product.finish();
}

/** The union of a square pattern and its transpose, with sorted rows. */
function symmetrised(pattern: BlockPattern): BlockPattern {
  const halves = [pattern, transposed(pattern)];
  const union = new PatternBuilder(pattern.rows, pattern.cols, pattern.colIdx.length);
  for (let i = 0; i < pattern.rows; i++) {
    for (const { colIdx, rowPtr } of halves) union.add(colIdx, rowPtr[i], rowPtr[i + 1]);
    union.endRow();
  }
  return transposed(union.finish());
}

export interface GalerkinPatterns {
  /** That of Pᵀ. */
  columns: BlockPattern;
  /** That of PᵀA, with unsorted rows. */
  reach: BlockPattern;
  /** That of PᵀAP. */
  coarse: BlockPattern;
}

export async function galerkinPatterns(A: BlockPattern, P: BlockPattern, pacer: Pacer): Promise<GalerkinPatterns> {
  const most = MOST_FILL * A.colIdx.length;
  const columns = transposed(P);
  const reach = await productPattern(columns, A, most, pacer);
  return { columns, reach, coarse: symmetrised(await productPattern(reach, P, most, pacer)) };
}
