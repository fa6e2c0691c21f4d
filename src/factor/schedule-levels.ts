import type { CsrMatrix } from '../sparse/csr.js';
import type { Factor } from './factor.js';

/** A block of this many rows is merged however dense its inverse is. */
export const DENSE_BLOCK_ROWS = 128;

/** The rows of a triangular matrix, sorted so that each depends only on rows of earlier levels. */
export interface Levels {
  order: Int32Array;
  /** Level l is `order` from `levelPtr[l]` up to `levelPtr[l + 1]`. */
  levelPtr: Int32Array;
}

/** The levels of the strictly lower triangular matrix whose transpose is given. */
export function levelsOf({ rows: n, rowPtr, colIdx }: CsrMatrix): Levels {
  const level = new Int32Array(n);
  let count = 0;
  for (let j = 0; j < n; j++) {
    const next = level[j] + 1;
    count = Math.max(count, next);
    for (let p = rowPtr[j]; p < rowPtr[j + 1]; p++) if (level[colIdx[p]] < next) level[colIdx[p]] = next;
  }
  const levelPtr = new Int32Array(count + 1);
  for (let i = 0; i < n; i++) levelPtr[level[i] + 1]++;
  for (let l = 0; l < count; l++) levelPtr[l + 1] += levelPtr[l];
  const free = levelPtr.slice();
  const order = new Int32Array(n);
  for (let i = 0; i < n; i++) order[free[level[i]]++] = i;
  return { order, levelPtr };
}

/** How many entries the stored inverses may have for each row: a few times the factor's own, or more if n is small. */
export function inverseAllowance({ rows: n, rowPtr }: CsrMatrix): number {
  return Math.max(8, (4 * rowPtr[n]) / n, 2 ** 21 / n);
}

function estimateSteps(transposed: CsrMatrix): number {
  const { levelPtr } = levelsOf(transposed);
  const rows = Math.min(DENSE_BLOCK_ROWS, 2 * inverseAllowance(transposed));
  let steps = 0;
  for (let first = 0, end = 1; end < levelPtr.length; first = end++) {
    while (levelPtr[end + 1] - levelPtr[first] <= rows) end++;
    steps += Math.min(end - first, 2);
  }
  return steps;
}

/**
 * About how many steps, each waiting for the last, one triangular solve takes on a GPU. It reads the pattern once and
 * inverts nothing: sparse inverses give fewer steps, and inverses that grow too fast give more.
 */
export function dependentSteps(F: Factor): number {
  const forward = estimateSteps(F.lowerTransposed);
  return F.upper === F.lowerTransposed ? forward : Math.max(forward, estimateSteps(F.upper));
}
