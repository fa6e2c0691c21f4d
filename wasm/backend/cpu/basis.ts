// Products with the columns of a basis, four at a time, on strips of rows that keep the vector in the cache.
// The coefficients `c` lie column by column, with a number for each lane, and are padded to a multiple of four columns.
import { madd, total } from '../../support/simd';
import { partStart } from './parts';

const STRIP_ROWS: usize = 2048;

function projectOne(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let at: usize = 0, row = x; at < n << 3; at += 32, row += 32) {
    const low = v128.load(row);
    const high = v128.load(row, 16);
    s0 = f64x2.add(s0, madd(f64x2.mul(low, v128.load(v0 + at)), high, v128.load(v0 + at, 16)));
    s1 = f64x2.add(s1, madd(f64x2.mul(low, v128.load(v1 + at)), high, v128.load(v1 + at, 16)));
    s2 = f64x2.add(s2, madd(f64x2.mul(low, v128.load(v2 + at)), high, v128.load(v2 + at, 16)));
    s3 = f64x2.add(s3, madd(f64x2.mul(low, v128.load(v3 + at)), high, v128.load(v3 + at, 16)));
  }
  store<f64>(c, load<f64>(c) + total(s0));
  store<f64>(c, load<f64>(c, 8) + total(s1), 8);
  store<f64>(c, load<f64>(c, 16) + total(s2), 16);
  store<f64>(c, load<f64>(c, 24) + total(s3), 24);
}

function projectFour(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  let low0 = v128.load(c);
  let high0 = v128.load(c, 16);
  let low1 = v128.load(c, 32);
  let high1 = v128.load(c, 48);
  let low2 = v128.load(c, 64);
  let high2 = v128.load(c, 80);
  let low3 = v128.load(c, 96);
  let high3 = v128.load(c, 112);
  for (let at: usize = 0, row = x; at < n << 3; at += 8, row += 32) {
    const low = v128.load(row);
    const high = v128.load(row, 16);
    let entry = v128.load64_splat(v0 + at);
    low0 = madd(low0, entry, low);
    high0 = madd(high0, entry, high);
    entry = v128.load64_splat(v1 + at);
    low1 = madd(low1, entry, low);
    high1 = madd(high1, entry, high);
    entry = v128.load64_splat(v2 + at);
    low2 = madd(low2, entry, low);
    high2 = madd(high2, entry, high);
    entry = v128.load64_splat(v3 + at);
    low3 = madd(low3, entry, low);
    high3 = madd(high3, entry, high);
  }
  v128.store(c, low0);
  v128.store(c, high0, 16);
  v128.store(c, low1, 32);
  v128.store(c, high1, 48);
  v128.store(c, low2, 64);
  v128.store(c, high2, 80);
  v128.store(c, low3, 96);
  v128.store(c, high3, 112);
}

function expandOne(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  const c0 = v128.load64_splat(c);
  const c1 = v128.load64_splat(c, 8);
  const c2 = v128.load64_splat(c, 16);
  const c3 = v128.load64_splat(c, 24);
  for (let at: usize = 0, row = y; at < n << 3; at += 16, row += 16) {
    const sum = madd(madd(v128.load(row), c0, v128.load(v0 + at)), c1, v128.load(v1 + at));
    v128.store(row, madd(madd(sum, c2, v128.load(v2 + at)), c3, v128.load(v3 + at)));
  }
}

function expandFour(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  const low0 = v128.load(c);
  const high0 = v128.load(c, 16);
  const low1 = v128.load(c, 32);
  const high1 = v128.load(c, 48);
  const low2 = v128.load(c, 64);
  const high2 = v128.load(c, 80);
  const low3 = v128.load(c, 96);
  const high3 = v128.load(c, 112);
  for (let at: usize = 0, row = y; at < n << 3; at += 8, row += 32) {
    const a = v128.load64_splat(v0 + at);
    const b = v128.load64_splat(v1 + at);
    const low = madd(madd(v128.load(row), low0, a), low1, b);
    const high = madd(madd(v128.load(row, 16), high0, a), high1, b);
    const d = v128.load64_splat(v2 + at);
    const e = v128.load64_splat(v3 + at);
    v128.store(row, madd(madd(low, low2, d), low3, e));
    v128.store(row, madd(madd(high, high2, d), high3, e), 16);
  }
}

/** With `expanding`, x += Vc. Otherwise adds this part's share of Vᵀx to the part's own copy of c, `stride` bytes on. */
export function basisProduct(
  part: usize,
  _thread: usize,
  parts: usize,
  expanding: bool,
  rows: usize,
  lanes: usize,
  V: usize,
  count: usize,
  x: usize,
  c: usize,
  stride: usize,
): void {
  const end = partStart(rows, part + 1, parts);
  const height = rows << 3;
  for (let from = partStart(rows, part, parts); from < end; from += STRIP_ROWS) {
    const n = min(STRIP_ROWS, end - from);
    const strip = x + ((from * lanes) << 3);
    // The last column stands in for those that a final group lacks.
    const last = V + (count - 1) * height + (from << 3);
    for (let j: usize = 0; j < count; j += 4) {
      const v0 = V + j * height + (from << 3);
      const v1 = j + 1 < count ? v0 + height : last;
      const v2 = j + 2 < count ? v1 + height : last;
      const v3 = j + 3 < count ? v2 + height : last;
      const tile = c + part * stride + ((j * lanes) << 3);
      if (expanding && lanes === 1) expandOne(n, v0, v1, v2, v3, strip, tile);
      else if (expanding) expandFour(n, v0, v1, v2, v3, strip, tile);
      else if (lanes === 1) projectOne(n, v0, v1, v2, v3, strip, tile);
      else projectFour(n, v0, v1, v2, v3, strip, tile);
    }
  }
}
