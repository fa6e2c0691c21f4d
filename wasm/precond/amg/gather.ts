import { APART, double, index, setIndex } from './arrays';
import { Blocks, Slab } from './blocks';

/** One thread's room for `gather`. */
export function gatherBytes(A: Blocks): usize {
  return 4 * A.rows + APART;
}

/**
 * Fills A's block rows with SMS, for a CSR matrix M and a diagonal S. Row I of `members` lists the rows of node I, and
 * the k-th that is listed has the entries from `starts[k]` up to `starts[k + 1]`. `colIdx` and `values` hold only the
 * entries of the slab's rows. Each row of M has its node in `nodeOf`, and its place in `places`.
 */
export function gather(
  part: usize,
  thread: usize,
  slab: Slab,
  A: Blocks,
  members: Blocks,
  starts: usize,
  colIdx: usize,
  values: usize,
  scale: usize,
  nodeOf: usize,
  places: usize,
  scratch: usize,
): void {
  const size = A.height;
  const skipped = index(starts, members.start(slab.first));
  // Added to the place of a column of node J, it gives the position in the first row of the present block (·, J).
  const offsets = scratch + thread * gatherBytes(A);
  for (let I = slab.start(part); I < slab.start(part + 1); I++) {
    for (let p = A.start(I), end = A.start(I + 1); p < end; p++) {
      setIndex(offsets, A.column(p), (p * size - A.column(p)) * size);
    }
    for (let k = members.start(I); k < members.start(I + 1); k++) {
      const i = members.column(k);
      const row = A.values + (((index(places, i) - I * size) * size) << 2);
      const own = double(scale, i);
      for (let p = index(starts, k) - skipped, end = index(starts, k + 1) - skipped; p < end; p++) {
        const j = index(colIdx, p);
        const at = index(offsets, index(nodeOf, j)) + index(places, j);
        store<f32>(row + (at << 2), (double(values, p) * own * double(scale, j)) as f32);
      }
    }
  }
}
