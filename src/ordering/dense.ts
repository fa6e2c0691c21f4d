// Which rows an ordering leaves out.
import type { CsrMatrix } from '../sparse/csr.js';

/**
 * A row of d entries is scanned each time that one of its d neighbours is eliminated. It is dense if that alone would
 * cost more than so many passes over the matrix.
 */
const DENSE_PASSES = 12;

export const longestAmong = (entries: number) => Math.sqrt(DENSE_PASSES * entries);

export const longestSparseRow = (A: CsrMatrix) => longestAmong(A.colIdx.length);
