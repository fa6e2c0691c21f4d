// Smoothing gives P many small blocks, which fill the next level and do little. A dropped block is lumped into that of
// the node's own aggregate, in such a way that P still carries the near null space R of the next level exactly.
import { APART, double, index, setDouble, setIndex, setSingle, single } from '../../support/addresses';
import { Blocks, Slab } from './blocks';
import { squaredNorm } from './dense';

/** A block is small below this share of the norm of its row's own. */
const SMALL: f32 = 0.08;
/** Lumping divides by the pivots of an aggregate's motions, so each must be at least this share of its column. */
const LEAST_PIVOT = 1e-6;

/** Whether a triangular block of the near null space has full rank. */
function isRegular(R: usize, width: usize): bool {
  for (let k: usize = 0; k < width; k++) {
    const pivot = double(R, k * width + k);
    for (let j: usize = 0; j <= k; j++) if (pivot <= LEAST_PIVOT * abs(double(R, j * width + k))) return false;
  }
  return true;
}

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

/** Moves so many blocks of P, with their columns. */
function move(P: Blocks, from: usize, to: usize, count: usize): void {
  if (from === to) return;
  memory.copy(P.block(to), P.block(from), count * P.blockBytes);
  memory.copy(P.colIdx + (to << 2), P.colIdx + (from << 2), count << 2);
}

/** Moves the blocks of row i that are not small to its front, and returns how many they are. */
function truncateRow(P: Blocks, i: usize, I: usize, R: usize, lost: usize): usize {
  const width = P.width;
  const count = P.height * width;
  const first = P.start(i);
  const end = P.start(i + 1);
  const triangle = 8 * width * width;
  let own = P.find(i, I);
  const least = isRegular(R + I * triangle, width) ? SMALL * SMALL * squaredNorm(own, P.blockBytes) : 0;
  let kept = first;
  for (let p = first; p < end; p++) {
    if (squaredNorm(P.block(p), P.blockBytes) < least) {
      addMotions(lost, P.block(p), count, R + P.column(p) * triangle, width);
    } else {
      if (P.column(p) === I) own = P.block(kept);
      move(P, p, kept++, 1);
    }
  }
  if (kept < end) lump(lost, own, count, R + I * triangle, width);
  return kept - first;
}

/** One thread's room for `truncate`. */
export function truncateBytes(P: Blocks): usize {
  return 2 * P.blockBytes + APART;
}

/**
 * Turns P = AT into T − ωAT without its small blocks, and notes the `lengths` that its rows then have. `omega` is the
 * address of an f32. Node i lies in `aggregates[i]`, or in none if that is −1.
 */
export function truncate(
  part: usize,
  thread: usize,
  slab: Slab,
  P: Blocks,
  T: usize,
  omega: usize,
  aggregates: usize,
  R: usize,
  lengths: usize,
  scratch: usize,
): void {
  const factor = -load<f32>(omega);
  const bytes = P.blockBytes;
  const lost = scratch + thread * truncateBytes(P);
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    for (let at = P.block(P.start(i)), end = P.block(P.start(i + 1)); at < end; at += 4) {
      store<f32>(at, factor * load<f32>(at));
    }
    const I = index(aggregates, i);
    let length = P.start(i + 1) - P.start(i);
    if ((I as i32) >= 0) {
      const own = P.find(i, I);
      for (let at: usize = 0; at < bytes; at += 4) {
        store<f32>(own + at, load<f32>(own + at) + load<f32>(T + i * bytes + at));
      }
      length = truncateRow(P, i, I, R, lost);
    }
    setIndex(lengths, i, length);
  }
}

/** Closes up P's rows, of which only the first `lengths` blocks count. */
export function closeGaps(P: Blocks, lengths: usize): void {
  let kept: usize = 0;
  for (let i: usize = 0; i < P.rows; i++) {
    move(P, P.start(i), kept, index(lengths, i));
    setIndex(P.rowPtr, i, kept);
    kept += index(lengths, i);
  }
  setIndex(P.rowPtr, P.rows, kept);
}
