// The caller's matrix, checked without the WebAssembly that speeds up the main entry's checks.

import { asymmetryInWords, asymmetryOf } from '../sparse/asymmetry.js';
import { type CsrMatrix, find } from '../sparse/csr.js';
import { checkFrame, checkSquare, invalidMatrix, mended } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';

/** A canonical, symmetric matrix, with its values rounded to f32. */
export interface Accepted {
  A: CsrMatrix;
  /** If the caller's entries are in another order: entry p is the sum of those that `sources` lists from `starts[p]` on. */
  origins?: { starts: Uint32Array; sources: Uint32Array };
}

function originsOf(given: CsrMatrix, A: CsrMatrix): Accepted['origins'] {
  const places = new Uint32Array(given.colIdx.length);
  const starts = new Uint32Array(A.colIdx.length + 1);
  for (let i = 0; i < A.rows; i++) {
    for (let q = given.rowPtr[i]; q < given.rowPtr[i + 1]; q++) places[q] = find(A, i, given.colIdx[q]);
  }
  for (const p of places) starts[p + 1]++;
  for (let p = 1; p < starts.length; p++) starts[p] += starts[p - 1];
  const [next, sources] = [starts.slice(), new Uint32Array(places.length)];
  for (const [q, p] of places.entries()) sources[next[p]++] = q;
  return { starts, sources };
}

/** A private copy of a caller's matrix. */
export function accept(input: unknown): Accepted {
  if (typeof input !== 'object' || input === null || !('rowPtr' in input))
    throw invalidMatrix('A must be a CSR matrix, as fromTriplets makes, or { rows, record }.');
  const given = checkSquare(checkFrame(input, 'A'), 'A');
  const { rows, cols, rowPtr, colIdx, values } = mended(given, 'A');
  const A = { rows, cols, rowPtr: rowPtr.slice(), colIdx: colIdx.slice(), values: values.map(Math.fround) };
  const maxima = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) maxima[i] = Math.max(maxima[i], Math.abs(A.values[p]));
    if (maxima[i] === Infinity) throw invalidMatrix(`Row ${i} of A has an entry outside the range of f32.`);
  }
  const asymmetry = asymmetryOf(A, maxima);
  if (asymmetry)
    throw new SolverError('not-symmetric', `A device solver needs a symmetric A, but ${asymmetryInWords(asymmetry)}`);
  const isInOrder = colIdx.length === given.colIdx.length && colIdx.every((j, p) => j === given.colIdx[p]);
  return { A, origins: isInOrder ? undefined : originsOf(given, A) };
}
