// From a list of entries to a canonical matrix, with little more memory than the two of them.
import type { Steps } from '../support/pacer.js';
import { cleaning } from './canonical.js';
import type { CsrMatrix } from './csr.js';
import { checkEntryCount } from './validate.js';

/** A run of entries, with indices from 0. */
export interface Run {
  length: number;
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<number>;
  imag?: ArrayLike<number>;
}

/** The factors from the real and imaginary parts of an entry to those of its mirror image. */
export type Mirror = readonly [number, number];

function countRows({ length, i, j }: Run, counts: Int32Array, mirror?: Mirror): void {
  for (let p = 0; p < length; p++) {
    counts[i[p]]++;
    if (mirror && i[p] !== j[p]) counts[j[p]]++;
  }
}

/** Fills rows from their ends, so that the pointers finish at the starts and the list's order is kept. */
function scatter({ length, i, j, values, imag }: Run, A: CsrMatrix, mirror?: Mirror): void {
  const { rowPtr, colIdx, values: real, imag: imaginary } = A;
  const [realFactor, imagFactor] = mirror ?? [0, 0];
  for (let p = length - 1; p >= 0; p--) {
    const row = i[p];
    const column = j[p];
    let q = --rowPtr[row];
    colIdx[q] = column;
    real[q] = values[p];
    if (imag !== undefined && imaginary !== undefined) imaginary[q] = imag[p];
    if (realFactor === 0 || row === column) continue;
    q = --rowPtr[column];
    colIdx[q] = row;
    real[q] = realFactor * values[p];
    if (imag !== undefined && imaginary !== undefined) imaginary[q] = imagFactor * imag[p];
  }
}

/** The matrix of entries whose indices are in range, each off the diagonal with its mirror image if one is given. */
export function* compressing(rows: number, cols: number, runs: Run[], mirror?: Mirror): Steps<CsrMatrix> {
  const rowPtr = new Int32Array(rows + 1);
  for (const run of runs) yield countRows(run, rowPtr, mirror);
  for (let i = 0; i < rows; i++) rowPtr[i + 1] += rowPtr[i];
  const count = rowPtr[rows];
  checkEntryCount(count, 'The matrix');
  const A: CsrMatrix = { rows, cols, rowPtr, colIdx: new Int32Array(count), values: new Float64Array(count) };
  if (runs[0].imag) A.imag = new Float64Array(count);
  for (const run of runs.toReversed()) yield scatter(run, A, mirror);
  return yield* cleaning(A);
}
