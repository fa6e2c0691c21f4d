// Products in 16-bit integers, which x86 multiplies twice as fast as f32. Each row of a tile is scaled as far as
// leaves no sum of products past 2³¹, and rounded. So an entry of a product is off by about 1e-5 of its two rows' lengths.
// A rounded tile is one cell of the rows' scales, and then a cell for each two columns.
import { CELL, cells, subtractCell } from './tiles';

/** The most that an entry and a row's length may be: 2¹⁵ and its product with √2, less a margin for rounding. */
const ENTRY: f32 = 32760;
const LENGTH: f32 = 46300;
/** The least square of a length, which keeps the product of two scales a normal number. */
const LEAST: f32 = 1e-24;
/** 1.5·2²³: adding it leaves the nearest integer in the low bits. */
const SHIFTER: f32 = 12582912;

export function roundedBytes(depth: i32): usize {
  return cells((depth + 3) >> 1);
}

/** Whether this processor is an x86, which alone gives 0/0 a minus sign. Others take longer over pairs than over f32. */
export function multipliesPairs(zero: f32): bool {
  return reinterpret<i32>(zero / zero) < 0;
}

function squareOf(at: usize, weight: v128): v128 {
  const value = f32x4.mul(v128.load(at), weight);
  return f32x4.mul(value, value);
}

/** The factor that takes rows to the limits, from the sums and the largest of their entries' squares. */
function scaleOf(sums: v128, largest: v128): v128 {
  const bound = f32x4.pmax(sums, f32x4.mul(largest, f32x4.splat((LENGTH / ENTRY) * (LENGTH / ENTRY))));
  return f32x4.div(f32x4.splat(LENGTH), f32x4.sqrt(bound));
}

function nearest(at: usize, weight: v128, scale: v128): v128 {
  return f32x4.add(f32x4.mul(f32x4.mul(v128.load(at), weight), scale), f32x4.splat(SHIFTER));
}

function paired(even: v128, odd: v128): v128 {
  return v128.shuffle<u16>(even, i32x4.shl(odd, 16), 0, 9, 2, 11, 4, 13, 6, 15);
}

/** Rounds `depth` cells of f32, each times its weight. An odd depth needs a last weight of 0. */
export function roundTile(tile: usize, depth: i32, weights: usize, out: usize): void {
  const last = tile + cells(depth - 1);
  let low = f32x4.splat(LEAST);
  let high = low;
  let largestLow = low;
  let largestHigh = low;
  for (let cell = tile, at = weights; cell <= last; cell += CELL, at += 4) {
    const weight = v128.load32_splat(at);
    const first = inline.always(squareOf(cell, weight));
    const second = inline.always(squareOf(cell + 16, weight));
    low = f32x4.add(low, first);
    high = f32x4.add(high, second);
    largestLow = f32x4.pmax(largestLow, first);
    largestHigh = f32x4.pmax(largestHigh, second);
  }
  low = scaleOf(low, largestLow);
  high = scaleOf(high, largestHigh);
  v128.store(out, f32x4.div(f32x4.splat(1), low));
  v128.store(out, f32x4.div(f32x4.splat(1), high), 16);
  for (let cell = tile, at = weights; cell <= last; cell += 2 * CELL, at += 8) {
    const next = min(cell + CELL, last);
    const even = v128.load32_splat(at);
    const odd = v128.load32_splat(at, 4);
    out += CELL;
    v128.store(out, inline.always(paired(nearest(cell, even, low), nearest(next, odd, low))));
    v128.store(out, inline.always(paired(nearest(cell + 16, even, high), nearest(next + 16, odd, high))), 16);
  }
}

function addPairs(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

function subtractScaled(c: usize, a: usize, b: usize, low: v128, high: v128): void {
  const scale = v128.load32_splat(b);
  low = f32x4.mul(f32x4.convert_i32x4_s(low), f32x4.mul(scale, v128.load(a)));
  high = f32x4.mul(f32x4.convert_i32x4_s(high), f32x4.mul(scale, v128.load(a, 16)));
  inline.always(subtractCell<f32>(c, low, high));
}

/** As `subtractProduct`, where A is a rounded tile and B four rows of one. */
export function subtractRounded(c: usize, step: usize, a: usize, b: usize, depth: i32): void {
  let low0 = i32x4.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  const end = a + cells((depth + 1) >> 1);
  let cell = a;
  let row = b;
  do {
    cell += CELL;
    row += CELL;
    const low = v128.load(cell);
    const high = v128.load(cell, 16);
    let weight = v128.load32_splat(row);
    low0 = addPairs(low0, low, weight);
    high0 = addPairs(high0, high, weight);
    weight = v128.load32_splat(row, 4);
    low1 = addPairs(low1, low, weight);
    high1 = addPairs(high1, high, weight);
    weight = v128.load32_splat(row, 8);
    low2 = addPairs(low2, low, weight);
    high2 = addPairs(high2, high, weight);
    weight = v128.load32_splat(row, 12);
    low3 = addPairs(low3, low, weight);
    high3 = addPairs(high3, high, weight);
  } while (cell < end);
  inline.always(subtractScaled(c, a, b, low0, high0));
  inline.always(subtractScaled(c + step, a, b + 4, low1, high1));
  inline.always(subtractScaled(c + 2 * step, a, b + 8, low2, high2));
  inline.always(subtractScaled(c + 3 * step, a, b + 12, low3, high3));
}
