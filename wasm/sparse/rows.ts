// Passes over the rows `from` up to `to` of a CSR matrix, of whose entries only those rows' need to be in memory. A
// kernel that takes a `part` does so many rows as `step` says, and threads may do the parts in any order.
import { Ints, Reals } from '../support/arrays';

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

/** The same for (i, j) and (j, i). */
function hashOf(i: u32, j: u32, value: f64): u64 {
  const place = ((min(i, j) as u64) << 32) | max(i, j);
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
    let own: u64 = 0;
    // Magnitudes are ordered as their bits are, with NaN above Infinity. Less 1, a zero is above all.
    let largest: u64 = 0;
    let smallest: u64 = -1;
    let previous = -1;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const value = values[p];
      const size = reinterpret<u64>(value) << 1;
      if (j <= previous) largest = -1;
      previous = j;
      largest = max(largest, size);
      smallest = min(smallest, size - 1);
      own |= reinterpret<u64>(value) & -u64(j === i);
      imbalance += inline.always(hashOf(i, j, value)) * (i64(j < i) - i64(j > i));
    }
    diagonal[i] = reinterpret<f64>(own);
    maxima[i] = previous < cols ? reinterpret<f64>(largest >> 1) : NaN;
    minima[i] = reinterpret<f64>((smallest + 1) >> 1);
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
    if (minima[i] < totals.faintest && minima[i] > 0) totals.faintest = minima[i];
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
