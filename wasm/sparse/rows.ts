// Passes over the rows `from` up to `to` of a CSR matrix, of whose entries only those rows' need to be in memory. A
// kernel that takes a `part` does so many rows as `step` says, and threads may do the parts in any order.
import { Ints, Reals } from '../support/arrays';

/** Writes to a part of `step` among so many pages of 4 KiB, so that the threads share the cost of their first touch. */
export function touch(part: i32, _thread: i32, start: usize, pages: i32, step: i32): void {
  for (let page = part * step, last = min(pages, page + step); page < last; page++)
    store<u8>(start + (usize(page) << 12), 0);
}

/** What a survey has found, in the order in which src/sparse/survey.ts reads it. */
@unmanaged
class Totals {
  size: f64;
  least: f64;
  greatest: f64;
  smallest: f64;
  faintest: f64;
  /** The hashes of the entries below the diagonal, less those of the entries above it. */
  imbalance: u64;
}

export function totalsBytes(): usize {
  return offsetof<Totals>();
}

export function isBalanced(totals: Totals): bool {
  return totals.imbalance === 0;
}

/** The first 64 bits of the fractions of √3, √5 and √7, which are odd. */
const ROOT_3: u64 = ((0xbb67ae85 as u64) << 32) | 0x84caa73b;
const ROOT_5: u64 = ((0x3c6ef372 as u64) << 32) | 0xfe94f82b;
const ROOT_7: u64 = ((0xa54ff53a as u64) << 32) | 0x5f1d36f1;

/** The hash of an entry whose row and column are, in either order, `low` and `high`. */
function hashOf(low: u32, high: u32, value: f64): u64 {
  const place = ((low as u64) << 32) | high;
  // Adding 0 makes −0 the same as 0.
  let bits = reinterpret<u64>(value + 0) + place * ROOT_3;
  bits = (bits ^ (bits >> 31)) * ROOT_5;
  bits = (bits ^ (bits >> 29)) * ROOT_7;
  return bits ^ (bits >> 32);
}

/**
 * Notes each row's diagonal entry, its largest magnitude and its smallest but 0. The largest is not finite unless all
 * columns ascend within range, and all values are finite. `totals` starts as zeros.
 */
export function surveyRows(
  part: i32,
  _thread: i32,
  step: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  cols: i32,
  diagonal: Reals,
  maxima: Reals,
  minima: Reals,
  totals: Totals,
): void {
  let imbalance: u64 = 0;
  for (let i = from + part * step, last = min(to, i + step); i < last; i++) {
    let largest = f64x2.splat(0);
    let smallest = f64x2.splat(Infinity);
    // x − x is 0 unless x is not finite.
    let fault = largest;
    let previous = -1;
    diagonal[i] = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const size = f64x2.abs(v128.load64_splat(changetype<usize>(values.from(p))));
      largest = f64x2.pmax(largest, size);
      smallest = f64x2.pmin(smallest, v128.or(size, f64x2.eq(size, f64x2.splat(0))));
      fault = v128.or(fault, f64x2.sub(size, size));
      if (j <= previous) fault = f64x2.splat(NaN);
      previous = j;
      if (j < i) imbalance += inline.always(hashOf(j, i, values[p]));
      else if (j > i) imbalance -= inline.always(hashOf(i, j, values[p]));
      else diagonal[i] = values[p];
    }
    maxima[i] = previous < cols ? f64x2.extract_lane(f64x2.add(largest, fault), 0) : NaN;
    minima[i] = f64x2.extract_lane(smallest, 0);
  }
  atomic.add<u64>(changetype<usize>(totals), imbalance, offsetof<Totals>('imbalance'));
}

/** Fills in the ranges, once all rows are surveyed. Returns whether all were in order. */
export function sumUp(rows: i32, diagonal: Reals, maxima: Reals, minima: Reals, totals: Totals): bool {
  totals.least = totals.smallest = totals.faintest = Infinity;
  totals.greatest = -Infinity;
  for (let i = 0; i < rows; i++) {
    const own = diagonal[i];
    if (!(maxima[i] < Infinity)) return false;
    if (maxima[i] > totals.size) totals.size = maxima[i];
    if (minima[i] < totals.faintest) totals.faintest = minima[i];
    if (own < totals.least) totals.least = own;
    if (own > totals.greatest) totals.greatest = own;
    if (abs(own) < totals.smallest) totals.smallest = abs(own);
  }
  return true;
}

/**
 * Gives a row the scale sᵢ = 1 / max(√|aᵢᵢ|, sⱼ|aᵢⱼ|). Unless `weak`, that is each row with no scale yet (sᵢ = 0) whose
 * diagonal is more than `least` of its largest entry. If `weak`, it is all the others, and a row j with no scale counts
 * as √|aᵢⱼ|. In the `first` pass no later row has a scale. Returns the largest such share among the rows that are left
 * without a scale, or −1 if there are none.
 */
export function scaleRows(
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  diagonal: Reals,
  maxima: Reals,
  s: Reals,
  least: f64,
  weak: bool,
  first: bool,
): f64 {
  let strongest: f64 = -1;
  for (let i = from; i < to; i++) {
    if (!weak && s[i] !== 0) continue;
    const strength = maxima[i] > 0 ? abs(diagonal[i]) / maxima[i] : 0;
    if (weak === strength > least) {
      if (!weak && strength > strongest) strongest = strength;
      continue;
    }
    s[i] = 0;
    const beyond = first ? i : i32.MAX_VALUE;
    let largest = f64x2.splat(sqrt(abs(diagonal[i])));
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end && colIdx[p] < beyond; p++) {
      const scale = s[colIdx[p]];
      const size = abs(values[p]);
      largest = f64x2.pmax(largest, f64x2.splat(weak && scale === 0 ? sqrt(size) : scale * size));
    }
    const bound = f64x2.extract_lane(largest, 0);
    s[i] = bound === 0 ? 1 : bound < 1e-300 ? 1e300 : bound > 1e300 ? 1e-300 : 1 / bound;
  }
  return strongest;
}

/** Marks with 1 the rows of diag(s)·A·diag(s) whose other entries add up to less than the diagonal's over `ratio`. */
export function markDominant(
  part: i32,
  _thread: i32,
  step: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  diagonal: Reals,
  s: Reals,
  ratio: i32,
  marks: Ints,
): void {
  for (let i = from + part * step, last = min(to, i + step); i < last; i++) {
    let room = (abs(diagonal[i]) * s[i]) / ratio;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end && room > 0; p++) {
      if (colIdx[p] !== i) room -= abs(values[p]) * s[colIdx[p]];
    }
    marks[i] = i32(room > 0);
  }
}

const ROUNDOFF: f64 = f64.EPSILON / 2;

/** Sets y = Ax. */
export function multiplyOne(
  part: i32,
  _thread: i32,
  step: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  x: Reals,
  y: Reals,
): void {
  for (let i = from + part * step, last = min(to, i + step); i < last; i++) {
    let sum: f64 = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += values[p] * x[colIdx[p]];
    y[i] = sum;
  }
}

/**
 * Sets y = Ax and terms = |A||x|. In a long row the rounding errors of the partial sums can outgrow those of the terms,
 * so they are collected (Knuth's two-sum) and added to y. `withSums`, the terms are raised to that error over ε.
 */
export function multiplyWithTerms(
  part: i32,
  _thread: i32,
  step: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  x: Reals,
  y: Reals,
  terms: Reals,
  withSums: bool,
): void {
  for (let i = from + part * step, last = min(to, i + step); i < last; i++) {
    let sum: f64 = 0;
    let size: f64 = 0;
    let error: f64 = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const term = values[p] * x[colIdx[p]];
      const next = sum + term;
      const taken = next - sum;
      error += sum - (next - taken) + (term - taken);
      sum = next;
      size += abs(term);
    }
    y[i] = sum + error;
    terms[i] = withSums && abs(error) > ROUNDOFF * size ? abs(error) / ROUNDOFF : size;
  }
}

/** Copies `count` numbers to every fourth place from x on. */
export function interleave(source: Reals, count: i32, x: Reals): void {
  for (let i = 0; i < count; i++) x[4 * i] = source[i];
}

/**
 * Sets y = Ax for `groups` of four interleaved vectors with `cols` entries, each of which has parts of its own. In y
 * each vector's `rows` lie together.
 */
export function multiplyFour(
  part: i32,
  _thread: i32,
  step: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  groups: i32,
  rows: i32,
  cols: i32,
  x: Reals,
  y: Reals,
): void {
  const group = x.from(4 * (part % groups) * cols);
  const products = y.from(4 * (part % groups) * rows);
  for (let i = from + (part / groups) * step, last = min(to, i + step); i < last; i++) {
    let low = f64x2.splat(0);
    let high = low;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const entry = f64x2.splat(values[p]);
      const four = group.from(4 * colIdx[p]);
      low = f64x2.add(low, f64x2.mul(entry, four.low(0)));
      high = f64x2.add(high, f64x2.mul(entry, four.low(2)));
    }
    const sums = products.from(i);
    sums[0] = f64x2.extract_lane(low, 0);
    sums[rows] = f64x2.extract_lane(low, 1);
    sums[2 * rows] = f64x2.extract_lane(high, 0);
    sums[3 * rows] = f64x2.extract_lane(high, 1);
  }
}
