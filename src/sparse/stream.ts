// Takes a matrix on the host through a heap, a slice of rows at a time, so that it is never copied whole.
import type { Heap } from '../support/heap.js';
import type { CsrMatrix } from './csr.js';

type Address = number;
/** The rows `from` up to `to`, and the addresses at which their matrix's arrays seem to begin. */
export type Slice = [from: number, to: number, rowPtr: Address, colIdx: Address, values: Address];

/** A slice has at most so many rows, and beyond its last row so many entries. It stays in the cache. */
const SLICE_ROWS = 4096;
const SLICE_ENTRIES = 16_384;

/** Where the slice that begins at a row ends. */
function endOfSlice({ rows, rowPtr }: CsrMatrix, from: number): number {
  let low = from + 1;
  for (let high = Math.min(rows, from + SLICE_ROWS); low < high; ) {
    const middle = (low + high) >>> 1;
    if (rowPtr[middle] - rowPtr[from] < SLICE_ENTRIES) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Copies one slice of A after another into a heap. A slice lasts until the next is asked for. */
export function* slicesOf(A: CsrMatrix, heap: Heap): Generator<Slice> {
  let [buffer, room] = [0, 0];
  for (let from = 0, to = 0; from < A.rows; from = to) {
    to = endOfSlice(A, from);
    // Into a shared memory, only arrays that are aligned to 8 bytes are copied quickly.
    const [top, first, end] = [from & ~1, A.rowPtr[from] & ~1, A.rowPtr[to]];
    if (end - first >= room) {
      heap.free(buffer);
      room = 2 * Math.max(SLICE_ENTRIES, end - first);
      buffer = heap.allocateDirty(12 * room + 4 * (SLICE_ROWS + 2));
    }
    const [values, colIdx, rowPtr] = [buffer, buffer + 8 * room, buffer + 12 * room];
    heap.f64(values, room).set(A.values.subarray(first, end));
    heap.i32(colIdx, room).set(A.colIdx.subarray(first, end));
    heap.i32(rowPtr, SLICE_ROWS + 2).set(A.rowPtr.subarray(top, to + 1));
    // Addresses wrap around.
    yield [from, to, (rowPtr - 4 * top) | 0, (colIdx - 4 * first) | 0, (values - 8 * first) | 0];
  }
  heap.free(buffer);
}
