// The order of a front that crosses a mesh from a far end. However the nodes were numbered, those that a pass in this
// order needs at one time lie together, and stay in the cache.
import type { Pacer } from '../support/pacer.js';
import type { BlockPattern } from './block-pattern.js';
import { naturalOrder } from './permutation.js';

const ROWS_BETWEEN_PAUSES = 4096;

export interface FrontOrder {
  order: Int32Array;
  /** The first k + 1 rows in that order have all their columns among the first `reach[k]`. */
  reach: Int32Array;
}

/** A breadth-first search, from each of the `roots` that it has not met. */
async function search({ rows, rowPtr, colIdx }: BlockPattern, roots: Int32Array, pacer: Pacer): Promise<FrontOrder> {
  const [order, reach, met] = [new Int32Array(rows + 1), new Int32Array(rows), new Uint8Array(rows)];
  let root = 0;
  const visit = (from: number, to: number) => {
    for (let k = from, count = from > 0 ? reach[from - 1] : 0; k < to; reach[k++] = count) {
      if (k === count) {
        while (met[roots[root]]) root++;
        order[count++] = roots[root];
        met[roots[root]] = 1;
      }
      for (let p = rowPtr[order[k]], end = rowPtr[order[k] + 1]; p < end; p++) {
        const j = colIdx[p];
        order[count] = j;
        count += 1 - met[j];
        met[j] = 1;
      }
    }
  };
  for (let k = 0; k < rows; k += ROWS_BETWEEN_PAUSES) {
    visit(k, Math.min(rows, k + ROWS_BETWEEN_PAUSES));
    await pacer.breathe();
  }
  return { order: order.subarray(0, rows), reach };
}

const known = new WeakMap<BlockPattern, FrontOrder>();

/** For a square pattern, with which it is kept. */
export async function frontOrder(pattern: BlockPattern, pacer: Pacer): Promise<FrontOrder> {
  if (!known.has(pattern)) {
    const { order } = await search(pattern, naturalOrder(pattern.rows), pacer);
    known.set(pattern, await search(pattern, order.reverse(), pacer));
  }
  return known.get(pattern) as FrontOrder;
}
