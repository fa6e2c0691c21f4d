// What tells an ordering which rows of a matrix to treat as one vertex, and which to leave out.
import type { CsrMatrix } from '../sparse/csr.js';

/**
 * A row of d entries is scanned each time that one of its d neighbours is eliminated. It is dense if that alone would
 * cost more than so many passes over the matrix.
 */
const DENSE_PASSES = 12;

/** Nodes whose rows differ are looked for where rows have so many entries, by this many samples. */
const LONG_ROWS = 40;
const SAMPLES = 64;
/** The least share of such a node's blocks that must be stored. */
const FULL_ENOUGH = 0.75;

export const longestAmong = (entries: number) => Math.sqrt(DENSE_PASSES * entries);

export const longestSparseRow = (A: CsrMatrix) => longestAmong(A.colIdx.length);

/** Whether the matrix consists of nearly full square blocks of that width. */
function hasBlocks({ rows, rowPtr, colIdx }: CsrMatrix, width: number): boolean {
  if (rows % width > 0) return false;
  let [stored, blocks] = [0, 0];
  for (let k = 0; k < SAMPLES; k++) {
    const i = width * Math.floor(((k + 0.5) / SAMPLES) * (rows / width));
    const columns = colIdx.subarray(rowPtr[i], rowPtr[i + width]);
    stored += columns.length;
    blocks += new Set(columns.map((j) => j / width)).size;
  }
  return stored >= FULL_ENOUGH * blocks * width * width;
}

/** The width of the blocks that A's long rows nearly fill, if that is more than `least`. */
export function blockWidth(A: CsrMatrix, least: number): number | undefined {
  if (A.colIdx.length <= LONG_ROWS * A.rows) return undefined;
  return [6, 3, 2].find((width) => width > 1.15 * least && hasBlocks(A, width));
}
