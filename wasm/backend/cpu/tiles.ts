// Products with a matrix in 3×3 tiles, as src/backend/cpu/tiles.ts packs it. A tile's nine entries lie as the pairs
// (t00, t01), (t10, t11), (t20, t21), (t02, t12), and then t22.
import { double, index, setSingle } from '../../support/addresses';
import { madd, pair, total, twice } from '../../support/simd';

/** One band in one lane. If `mirrored`, adds to y its product and that of its transpose; otherwise sets `height` rows. */
function bandTimes1<T>(
  mirrored: bool,
  first: usize,
  last: usize,
  tiles: usize,
  row: usize,
  height: usize,
  x: usize,
  y: usize,
): void {
  const size = sizeof<T>();
  const zero = f64x2.splat(0);
  const own = x + (row << 3);
  const x01 = mirrored ? v128.load(own) : zero;
  const x0 = mirrored ? v128.load64_splat(own) : zero;
  const x1 = mirrored ? v128.load64_splat(own, 8) : zero;
  const x2 = mirrored ? v128.load64_splat(own, 16) : zero;
  let s0 = zero;
  let s1 = zero;
  let s2 = zero;
  let third = zero;
  let corner = zero;
  for (let column = first, tile = tiles; column < last; column += 4, tile += 9 * size) {
    const at = load<u32>(column) << 3;
    const u = v128.load(x + at);
    const v = v128.load64_splat(x + at, 16);
    const t0 = pair<T>(tile, 0);
    const t1 = pair<T>(tile, 2);
    const t2 = pair<T>(tile, 4);
    s0 = madd(s0, t0, u);
    s1 = madd(s1, t1, u);
    s2 = madd(s2, t2, u);
    if (mirrored) v128.store(y + at, f64x2.add(v128.load(y + at), madd(madd(f64x2.mul(t0, x0), t1, x1), t2, x2)));
    const t3 = pair<T>(tile, 6);
    const t4 = twice<T>(tile, 8);
    third = madd(third, t3, v);
    corner = madd(corner, t4, v);
    if (mirrored) {
      const sum = total(f64x2.mul(t3, x01)) + f64x2.extract_lane(f64x2.mul(t4, x2), 0);
      store<f64>(y + at, load<f64>(y + at, 16) + sum, 16);
    }
  }
  const out = y + (row << 3);
  put1(mirrored, out, total(s0) + f64x2.extract_lane(third, 0));
  if (height > 1) put1(mirrored, out + 8, total(s1) + f64x2.extract_lane(third, 1));
  if (height > 2) put1(mirrored, out + 16, total(s2) + f64x2.extract_lane(corner, 0));
}

function put1(adding: bool, at: usize, value: f64): void {
  store<f64>(at, adding ? load<f64>(at) + value : value);
}

function put4(adding: bool, at: usize, low: v128, high: v128): void {
  v128.store(at, adding ? f64x2.add(v128.load(at), low) : low);
  v128.store(at, adding ? f64x2.add(v128.load(at, 16), high) : high, 16);
}

/** The product of one band in four lanes, added to `height` rows at `out` or put there. */
function bandTimes4<T>(
  adding: bool,
  first: usize,
  last: usize,
  tiles: usize,
  height: usize,
  x: usize,
  out: usize,
): void {
  let low0 = f64x2.splat(0);
  let high0 = low0;
  let low1 = low0;
  let high1 = low0;
  let low2 = low0;
  let high2 = low0;
  for (let column = first, tile = tiles; column < last; column += 4, tile += 9 * sizeof<T>()) {
    const u = x + (load<u32>(column) << 5);
    let low = v128.load(u);
    let high = v128.load(u, 16);
    let t = twice<T>(tile, 0);
    low0 = madd(low0, t, low);
    high0 = madd(high0, t, high);
    t = twice<T>(tile, 2);
    low1 = madd(low1, t, low);
    high1 = madd(high1, t, high);
    t = twice<T>(tile, 4);
    low2 = madd(low2, t, low);
    high2 = madd(high2, t, high);
    low = v128.load(u, 32);
    high = v128.load(u, 48);
    t = twice<T>(tile, 1);
    low0 = madd(low0, t, low);
    high0 = madd(high0, t, high);
    t = twice<T>(tile, 3);
    low1 = madd(low1, t, low);
    high1 = madd(high1, t, high);
    t = twice<T>(tile, 5);
    low2 = madd(low2, t, low);
    high2 = madd(high2, t, high);
    low = v128.load(u, 64);
    high = v128.load(u, 80);
    t = twice<T>(tile, 6);
    low0 = madd(low0, t, low);
    high0 = madd(high0, t, high);
    t = twice<T>(tile, 7);
    low1 = madd(low1, t, low);
    high1 = madd(high1, t, high);
    t = twice<T>(tile, 8);
    low2 = madd(low2, t, low);
    high2 = madd(high2, t, high);
  }
  put4(adding, out, low0, high0);
  if (height > 1) put4(adding, out + 32, low1, high1);
  if (height > 2) put4(adding, out + 64, low2, high2);
}

/** Adds to y the product of a band's transpose with the three rows of x at `own`, in four lanes. */
function transposeTimes4<T>(first: usize, last: usize, tiles: usize, own: usize, y: usize): void {
  const low0 = v128.load(own);
  const high0 = v128.load(own, 16);
  const low1 = v128.load(own, 32);
  const high1 = v128.load(own, 48);
  const low2 = v128.load(own, 64);
  const high2 = v128.load(own, 80);
  for (let column = first, tile = tiles; column < last; column += 4, tile += 9 * sizeof<T>()) {
    const out = y + (load<u32>(column) << 5);
    let a = twice<T>(tile, 0);
    let b = twice<T>(tile, 2);
    let c = twice<T>(tile, 4);
    v128.store(out, madd(madd(madd(v128.load(out), a, low0), b, low1), c, low2));
    v128.store(out, madd(madd(madd(v128.load(out, 16), a, high0), b, high1), c, high2), 16);
    a = twice<T>(tile, 1);
    b = twice<T>(tile, 3);
    c = twice<T>(tile, 5);
    v128.store(out, madd(madd(madd(v128.load(out, 32), a, low0), b, low1), c, low2), 32);
    v128.store(out, madd(madd(madd(v128.load(out, 48), a, high0), b, high1), c, high2), 48);
    a = twice<T>(tile, 6);
    b = twice<T>(tile, 7);
    c = twice<T>(tile, 8);
    v128.store(out, madd(madd(madd(v128.load(out, 64), a, low0), b, low1), c, low2), 64);
    v128.store(out, madd(madd(madd(v128.load(out, 80), a, high0), b, high1), c, high2), 80);
  }
}

function multiplyBands<T>(
  from: usize,
  to: usize,
  starts: usize,
  tilePtr: usize,
  columns: usize,
  entries: usize,
  mirrored: bool,
  lanes: usize,
  x: usize,
  y: usize,
): void {
  for (let band = from; band < to; band++) {
    const row = index(starts, band);
    const height = index(starts, band + 1) - row;
    const first = columns + (index(tilePtr, band) << 2);
    const last = columns + (index(tilePtr, band + 1) << 2);
    const tiles = entries + index(tilePtr, band) * 9 * sizeof<T>();
    if (lanes > 1) {
      bandTimes4<T>(mirrored, first, last, tiles, height, x, y + (row << 5));
      if (mirrored) transposeTimes4<T>(first, last, tiles, x + (row << 5), y);
    } else if (mirrored) inline.always(bandTimes1<T>(true, first, last, tiles, row, height, x, y));
    else inline.always(bandTimes1<T>(false, first, last, tiles, row, height, x, y));
  }
}

/**
 * The bands from ranges[2·part] up to ranges[2·part + 1] of y = Ax, or if `mirrored` of y += (A + Aᵀ)x. Band k has the
 * rows from starts[k] and the tiles from tilePtr[k], and `columns` has each tile's first column.
 */
export function multiplyTiles(
  part: usize,
  _thread: usize,
  ranges: usize,
  starts: usize,
  tilePtr: usize,
  columns: usize,
  entries: usize,
  single: bool,
  mirrored: bool,
  lanes: usize,
  x: usize,
  y: usize,
): void {
  const from = index(ranges, 2 * part);
  const to = index(ranges, 2 * part + 1);
  if (single) multiplyBands<f32>(from, to, starts, tilePtr, columns, entries, mirrored, lanes, x, y);
  else multiplyBands<f64>(from, to, starts, tilePtr, columns, entries, mirrored, lanes, x, y);
}

/** Rounds a part of so many numbers to f32. */
export function roundEntries(
  part: usize,
  _thread: usize,
  parts: usize,
  count: usize,
  doubles: usize,
  singles: usize,
): void {
  const step = count / parts + 1;
  for (let k = part * step, end = min(count, k + step); k < end; k++) setSingle(singles, k, double(doubles, k));
}
