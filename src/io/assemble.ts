// From a file's list of entries to a canonical matrix, with no more memory than the two of them.

import { sumDuplicates } from '../sparse/canonical.js';
import { type CsrMatrix, find } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { type Block, Entries, type Symmetry } from './entries.js';
import { checkBorneOut, checkSizes, invalid } from './faults.js';
import { inSlices } from './slices.js';

/** The factors from the real and imaginary parts of an entry to those of its mirror image. */
type Mirror = readonly [number, number];

const MIRRORS: Record<Symmetry, Mirror | undefined> = {
  general: undefined,
  symmetric: [1, 1],
  'skew-symmetric': [-1, -1],
  hermitian: [1, -1],
};

/** Two triangles agree if they differ by no more than rounding. */
const AGREEMENT = 1e-14;
const SHORT_ROW = 64;
const ROWS_AT_ONCE = 256;

function countRows({ length, i, j }: Block, counts: Int32Array, mirror?: Mirror): void {
  for (let p = 0; p < length; p++) {
    counts[i[p]]++;
    if (mirror && i[p] !== j[p]) counts[j[p]]++;
  }
}

/** Fills rows from their ends, so that the pointers finish at the starts and the file's order is kept. */
function scatter({ length, i, j, values, imag }: Block, A: CsrMatrix, mirror?: Mirror): void {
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

function sortByInsertion({ colIdx, values }: CsrMatrix, start: number, end: number): void {
  for (let p = start + 1; p < end; p++) {
    const column = colIdx[p];
    const value = values[p];
    let q = p;
    for (; q > start && colIdx[q - 1] > column; q--) {
      colIdx[q] = colIdx[q - 1];
      values[q] = values[q - 1];
    }
    colIdx[q] = column;
    values[q] = value;
  }
}

function sortRow(A: CsrMatrix, start: number, end: number): void {
  const { colIdx, values, imag } = A;
  if (end - start <= SHORT_ROW && !imag) sortByInsertion(A, start, end);
  else {
    const order = Array.from({ length: end - start }, (_, k) => start + k).sort((p, q) => colIdx[p] - colIdx[q]);
    for (const array of [colIdx, values, imag])
      array?.set(
        order.map((p) => array[p]),
        start,
      );
  }
}

/** Sorts the rows from `first` up to `last`. Returns false if all were in order already, without duplicates. */
function sortRows(A: CsrMatrix, first: number, last: number): boolean {
  const { rowPtr, colIdx } = A;
  let touched = false;
  for (let i = first; i < last; i++) {
    const end = rowPtr[i + 1];
    let p = rowPtr[i] + 1;
    while (p < end && colIdx[p - 1] < colIdx[p]) p++;
    if (p >= end) continue;
    sortRow(A, rowPtr[i], end);
    touched = true;
  }
  return touched;
}

async function compress(entries: Entries, pacer: Pacer, mirror?: Mirror): Promise<CsrMatrix> {
  const { rows, cols, blocks } = entries;
  checkBorneOut(rows, cols, Math.max(rows, cols), entries.count);
  const rowPtr = new Int32Array(rows + 1);
  for (const block of blocks) {
    countRows(block, rowPtr, mirror);
    if (pacer.due()) await pacer.pause();
  }
  for (let i = 0; i < rows; i++) rowPtr[i + 1] += rowPtr[i];
  const count = rowPtr[rows];
  checkSizes(rows, cols, count);
  const A: CsrMatrix = { rows, cols, rowPtr, colIdx: new Int32Array(count), values: new Float64Array(count) };
  if (entries.layout.complex) A.imag = new Float64Array(count);
  for (const block of blocks.toReversed()) {
    scatter(block, A, mirror);
    if (pacer.due()) await pacer.pause();
  }
  let touched = false;
  const sort = (first: number, last: number) => {
    if (sortRows(A, first, last)) touched = true;
  };
  await inSlices(rows, pacer, sort, ROWS_AT_ONCE);
  return touched ? sumDuplicates(A) : A;
}

function disagreement(entries: Entries, i: number, j: number): Error {
  const placeOf = (row: number, column: number) => {
    let before = 0;
    for (const block of entries.blocks) {
      const p = block.i.findIndex((index, k) => index === row && block.j[k] === column);
      if (p >= 0) return entries.place(before + p);
      before += block.length;
    }
    return '';
  };
  return invalid(
    `${placeOf(i, j)}: the entry (${i + 1}, ${j + 1}) disagrees with (${j + 1}, ${i + 1}) ` +
      `(${placeOf(j, i).toLowerCase()}), but the file says ${entries.symmetry}. Store one triangle, or declare it general.`,
  );
}

/** The lower triangle of a file that has entries in both. Those stored twice must agree. */
async function lowerTriangle(entries: Entries, pacer: Pacer, mirror: Mirror): Promise<Entries> {
  const A = await compress(entries, pacer);
  const lower = new Entries({ ...entries.layout, base: 0 });
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const j = A.colIdx[p];
      const imag = A.imag?.[p] ?? 0;
      if (j <= i) {
        lower.add(i, j, A.values[p], imag);
        continue;
      }
      const [re, im] = [mirror[0] * A.values[p], mirror[1] * imag];
      const q = find(A, j, i);
      if (q < 0) lower.add(j, i, re, im);
      else if (!(Math.hypot(A.values[q] - re, (A.imag?.[q] ?? 0) - im) / AGREEMENT <= Math.hypot(re, im))) {
        throw disagreement(entries, i, j);
      }
    }
    if (i % ROWS_AT_ONCE === 0) await pacer.breathe();
  }
  return lower;
}

function checkFinite({ rowPtr, colIdx }: CsrMatrix, part: Float64Array): void {
  for (let p = 0; p < part.length; p++) {
    if (Number.isFinite(part[p])) continue;
    const row = rowPtr.findIndex((start) => start > p);
    throw invalid(`The entry in row ${row}, column ${colIdx[p] + 1} (from 1) is ${part[p]}; entries must be finite.`);
  }
}

/** The whole matrix: triangles mirrored, rows sorted, duplicates added. */
export async function assemble(entries: Entries, pacer: Pacer): Promise<CsrMatrix> {
  const mirror = MIRRORS[entries.symmetry];
  const twice = mirror && entries.hasLower && entries.hasUpper;
  const once = twice ? await lowerTriangle(entries, pacer, mirror) : entries;
  const A = await compress(once, pacer, mirror);
  checkFinite(A, A.values);
  if (A.imag) checkFinite(A, A.imag);
  return A;
}
