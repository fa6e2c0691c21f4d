// A block that is dropped from P is lumped into that of the node's own aggregate, in such a way that P still carries the
// near null space R of the next level exactly.
import { APART, double, index, setDouble, setSingle, single } from '../../support/addresses';
import { Blocks, Slab } from './blocks';

/** lost += block·R, for a block of so many numbers. */
function addMotions(lost: usize, block: usize, count: usize, R: usize, width: usize): void {
  for (let row: usize = 0; row < count; row += width) {
    for (let k: usize = 0; k < width; k++) {
      let sum = double(lost, row + k);
      for (let j: usize = 0; j <= k; j++) sum += single(block, row + j) * double(R, j * width + k);
      setDouble(lost, row + k, sum);
    }
  }
}

/** block += lost·R⁻¹, and clears `lost`. */
function lump(lost: usize, block: usize, count: usize, R: usize, width: usize): void {
  for (let row: usize = 0; row < count; row += width) {
    for (let k: usize = 0; k < width; k++) {
      let rest = double(lost, row + k);
      for (let j: usize = 0; j < k; j++) rest -= double(lost, row + j) * double(R, j * width + k);
      rest /= double(R, k * width + k);
      setDouble(lost, row + k, rest);
      setSingle(block, row + k, single(block, row + k) + rest);
    }
  }
  memory.fill(lost, 0, count << 3);
}

/** One thread's room for `truncate`. */
export function truncateBytes(P: Blocks): usize {
  return 2 * P.blockBytes + APART;
}

/** Fills Q, whose pattern lies within P's. Node i is in `aggregates[i]`. */
export function truncate(
  part: usize,
  thread: usize,
  slab: Slab,
  P: Blocks,
  Q: Blocks,
  aggregates: usize,
  R: usize,
  scratch: usize,
): void {
  const width = P.width;
  const count = P.height * width;
  const triangle = 8 * width * width;
  const lost = scratch + thread * truncateBytes(P);
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const end = Q.start(i + 1);
    for (let p = P.start(i), q = Q.start(i); p < P.start(i + 1); p++) {
      if (q < end && Q.column(q) === P.column(p)) memory.copy(Q.block(q++), P.block(p), P.blockBytes);
      else addMotions(lost, P.block(p), count, R + P.column(p) * triangle, width);
    }
    const I = index(aggregates, i);
    if (end - Q.start(i) < P.start(i + 1) - P.start(i)) lump(lost, Q.find(i, I), count, R + I * triangle, width);
  }
}
