import type { CsrMatrix } from '../sparse/csr.js';

const WEAK = 1e-3;

/** Marks the rows whose diagonal entry is slight beside their largest, as a constraint's is, once the columns are scaled. */
export function weakRows({ rows, rowPtr, colIdx, values }: CsrMatrix, column?: Float64Array): Uint8Array {
  const weak = new Uint8Array(rows);
  for (let i = 0; i < rows; i++) {
    let own = 0;
    let largest = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const size = Math.abs(column ? values[p] * column[colIdx[p]] : values[p]);
      largest = Math.max(largest, size);
      if (colIdx[p] === i) own = size;
    }
    weak[i] = Number(own < WEAK * largest);
  }
  return weak;
}
