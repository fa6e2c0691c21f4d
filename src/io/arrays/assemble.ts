// From a file's list of entries to its matrix.
import { compressing, type Mirror } from '../../sparse/compress.js';
import { type CsrMatrix, find } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import { checkBorneOut, invalid } from '../faults.js';
import { Entries, type Symmetry } from './entries.js';

const MIRRORS: Record<Symmetry, Mirror | undefined> = {
  general: undefined,
  symmetric: [1, 1],
  'skew-symmetric': [-1, -1],
  hermitian: [1, -1],
};

/** Two triangles agree if they differ by no more than rounding. */
const AGREEMENT = 1e-14;
const ROWS_AT_ONCE = 256;

async function compress({ rows, cols, count, blocks }: Entries, pacer: Pacer, mirror?: Mirror): Promise<CsrMatrix> {
  checkBorneOut(rows, cols, Math.max(rows, cols), count);
  return pacer.run(compressing(rows, cols, blocks, mirror));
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
