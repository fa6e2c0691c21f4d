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

/** A with exactly the entries of a pattern; nothing if it has a nonzero outside. */
export function onPattern(A: CsrMatrix, { rowPtr, colIdx }: Pattern): CsrMatrix | undefined {
  if (A.rowPtr === rowPtr && A.colIdx === colIdx) return A;
  const values = new Float64Array(colIdx.length);
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i], q = rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      while (q < rowPtr[i + 1] && colIdx[q] < A.colIdx[p]) q++;
      if (q < rowPtr[i + 1] && colIdx[q] === A.colIdx[p]) values[q] = A.values[p];
      else if (A.values[p] !== 0) return undefined;
    }
  }
  return { rows: A.rows, cols: A.cols, rowPtr, colIdx, values };
}
