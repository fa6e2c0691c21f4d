import type { CsrMatrix } from '../sparse/csr.js';
import { positionsIn } from '../sparse/permutation.js';
import type { Pacer } from '../support/pacer.js';

export interface Analysis {
  order: Int32Array;
  entries: number;
  flops: number;
  bytes: number;
}

/** Predicts a complete factor from the envelope of A in the given order. */
export async function analyse(A: CsrMatrix, order: Int32Array, _pacer: Pacer): Promise<Analysis> {
  const position = positionsIn(order);
  let [entries, flops] = [0, 0];
  order.forEach((i, k) => {
    let first = k;
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) first = Math.min(first, position[A.colIdx[p]]);
    entries += k - first + 1;
    flops += (k - first) ** 2;
  });
  return { order, entries, flops, bytes: 12 * entries };
}
