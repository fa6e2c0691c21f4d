// Forward and back substitution within one front, in f64 whatever L is stored in. One vector goes straight through the
// tiles. Several go in groups of four, a cell for each row, through four rows of L at a time.
import { total } from '../support/simd';
import { Front } from './records';
import { bytesOf, CELL, cells, subtractProduct, tilesFor, topOf } from './tiles';

/** The most columns of L that several vectors go through at a time. */
const STRETCH = 512;
export const PACKED_BYTES = STRETCH * (CELL as i32);

/** Rows 2·pair and 2·pair + 1 of a cell. */
function pairOf<T>(cell: usize, pair: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(cell + 8 * pair)) : v128.load(cell + 16 * pair);
}

function less<T>(sum: v128, cell: usize, pair: usize, weight: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(inline.always(pairOf<T>(cell, pair)), weight));
}

/** Subtracts `count` cells, times as many numbers from `weights`, from a tile's rows of a vector. */
function subtractCells<T>(rows: usize, cell: usize, weights: usize, count: i32): void {
  let y0 = v128.load(rows);
  let y1 = v128.load(rows, 16);
  let y2 = sizeof<T>() === 4 ? v128.load(rows, 32) : y0;
  let y3 = sizeof<T>() === 4 ? v128.load(rows, 48) : y0;
  for (const end = cell + cells(count); cell < end; cell += CELL, weights += 8) {
    const weight = v128.load64_splat(weights);
    y0 = inline.always(less<T>(y0, cell, 0, weight));
    y1 = inline.always(less<T>(y1, cell, 1, weight));
    if (sizeof<T>() === 4) {
      y2 = inline.always(less<T>(y2, cell, 2, weight));
      y3 = inline.always(less<T>(y3, cell, 3, weight));
    }
  }
  v128.store(rows, y0);
  v128.store(rows, y1, 16);
  if (sizeof<T>() === 4) {
    v128.store(rows, y2, 32);
    v128.store(rows, y3, 48);
  }
}

export function forwardOne<T>(front: Front, y: usize): void {
  const pivots = front.eliminated;
  for (let t = 0, end = tilesFor<T>(front.size), tile = front.columns; t < end; t++) {
    const top = topOf<T>(t);
    const width = min(pivots, topOf<T>(t + 1));
    inline.always(subtractCells<T>(y + 8 * top, tile, y, min(top, width)));
    for (let j = top; j < width; j++) inline.always(subtractCells<T>(y + 8 * top, tile + cells(j), y + 8 * j, 1));
    tile += cells(width);
  }
}

/** Two numbers whose sum is the product of a cell with a tile's rows of a vector. */
function dot<T>(cell: usize, y0: v128, y1: v128, y2: v128, y3: v128): v128 {
  const sum = f64x2.add(
    f64x2.mul(inline.always(pairOf<T>(cell, 0)), y0),
    f64x2.mul(inline.always(pairOf<T>(cell, 1)), y1),
  );
  if (sizeof<T>() === 8) return sum;
  return f64x2.add(
    sum,
    f64x2.add(f64x2.mul(inline.always(pairOf<T>(cell, 2)), y2), f64x2.mul(inline.always(pairOf<T>(cell, 3)), y3)),
  );
}

export function backwardOne<T>(front: Front, y: usize): void {
  for (let t = tilesFor<T>(front.size) - 1; t >= 0; t--) {
    const tile = front.tile<T>(t);
    const rows = y + 8 * topOf<T>(t);
    const width = min(front.eliminated, topOf<T>(t + 1));
    const paired = min(topOf<T>(t), width & ~1);
    for (let j = width - 1; j >= paired; j--) {
      const sum = inline.always(
        dot<T>(tile + cells(j), v128.load(rows), v128.load(rows, 16), v128.load(rows, 32), v128.load(rows, 48)),
      );
      store<f64>(y + 8 * j, load<f64>(y + 8 * j) - total(sum));
    }
    const y0 = v128.load(rows);
    const y1 = v128.load(rows, 16);
    const y2 = v128.load(rows, 32);
    const y3 = v128.load(rows, 48);
    for (let at = y + 8 * paired, cell = tile + cells(paired); at > y; ) {
      at -= 16;
      cell -= 2 * CELL;
      const right = inline.always(dot<T>(cell + CELL, y0, y1, y2, y3));
      const left = inline.always(dot<T>(cell, y0, y1, y2, y3));
      const sums = f64x2.add(v128.shuffle<f64>(left, right, 0, 2), v128.shuffle<f64>(left, right, 1, 3));
      v128.store(at, f64x2.sub(v128.load(at), sums));
    }
  }
}

/** In each group, subtracts a multiple of one row from another. */
function subtractRow(target: usize, source: usize, factor: f64, groups: i32, stride: usize): void {
  const weight = f64x2.splat(factor);
  for (let g = 0; g < groups; g++, target += stride, source += stride) {
    v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(weight, v128.load(source))));
    v128.store(target, f64x2.sub(v128.load(target, 16), f64x2.mul(weight, v128.load(source, 16))), 16);
  }
}

/** Four rows of L, from `cell` on, as cells of f64. */
function widen<T>(cell: usize, count: i32, packed: usize): usize {
  if (sizeof<T>() === 8) return cell;
  for (let at: usize = 0; at < cells(count); at += CELL) {
    v128.store(packed + at, inline.always(pairOf<T>(cell + at, 0)));
    v128.store(packed + at, inline.always(pairOf<T>(cell + at, 1)), 16);
  }
  return packed;
}

export function forwardMany<T>(front: Front, y: usize, groups: i32, stride: usize, packed: usize): void {
  const pivots = front.eliminated;
  for (let from = 0; from < pivots; from += STRETCH) {
    const to = min(pivots, from + STRETCH);
    for (let i = from; i < front.size; i += 4) {
      const rows = front.row<T>(i);
      const depth = min(i, to) - from;
      const weights = widen<T>(rows + cells(from), depth, packed);
      for (let g = 0, group = y; g < groups && depth > 0; g++, group += stride) {
        subtractProduct<f64>(group + cells(i), CELL, group + cells(from), weights, depth);
      }
      for (let j = i; j < min(to, i + 3); j++) {
        for (let r = j + 1; r < i + 4; r++) {
          subtractRow(y + cells(r), y + cells(j), load<T>(rows + cells(j) + bytesOf<T>(r - i)) as f64, groups, stride);
        }
      }
    }
  }
}

/** Y −= LᵀZ, where L is `count` cells of f64, and Z is four rows of a group and Y `count`. It runs down the memory. */
function subtractTransposed(y: usize, l: usize, count: i32, z: usize): void {
  const low0 = v128.load(z);
  const high0 = v128.load(z, 16);
  const low1 = v128.load(z, CELL);
  const high1 = v128.load(z, CELL + 16);
  const low2 = v128.load(z, 2 * CELL);
  const high2 = v128.load(z, 2 * CELL + 16);
  const low3 = v128.load(z, 3 * CELL);
  const high3 = v128.load(z, 3 * CELL + 16);
  for (let row = y + cells(count), cell = l + cells(count); row > y; ) {
    row -= CELL;
    cell -= CELL;
    const a = v128.load64_splat(cell);
    const b = v128.load64_splat(cell, 8);
    const c = v128.load64_splat(cell, 16);
    const d = v128.load64_splat(cell, 24);
    let low = f64x2.add(f64x2.add(f64x2.mul(a, low0), f64x2.mul(b, low1)), f64x2.mul(c, low2));
    low = f64x2.add(low, f64x2.mul(d, low3));
    v128.store(row, f64x2.sub(v128.load(row), low));
    let high = f64x2.add(f64x2.add(f64x2.mul(a, high0), f64x2.mul(b, high1)), f64x2.mul(c, high2));
    high = f64x2.add(high, f64x2.mul(d, high3));
    v128.store(row, f64x2.sub(v128.load(row, 16), high), 16);
  }
}

export function backwardMany<T>(front: Front, y: usize, groups: i32, stride: usize, packed: usize): void {
  const pivots = front.eliminated;
  for (let from = (pivots - 1) & -STRETCH; from >= 0; from -= STRETCH) {
    const to = min(pivots, from + STRETCH);
    for (let i = (front.size - 1) & ~3; i >= from; i -= 4) {
      const rows = front.row<T>(i);
      for (let j = min(to, i + 3) - 1; j >= i; j--) {
        for (let r = j + 1; r < i + 4; r++) {
          subtractRow(y + cells(j), y + cells(r), load<T>(rows + cells(j) + bytesOf<T>(r - i)) as f64, groups, stride);
        }
      }
      const depth = min(i, to) - from;
      const weights = widen<T>(rows + cells(from), depth, packed);
      for (let g = 0, group = y; g < groups; g++, group += stride) {
        subtractTransposed(group + cells(from), weights, depth, group + cells(i));
      }
    }
  }
}
