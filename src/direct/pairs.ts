// Two neighbours with weak diagonal entries, such as a state and its equation in a control problem, can only be a pivot
// together. An ordering that does not know this parts them, and one is delayed up the tree and swells every front on its
// way. So such rows are matched first, and each pair is ordered as one node (Duff and Pralet, 2005).
import { type CsrMatrix, find } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';

/** A diagonal entry is weak below this, where the largest entry of each row is 1. */
const WEAK = 0.01;
const SAMPLES = 200;
/** Fewer weak rows than this share are cheaper to delay. */
const FEW = 0.02;

function diagonalOf(A: CsrMatrix, i: number): number {
  const p = find(A, i, i);
  return p < 0 ? 0 : Math.abs(A.values[p]);
}

/** Whether many rows have a largest entry that dwarfs both of its diagonal entries. */
function seemsToNeedPairs(A: CsrMatrix): boolean {
  const { rows, rowPtr, colIdx, values } = A;
  const samples = Math.min(rows, SAMPLES);
  let found = 0;
  for (let s = 0; s < samples; s++) {
    const i = Math.floor((s * rows) / samples);
    if (rowPtr[i] === rowPtr[i + 1]) continue;
    let best = rowPtr[i];
    for (let p = best; p < rowPtr[i + 1]; p++) if (Math.abs(values[p]) > Math.abs(values[best])) best = p;
    if (Math.max(diagonalOf(A, i), diagonalOf(A, colIdx[best])) < WEAK * Math.abs(values[best])) found++;
  }
  return found > FEW * samples;
}

/** Each row's partner or −1, unless too few need one. */
export async function findPartners(A: CsrMatrix, pacer: Pacer): Promise<Int32Array | undefined> {
  if (!seemsToNeedPairs(A)) return undefined;
  return pacer.run((await import('./matching.js')).matchingWeakRows(A, WEAK, FEW * A.rows));
}
