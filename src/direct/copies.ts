// Large copies go in pieces, between which the event loop has its turn: a page's first touch is slow.
import type { Heap } from '../support/heap.js';
import type { Steps } from '../support/pacer.js';

/** The integers in a piece. */
const PIECE = 2 ** 19;

/** Copies a piece at each step. The views are asked for each time, since a heap may move meanwhile. */
export function* copyInPieces(source: () => Int32Array, target: () => Int32Array): Generator<void> {
  for (let from = 0, { length } = source(); from < length; from += PIECE) {
    yield target().set(source().subarray(from, from + PIECE), from);
  }
}

/** Copies arrays from outside a heap into it. Returns their addresses. */
export function* copyingInto(heap: Heap, arrays: Int32Array[]): Steps<number[]> {
  const addresses = arrays.map(({ byteLength }) => heap.allocateDirty(byteLength));
  for (const [k, array] of arrays.entries()) {
    const target = () => heap.i32(addresses[k], array.length);
    yield* copyInPieces(() => array, target);
  }
  return addresses;
}
