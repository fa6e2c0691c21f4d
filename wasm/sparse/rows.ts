// Passes over the rows `from` up to `to` of a CSR matrix, of whose entries only those rows' need to be in memory.
import { Ints, Reals } from '../support/arrays';

/** What a survey has found so far, in the order in which src/sparse/survey.ts reads it. */
@unmanaged
class Totals {
  size: f64;
  least: f64;
  greatest: f64;
  smallest: f64;
  /** The hashes of the entries below the diagonal, less those of the entries above it. */
  imbalance: u64;
}

export function totalsBytes(): usize {
  return offsetof<Totals>();
}

export function beginSurvey(totals: Totals): void {
  totals.size = 0;
  totals.least = totals.smallest = Infinity;
  totals.greatest = -Infinity;
  totals.imbalance = 0;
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
  const place = i < j ? ((i as u64) << 32) | j : ((j as u64) << 32) | i;
  // Adding 0 makes −0 the same as 0.
  let bits = reinterpret<u64>(value + 0) + place * ROOT_3;
  bits = (bits ^ (bits >> 31)) * ROOT_5;
  bits = (bits ^ (bits >> 29)) * ROOT_7;
  return bits ^ (bits >> 32);
}

/**
 * Notes each row's diagonal entry and largest magnitude, from the start of those arrays. Returns whether all columns ascend within range, and all
 * values are finite.
 */
export function surveyRows(
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  cols: i32,
  diagonal: Reals,
  maxima: Reals,
  totals: Totals,
): bool {
  let imbalance = totals.imbalance;
  for (let i = from; i < to; i++) {
    let own: f64 = 0;
    // Magnitudes are ordered as their bits are, with NaN above Infinity.
    let largest: u64 = 0;
    let previous = -1;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const value = values[p];
      if (j <= previous) return false;
      previous = j;
      largest = max(largest, (reinterpret<u64>(value) << 1) >> 1);
      if (j === i) own = value;
      else imbalance += inline.always(hashOf(i, j, value)) * (j < i ? 1 : -1);
    }
    const size = reinterpret<f64>(largest);
    if (previous >= cols || !(size < Infinity)) return false;
    diagonal[i - from] = own;
    maxima[i - from] = size;
    if (size > totals.size) totals.size = size;
    if (own < totals.least) totals.least = own;
    if (own > totals.greatest) totals.greatest = own;
    if (abs(own) < totals.smallest) totals.smallest = abs(own);
  }
  totals.imbalance = imbalance;
  return true;
}

/**
 * Gives a row the scale sᵢ = 1 / max(√|aᵢᵢ|, sⱼ|aᵢⱼ|). Unless `weak`, that is each row with no scale yet (sᵢ = 0) whose
 * diagonal is more than `least` of its largest entry. If `weak`, it is all the others, and a row j with no scale counts
 * as √|aᵢⱼ|. Returns the largest such share among the rows that are left without a scale, or −1 if there are none.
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
): f64 {
  let strongest: f64 = -1;
  for (let i = from; i < to; i++) {
    const strength = maxima[i] > 0 ? abs(diagonal[i]) / maxima[i] : 0;
    if (weak ? strength > least : s[i] !== 0) continue;
    if (!weak && strength <= least) {
      if (strength > strongest) strongest = strength;
      continue;
    }
    s[i] = 0;
    let largest = f64x2.splat(sqrt(abs(diagonal[i])));
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const scale = s[colIdx[p]];
      const size = abs(values[p]);
      largest = f64x2.pmax(largest, f64x2.splat(weak && scale === 0 ? sqrt(size) : scale * size));
    }
    const bound = f64x2.extract_lane(largest, 0);
    s[i] = bound === 0 ? 1 : min(1e300, max(1e-300, 1 / bound));
  }
  return strongest;
}

/** The rows of Ax, from y on. */
export function multiplyOne(from: i32, to: i32, rowPtr: Ints, colIdx: Ints, values: Reals, x: Reals, y: Reals): void {
  for (let i = from; i < to; i++) {
    let sum: f64 = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += values[p] * x[colIdx[p]];
    y[i - from] = sum;
  }
}

/** Copies `count` numbers to every fourth place from x on. */
export function interleave(source: Reals, count: i32, x: Reals): void {
  for (let i = 0; i < count; i++) x[4 * i] = source[i];
}

/** The rows of Ax for group `part` of four interleaved vectors with `cols` entries. Each vector's rows lie together in y. */
export function multiplyFour(
  part: i32,
  _thread: i32,
  from: i32,
  to: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  cols: i32,
  x: Reals,
  y: Reals,
): void {
  const rows = to - from;
  const group = x.from(4 * part * cols);
  for (let i = from; i < to; i++) {
    let low = f64x2.splat(0);
    let high = low;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const entry = f64x2.splat(values[p]);
      const four = group.from(4 * colIdx[p]);
      low = f64x2.add(low, f64x2.mul(entry, four.low(0)));
      high = f64x2.add(high, f64x2.mul(entry, four.low(2)));
    }
    const sums = y.from(4 * part * rows + i - from);
    sums[0] = f64x2.extract_lane(low, 0);
    sums[rows] = f64x2.extract_lane(low, 1);
    sums[2 * rows] = f64x2.extract_lane(high, 0);
    sums[3 * rows] = f64x2.extract_lane(high, 1);
  }
}
