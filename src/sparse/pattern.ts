import type { CsrMatrix } from './csr.js';

export type Pattern = Pick<CsrMatrix, 'rowPtr' | 'colIdx'>;

/** The first entry of A off its diagonal where the pattern has none. With `skipZeros`, a stored zero is no entry. */
export function entryOutside(
  A: CsrMatrix,
  { rowPtr, colIdx }: Pattern,
  skipZeros = false,
): [number, number] | undefined {
  if (A.rowPtr === rowPtr && A.colIdx === colIdx) return undefined;
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i], q = rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const j = A.colIdx[p];
      while (q < rowPtr[i + 1] && colIdx[q] < j) q++;
      const inside = (q < rowPtr[i + 1] && colIdx[q] === j) || i === j;
      if (!inside && !(skipZeros && A.values[p] === 0)) return [i, j];
    }
  }
  return undefined;
}
