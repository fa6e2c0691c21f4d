// The pattern of a product, in two passes: one counts each row, and one lists it.
import { APART, index, setIndex } from '../../support/addresses';
import { Blocks, Slab } from './blocks';

/** Counts the columns in row i of XY, and if `lists` writes them to `out`. It marks them in `seen`. */
function productRow(
  lists: bool,
  X: Blocks,
  Y: Blocks,
  i: usize,
  seen: usize,
  mark: usize,
  out: usize,
  most: usize,
): usize {
  const colIdx = Y.colIdx;
  let count: usize = 0;
  for (let p = X.start(i), end = X.start(i + 1); p < end; p++) {
    const k = X.column(p);
    for (let q = Y.start(k), last = Y.start(k + 1); q < last; q++) {
      const j = index(colIdx, q);
      // A branch on whether it is new could not be predicted.
      if (lists && count === most) return count;
      if (lists) setIndex(out, count, j);
      count += (index(seen, j) !== mark) as usize;
      setIndex(seen, j, mark);
    }
  }
  return count;
}

/** One thread's room for `productPattern`, zeroed before the first pass. */
export function productBytes(columns: usize): usize {
  return 4 * columns + APART;
}

/** With no `colIdx`, sets rowPtr[i + 1] to the length of row i of XY. Otherwise lists its columns, unsorted. */
export function productPattern(
  part: usize,
  thread: usize,
  slab: Slab,
  X: Blocks,
  Y: Blocks,
  columns: usize,
  rowPtr: usize,
  colIdx: usize,
  scratch: usize,
): void {
  const seen = scratch + thread * productBytes(columns);
  for (let i = slab.start(part), end = slab.start(part + 1); i < end; i++) {
    if (colIdx) {
      const first = index(rowPtr, i);
      inline.always(productRow(true, X, Y, i, seen, ~i, colIdx + 4 * first, index(rowPtr, i + 1) - first));
    } else setIndex(rowPtr, i + 1, inline.always(productRow(false, X, Y, i, seen, i + 1, 0, 0)));
  }
}
