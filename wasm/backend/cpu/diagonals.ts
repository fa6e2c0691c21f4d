// A matrix as slices of four rows, each a list of short diagonals: a column j and the entries (i + r, j + r), r < 4.
// Grids and meshes fill these well, and a product then needs one index, and no gather, for four entries.
// The main diagonal is kept apart, since a shift spoils it for f32 while the other entries often stay exact.
import { index } from '../../support/addresses';
import { madd, pair, twice } from '../../support/simd';
import { Step } from './step';

const NONE: i32 = i32.MAX_VALUE;

/** The diagonal on which entry p of the slice's row r lies, named by its column in the slice's first row. */
function diagonalOf(colIdx: usize, p: usize, end: usize, r: i32): i32 {
  return p < end ? (index(colIdx, p) as i32) - r : NONE;
}

function take(values: usize, p: usize, present: bool, target: usize, r: usize, size: usize): usize {
  if (!present) return p;
  const value = load<f64>(values + (p << 3));
  if (size === 8) store<f64>(target + (r << 3), value);
  else if (size === 4) store<f32>(target + (r << 2), value as f32);
  return p + 1;
}

/** Whether f32 holds every entry off the main diagonal exactly. */
export function isSingleOffDiagonal(n: usize, rowPtr: usize, colIdx: usize, values: usize): bool {
  for (let i: usize = 0, p: usize = 0; i < n; i++) {
    for (const end = index(rowPtr, i + 1); p < end; p++) {
      const value = load<f64>(values + (p << 3));
      if ((value as f32 as f64) !== value && index(colIdx, p) !== i) return false;
    }
  }
  return true;
}

/** Returns how many short diagonals there are. Unless `size`, the bytes of an entry, is 0, it stores them too. */
export function packDiagonals(
  n: usize,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  size: usize,
  slicePtr: usize,
  columns: usize,
  entries: usize,
  main: usize,
): usize {
  let count: usize = 0;
  for (let i: usize = 0; i < n; i += 4) {
    const end0 = index(rowPtr, i + 1);
    const end1 = index(rowPtr, min(i + 2, n));
    const end2 = index(rowPtr, min(i + 3, n));
    const end3 = index(rowPtr, min(i + 4, n));
    let p0 = index(rowPtr, i);
    let p1 = end0;
    let p2 = end1;
    let p3 = end2;
    while (true) {
      const j0 = diagonalOf(colIdx, p0, end0, 0);
      const j1 = diagonalOf(colIdx, p1, end1, 1);
      const j2 = diagonalOf(colIdx, p2, end2, 2);
      const j3 = diagonalOf(colIdx, p3, end3, 3);
      const j = min(min(j0, j1), min(j2, j3));
      if (j === NONE) break;
      const isMain = j === (i as i32);
      const target = isMain ? main + (i << 3) : entries + count * 4 * size;
      const bytes = isMain && size > 0 ? 8 : size;
      p0 = inline.always(take(values, p0, j0 === j, target, 0, bytes));
      p1 = inline.always(take(values, p1, j1 === j, target, 1, bytes));
      p2 = inline.always(take(values, p2, j2 === j, target, 2, bytes));
      p3 = inline.always(take(values, p3, j3 === j, target, 3, bytes));
      if (isMain) continue;
      if (size > 0) store<i32>(columns + (count << 2), j << 3);
      count++;
    }
    if (size > 0) store<u32>(slicePtr + i + 4, count as u32);
  }
  return count;
}

/** The rows `from` up to `to` of a step's y = Ax. It reads up to three rows past either end of x, which must be 0. */
export function multiplyDiagonals<T>(step: Step, lanes: usize, from: usize, to: usize): void {
  if (lanes === 1) diagonalsTimes1<T>(step.first, step.second, step.third, step.fourth, from, to, step.x, step.y);
  else diagonalsTimes4<T>(step.first, step.second, step.third, step.fourth, from, to, step.x, step.y);
}

function diagonalsTimes1<T>(
  slicePtr: usize,
  columns: usize,
  entries: usize,
  main: usize,
  from: usize,
  to: usize,
  x: usize,
  y: usize,
): void {
  const half = 2 * sizeof<T>();
  let column = columns + (load<u32>(slicePtr + from) << 2);
  let entry = entries + load<u32>(slicePtr + from) * 2 * half;
  for (let i = from; i < to; i += 4) {
    const at = i << 3;
    const last = columns + (load<u32>(slicePtr + i, 4) << 2);
    let s0 = f64x2.mul(v128.load(main + at), v128.load(x + at));
    let s1 = f64x2.mul(v128.load(main + at, 16), v128.load(x + at, 16));
    let s2 = f64x2.splat(0);
    let s3 = s2;
    for (; column + 4 < last; column += 8, entry += 4 * half) {
      const u = x + load<u32>(column);
      const v = x + load<u32>(column, 4);
      s0 = madd(s0, pair<T>(entry, 0), v128.load(u));
      s1 = madd(s1, pair<T>(entry, 2), v128.load(u, 16));
      s2 = madd(s2, pair<T>(entry, 4), v128.load(v));
      s3 = madd(s3, pair<T>(entry, 6), v128.load(v, 16));
    }
    if (column < last) {
      const u = x + load<u32>(column);
      s0 = madd(s0, pair<T>(entry, 0), v128.load(u));
      s1 = madd(s1, pair<T>(entry, 2), v128.load(u, 16));
      column += 4;
      entry += 2 * half;
    }
    v128.store(y + at, f64x2.add(s0, s2));
    v128.store(y + at, f64x2.add(s1, s3), 16);
  }
}

function diagonalsTimes4<T>(
  slicePtr: usize,
  columns: usize,
  entries: usize,
  main: usize,
  from: usize,
  to: usize,
  x: usize,
  y: usize,
): void {
  let column = columns + (load<u32>(slicePtr + from) << 2);
  let entry = entries + load<u32>(slicePtr + from) * 4 * sizeof<T>();
  for (let i = from; i < to; i += 4) {
    const own = x + (i << 5);
    let a = twice<f64>(main, i);
    let low0 = f64x2.mul(a, v128.load(own));
    let high0 = f64x2.mul(a, v128.load(own, 16));
    a = twice<f64>(main, i + 1);
    let low1 = f64x2.mul(a, v128.load(own, 32));
    let high1 = f64x2.mul(a, v128.load(own, 48));
    a = twice<f64>(main, i + 2);
    let low2 = f64x2.mul(a, v128.load(own, 64));
    let high2 = f64x2.mul(a, v128.load(own, 80));
    a = twice<f64>(main, i + 3);
    let low3 = f64x2.mul(a, v128.load(own, 96));
    let high3 = f64x2.mul(a, v128.load(own, 112));
    const last = columns + (load<u32>(slicePtr + i, 4) << 2);
    for (; column < last; column += 4, entry += 4 * sizeof<T>()) {
      const u = x + (load<u32>(column) << 2);
      a = twice<T>(entry, 0);
      low0 = madd(low0, a, v128.load(u));
      high0 = madd(high0, a, v128.load(u, 16));
      a = twice<T>(entry, 1);
      low1 = madd(low1, a, v128.load(u, 32));
      high1 = madd(high1, a, v128.load(u, 48));
      a = twice<T>(entry, 2);
      low2 = madd(low2, a, v128.load(u, 64));
      high2 = madd(high2, a, v128.load(u, 80));
      a = twice<T>(entry, 3);
      low3 = madd(low3, a, v128.load(u, 96));
      high3 = madd(high3, a, v128.load(u, 112));
    }
    const out = y + (i << 5);
    v128.store(out, low0);
    v128.store(out, high0, 16);
    v128.store(out, low1, 32);
    v128.store(out, high1, 48);
    v128.store(out, low2, 64);
    v128.store(out, high2, 80);
    v128.store(out, low3, 96);
    v128.store(out, high3, 112);
  }
}
