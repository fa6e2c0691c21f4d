import { APART, double, setDouble, setSingle } from '../../support/addresses';
import { madd, total } from '../../support/simd';
import { Blocks, Slab } from './blocks';

/** A motion that keeps less of its length on an aggregate depends on the others there. */
const DEPENDENT = 1e-9;

// The columns here have an even number of entries.

function dot(x: usize, y: usize, bytes: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) sum = madd(sum, v128.load(x + at), v128.load(y + at));
  return total(sum);
}

/** y ← βy + αx. */
function combine(beta: f64, y: usize, alpha: f64, x: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const kept = f64x2.mul(f64x2.splat(beta), v128.load(y + at));
    v128.store(y + at, f64x2.add(kept, f64x2.mul(f64x2.splat(alpha), v128.load(x + at))));
  }
}

/** Gram-Schmidt, twice, on the columns of Q. R gains the factor. A dependent column becomes 0. */
function orthonormalise(Q: usize, bytes: usize, width: usize, R: usize): void {
  for (let k: usize = 0; k < width; k++) {
    const q = Q + k * bytes;
    const before = dot(q, q, bytes);
    for (let step: usize = 0; step < 2 * k; step++) {
      const j = step % k;
      const share = dot(Q + j * bytes, q, bytes);
      setDouble(R, j * width + k, double(R, j * width + k) + share);
      combine(1, q, -share, Q + j * bytes, bytes);
    }
    const after = dot(q, q, bytes);
    const norm = after > DEPENDENT * DEPENDENT * before ? sqrt(after) : 0;
    setDouble(R, k * width + k, norm);
    combine(norm > 0 ? 1 / norm : 0, q, 0, q, bytes);
  }
}

/** One thread's room for `tentative`, where an aggregate has at most so many rows. */
export function tentativeBytes(rows: usize, width: usize): usize {
  return 8 * (rows + 1) * width + APART;
}

/**
 * B = TR on each aggregate, whose nodes of `size` rows are a row of `members`. B and R are in f64 and have `width`
 * columns; those of T are orthonormal. R has a triangular block for each aggregate, and starts as 0.
 */
export function tentative(
  part: usize,
  thread: usize,
  slab: Slab,
  members: Blocks,
  size: usize,
  width: usize,
  B: usize,
  T: usize,
  R: usize,
  mostRows: usize,
  scratch: usize,
): void {
  const Q = scratch + thread * tentativeBytes(mostRows, width);
  for (let I = slab.start(part); I < slab.start(part + 1); I++) {
    const first = members.start(I);
    const count = members.start(I + 1) - first;
    const length = (count * size + 1) & ~1;
    for (let c: usize = 1; c <= width; c++) setDouble(Q, c * length - 1, 0);
    for (let k: usize = 0; k < count; k++) {
      for (let row = k * size, at = members.column(first + k) * size * width; row < (k + 1) * size; row++) {
        for (let c: usize = 0; c < width; c++) setDouble(Q, c * length + row, double(B, at++));
      }
    }
    orthonormalise(Q, 8 * length, width, R + 8 * I * width * width);
    for (let k: usize = 0; k < count; k++) {
      for (let row = k * size, at = members.column(first + k) * size * width; row < (k + 1) * size; row++) {
        for (let c: usize = 0; c < width; c++) setSingle(T, at++, double(Q, c * length + row));
      }
    }
  }
}
