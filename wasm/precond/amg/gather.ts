import { APART } from '../../support/addresses';
import { Ints, Reals } from '../../support/arrays';
import { Blocks, Slab } from './blocks';

/** One thread's room for `gather`. */
export function gatherBytes(A: Blocks): usize {
  return 4 * A.rows + APART;
}

/** Fills A's blocks with the slab's rows of SMS, for a CSR matrix M and a diagonal S. Each row has a node and a place. */
export function gather(
  part: usize,
  thread: usize,
  slab: Slab,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  A: Blocks,
  scale: Reals,
  nodeOf: Ints,
  places: Ints,
  scratch: usize,
): void {
  const size = A.height as i32;
  // Added to the place of a column of node J, it gives the position in the first row of the present block (·, J).
  const offsets = changetype<Ints>(scratch + thread * gatherBytes(A));
  for (let i = slab.start(part) as i32, end = slab.start(part + 1) as i32, node = -1; i < end; i++) {
    if (nodeOf[i] !== node) {
      node = nodeOf[i];
      for (let p = A.start(node), last = A.start(node + 1); p < last; p++) {
        offsets[A.column(p) as i32] = ((p * size - A.column(p)) * size) as i32;
      }
    }
    const row = A.values + (((places[i] - node * size) * size) << 2);
    const own = scale[i];
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      const j = colIdx[p];
      store<f32>(row + ((offsets[nodeOf[j]] + places[j]) << 2), (values[p] * own * scale[j]) as f32);
    }
  }
}
