// The one layout of fronts, of L and of contribution blocks: the lower trapezoid of a matrix, cut into tiles of rows.
// A tile is a run of cells, one for each column up to the end of its diagonal block, and a cell is 32 bytes: 8 rows in
// f32, 4 in f64. That is the order in which a product reads its operands, so L is used where it lies.
import { multiplyAdd } from '../support/simd';

export const CELL: usize = 32;
/** The width of a trapezoid that is a whole triangle. */
export const TRIANGLE = 1 << 30;

/** The tile that holds row i. */
export function tileOf<T>(i: i32): i32 {
  return i >> (5 - alignof<T>());
}

/** The first row of tile t. */
export function topOf<T>(t: i32): i32 {
  return t << (5 - alignof<T>());
}

export function tilesFor<T>(rows: i32): i32 {
  return tileOf<T>(rows + topOf<T>(1) - 1);
}

/** The bytes of so many numbers. */
export function bytesOf<T>(count: i32): usize {
  return (count as usize) << alignof<T>();
}

export function cells(count: i32): usize {
  return (count as usize) << 5;
}

/** The bytes of the tiles before tile t. */
export function bytesBefore<T>(width: i32, t: i32): u64 {
  const growing = min(t, tileOf<T>(width));
  return ((growing as u64) * (topOf<T>(growing + 1) as u64) + 2 * ((t - growing) as u64) * (width as u64)) << 4;
}

/** As `bytesBefore`, in the 32 bits that suffice for a trapezoid that lies in memory. */
export function tileAt<T>(base: usize, width: i32, t: i32): usize {
  const growing = min(t, tileOf<T>(width));
  return base + (((growing * topOf<T>(growing + 1) + 2 * (t - growing) * width) as usize) << 4);
}

/** Where row i begins. Its entries are a cell apart. */
export function rowAt<T>(base: usize, width: i32, i: i32): usize {
  return inline.always(tileAt<T>(base, width, tileOf<T>(i))) + (bytesOf<T>(i) & (CELL - 1));
}

export function copyCell(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
}

/** Zeroes whole cells. `memory.fill` is a call into the runtime, and goes byte by byte on a shared memory. */
export function clearCells(from: usize, to: usize): void {
  for (let at = from; at < to; at += CELL) {
    v128.store(at, i32x4.splat(0));
    v128.store(at, i32x4.splat(0), 16);
  }
}

export function subtractCell<T>(at: usize, low: v128, high: v128): void {
  v128.store(at, v128.sub<T>(v128.load(at), low));
  v128.store(at, v128.sub<T>(v128.load(at, 16), high), 16);
}

/**
 * C −= ABᵀ, where C is four cells `step` bytes apart, A is `depth` > 0 cells, and B is four rows of as many cells.
 * Eight sums, six operands and a product fill the 15 vector registers that x86-64 leaves to WebAssembly.
 */
export function subtractProduct<T>(c: usize, step: usize, a: usize, b: usize, depth: i32): void {
  let low0 = i32x4.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  const last = a + cells(depth - 1);
  do {
    let low = v128.load(a);
    let high = v128.load(a, 16);
    let weight = v128.load_splat<T>(b);
    low0 = multiplyAdd<T>(low0, low, weight);
    high0 = multiplyAdd<T>(high0, high, weight);
    weight = v128.load_splat<T>(b, sizeof<T>());
    low1 = multiplyAdd<T>(low1, low, weight);
    high1 = multiplyAdd<T>(high1, high, weight);
    weight = v128.load_splat<T>(b, 2 * sizeof<T>());
    low2 = multiplyAdd<T>(low2, low, weight);
    high2 = multiplyAdd<T>(high2, high, weight);
    weight = v128.load_splat<T>(b, 3 * sizeof<T>());
    low3 = multiplyAdd<T>(low3, low, weight);
    high3 = multiplyAdd<T>(high3, high, weight);
    // This exit also keeps the compiler from hoisting the second cell's loads, for which there are no registers.
    if (a === last) break;
    low = v128.load(a, CELL);
    high = v128.load(a, CELL + 16);
    weight = v128.load_splat<T>(b, CELL);
    low0 = multiplyAdd<T>(low0, low, weight);
    high0 = multiplyAdd<T>(high0, high, weight);
    weight = v128.load_splat<T>(b, CELL + sizeof<T>());
    low1 = multiplyAdd<T>(low1, low, weight);
    high1 = multiplyAdd<T>(high1, high, weight);
    weight = v128.load_splat<T>(b, CELL + 2 * sizeof<T>());
    low2 = multiplyAdd<T>(low2, low, weight);
    high2 = multiplyAdd<T>(high2, high, weight);
    weight = v128.load_splat<T>(b, CELL + 3 * sizeof<T>());
    low3 = multiplyAdd<T>(low3, low, weight);
    high3 = multiplyAdd<T>(high3, high, weight);
    a += 2 * CELL;
    b += 2 * CELL;
  } while (a <= last);
  inline.always(subtractCell<T>(c, low0, high0));
  inline.always(subtractCell<T>(c + step, low1, high1));
  inline.always(subtractCell<T>(c + 2 * step, low2, high2));
  inline.always(subtractCell<T>(c + 3 * step, low3, high3));
}
