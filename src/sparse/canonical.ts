import { type CsrMatrix, transpose } from './csr.js';

function isCanonical({ rows, rowPtr, colIdx }: CsrMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i] + 1; p < rowPtr[i + 1]; p++) if (colIdx[p] <= colIdx[p - 1]) return false;
  }
  return true;
}

/** Adds up equal neighbours in sorted rows, in place. */
export function sumDuplicates(A: CsrMatrix): CsrMatrix {
  const { rows, rowPtr, colIdx, values, imag } = A;
  let count = 0;
  for (let i = 0, p = 0; i < rows; i++) {
    for (const first = count; p < rowPtr[i + 1]; p++) {
      const repeated = count > first && colIdx[count - 1] === colIdx[p];
      if (!repeated) colIdx[count++] = colIdx[p];
      values[count - 1] = repeated ? values[count - 1] + values[p] : values[p];
      if (imag) imag[count - 1] = repeated ? imag[count - 1] + imag[p] : imag[p];
    }
    rowPtr[i + 1] = count;
  }
  if (count === colIdx.length) return A;
  return {
    ...A,
    colIdx: colIdx.slice(0, count),
    values: values.slice(0, count),
    ...(imag && { imag: imag.slice(0, count) }),
  };
}

/** A itself if its rows are sorted and free of duplicates; otherwise such a copy, in which duplicates are added. */
export function canonical(A: CsrMatrix): CsrMatrix {
  return isCanonical(A) ? A : sumDuplicates(transpose(transpose(A)));
}
