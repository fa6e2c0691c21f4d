// Two neighbours with weak diagonal entries, such as a state and its equation in a control problem, can only be a pivot
// together. An ordering that does not know this parts them, and one is delayed up the tree and swells every front on its
// way. So such rows are matched first, and each pair is ordered as one node (Duff and Pralet, 2005).
import { type CsrMatrix, find } from '../sparse/csr.js';
import { equilibrate } from '../sparse/equilibration.js';
import type { Pacer } from '../support/pacer.js';

/** A diagonal entry is weak below this, where the largest entry of each row is 1. */
const WEAK = 0.01;
const SAMPLES = 200;
/** Fewer weak rows than this share are cheaper to delay. */
const FEW = 0.02;

/** What is known of a matrix's pivots before it is ordered. */
export interface Pivots {
  /** The row with which each is a 2×2 pivot, or −1. */
  partner?: Int32Array;
  /** The scales under which they will be chosen, if those give the rows max-norm 1. */
  scale?: Float64Array;
}

/** Whether many rows have a largest entry that dwarfs both of its diagonal entries. */
function seemsToNeedPairs(A: CsrMatrix, scale?: Float64Array): boolean {
  const { rows, rowPtr, colIdx, values } = A;
  const sizeAt = (i: number, p: number) =>
    p < 0 ? 0 : Math.abs(values[p]) * (scale ? scale[i] * scale[colIdx[p]] : 1);
  const diagonalOf = (i: number) => sizeAt(i, find(A, i, i));
  const samples = Math.min(rows, SAMPLES);
  let found = 0;
  for (let s = 0; s < samples; s++) {
    const i = Math.floor((s * rows) / samples);
    if (rowPtr[i] === rowPtr[i + 1] || (scale && diagonalOf(i) >= WEAK)) continue;
    let best = rowPtr[i];
    for (let p = best; p < rowPtr[i + 1]; p++) if (sizeAt(i, p) > sizeAt(i, best)) best = p;
    if (Math.max(diagonalOf(i), diagonalOf(colIdx[best])) < WEAK * sizeAt(i, best)) found++;
  }
  return found > FEW * samples;
}

/** Each row's partner or −1, unless too few need one. A `scale` that gives the rows max-norm 1 spares making one. */
export async function findPartners(A: CsrMatrix, pacer: Pacer, scale?: Float64Array): Promise<Int32Array | undefined> {
  if (!seemsToNeedPairs(A, scale)) return undefined;
  const { matchingWeakRows } = await import('./matching.js');
  return pacer.run(matchingWeakRows(A, scale ?? equilibrate(A), WEAK, FEW * A.rows));
}
