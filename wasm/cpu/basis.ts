// Products with four columns of a basis at a time, whose entries have `size` bytes. `n` is a multiple of 4.
// `c` holds four coefficients for each lane.
import { madd, pair, total, twice } from './simd';

function projectOne<T>(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  const half = 2 * sizeof<T>();
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let at: usize = 0, row = x; at < n * sizeof<T>(); at += 2 * half, row += 32) {
    const low = v128.load(row);
    const high = v128.load(row, 16);
    s0 = f64x2.add(s0, madd(f64x2.mul(low, pair<T>(v0 + at)), high, pair<T>(v0 + at + half)));
    s1 = f64x2.add(s1, madd(f64x2.mul(low, pair<T>(v1 + at)), high, pair<T>(v1 + at + half)));
    s2 = f64x2.add(s2, madd(f64x2.mul(low, pair<T>(v2 + at)), high, pair<T>(v2 + at + half)));
    s3 = f64x2.add(s3, madd(f64x2.mul(low, pair<T>(v3 + at)), high, pair<T>(v3 + at + half)));
  }
  store<f64>(c, total(s0));
  store<f64>(c, total(s1), 8);
  store<f64>(c, total(s2), 16);
  store<f64>(c, total(s3), 24);
}

function projectFour<T>(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  let low0 = f64x2.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  for (let at: usize = 0, row = x; at < n * sizeof<T>(); at += sizeof<T>(), row += 32) {
    const low = v128.load(row);
    const high = v128.load(row, 16);
    let entry = twice<T>(v0 + at);
    low0 = madd(low0, entry, low);
    high0 = madd(high0, entry, high);
    entry = twice<T>(v1 + at);
    low1 = madd(low1, entry, low);
    high1 = madd(high1, entry, high);
    entry = twice<T>(v2 + at);
    low2 = madd(low2, entry, low);
    high2 = madd(high2, entry, high);
    entry = twice<T>(v3 + at);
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

function expandOne<T>(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  const c0 = v128.load64_splat(c);
  const c1 = v128.load64_splat(c, 8);
  const c2 = v128.load64_splat(c, 16);
  const c3 = v128.load64_splat(c, 24);
  for (let at: usize = 0, row = y; at < n * sizeof<T>(); at += 2 * sizeof<T>(), row += 16) {
    const sum = madd(madd(v128.load(row), c0, pair<T>(v0 + at)), c1, pair<T>(v1 + at));
    v128.store(row, madd(madd(sum, c2, pair<T>(v2 + at)), c3, pair<T>(v3 + at)));
  }
}

function expandFour<T>(n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  const low0 = v128.load(c);
  const high0 = v128.load(c, 16);
  const low1 = v128.load(c, 32);
  const high1 = v128.load(c, 48);
  const low2 = v128.load(c, 64);
  const high2 = v128.load(c, 80);
  const low3 = v128.load(c, 96);
  const high3 = v128.load(c, 112);
  for (let at: usize = 0, row = y; at < n * sizeof<T>(); at += sizeof<T>(), row += 32) {
    const a = twice<T>(v0 + at);
    const b = twice<T>(v1 + at);
    const low = madd(madd(v128.load(row), low0, a), low1, b);
    const high = madd(madd(v128.load(row, 16), high0, a), high1, b);
    const d = twice<T>(v2 + at);
    const e = twice<T>(v3 + at);
    v128.store(row, madd(madd(low, low2, d), low3, e));
    v128.store(row, madd(madd(high, high2, d), high3, e), 16);
  }
}

/** c = [v0 v1 v2 v3]ᵀx in one lane. */
export function project1(size: usize, n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  if (size === 4) projectOne<f32>(n, v0, v1, v2, v3, x, c);
  else projectOne<f64>(n, v0, v1, v2, v3, x, c);
}

export function project4(size: usize, n: usize, v0: usize, v1: usize, v2: usize, v3: usize, x: usize, c: usize): void {
  if (size === 4) projectFour<f32>(n, v0, v1, v2, v3, x, c);
  else projectFour<f64>(n, v0, v1, v2, v3, x, c);
}

/** y += [v0 v1 v2 v3]c in one lane. */
export function expand1(size: usize, n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  if (size === 4) expandOne<f32>(n, v0, v1, v2, v3, y, c);
  else expandOne<f64>(n, v0, v1, v2, v3, y, c);
}

export function expand4(size: usize, n: usize, v0: usize, v1: usize, v2: usize, v3: usize, y: usize, c: usize): void {
  if (size === 4) expandFour<f32>(n, v0, v1, v2, v3, y, c);
  else expandFour<f64>(n, v0, v1, v2, v3, y, c);
}
