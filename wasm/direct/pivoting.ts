// Threshold pivoting with 1×1 and 2×2 pivots within one front (Duff and Reid, 1983). Trying a candidate changes nothing.
import { NONE } from '../support/arrays';
import { Front, GROWN, Worker } from './records';
import { bytesOf, CELL, cells, tileOf, tilesFor, topOf } from './tiles';
import { mirror } from './twins';
import { formColumn } from './update';

/** Smaller entries of L are dropped, far below the rounding errors, so that no product of them is subnormal. */
export function negligible<T>(): f64 {
  return sizeof<T>() === 4 ? 1e-14 : 1e-150;
}

/** A smaller pivot is zero: its reciprocal, times an entry, might overflow. */
export function smallest<T>(): f64 {
  return sizeof<T>() === 4 ? 1e-30 : 1e-290;
}

/** The scratch columns of the candidate (0) and of its partner (1), and of their weights (2). */
function scratchColumn(worker: Worker, which: i32): usize {
  return worker.column(which - 4);
}

function largestIn<T>(front: Front, column: usize): f64 {
  let low = i32x4.splat(0);
  let high = low;
  const end = column + cells(tilesFor<T>(front.size));
  for (let at = column + cells(tileOf<T>(front.eliminated)); at < end; at += CELL) {
    low = v128.pmax<T>(low, v128.abs<T>(v128.load(at)));
    high = v128.pmax<T>(high, v128.abs<T>(v128.load(at, 16)));
  }
  low = v128.pmax<T>(low, high);
  low = v128.pmax<T>(low, v128.shuffle<u64>(low, low, 1, 0));
  if (sizeof<T>() === 4) low = v128.pmax<T>(low, v128.shuffle<u32>(low, low, 1, 0, 3, 2));
  return v128.extract_lane<T>(low, 0) as f64;
}

function trade<T>(a: usize, b: usize): void {
  const held = load<T>(a);
  store<T>(a, load<T>(b));
  store<T>(b, held);
}

/** Exchanges rows and columns i and j ≥ i of the front, and those rows of the scratch columns. */
function exchange<T>(worker: Worker, i: i32, j: i32): void {
  if (i === j) return;
  const front = worker.front;
  const upper = front.row<T>(i);
  const lower = front.row<T>(j);
  for (let c = 0; c < i; c++) trade<T>(upper + cells(c), lower + cells(c));
  for (let c = i + 1; c < j; c++) trade<T>(front.row<T>(c) + cells(i), lower + cells(c));
  trade<T>(upper + cells(i), lower + cells(j));
  const whole = tilesFor<T>(j + 1);
  for (let r = j + 1; r < topOf<T>(whole); r++) trade<T>(front.row<T>(r) + cells(i), front.row<T>(r) + cells(j));
  for (let t = whole, end = tilesFor<T>(front.size); t < end; t++) {
    const tile = front.tile<T>(t);
    trade<v128>(tile + cells(i), tile + cells(j));
    trade<v128>(tile + cells(i) + 16, tile + cells(j) + 16);
  }
  trade<i32>(changetype<usize>(front.rows.from(i)), changetype<usize>(front.rows.from(j)));
  const copy = worker.copies[i];
  worker.copies[i] = worker.copies[j];
  worker.copies[j] = j < worker.windowEnd ? copy : 0;
  const loaded = worker.applied > 0 ? worker.windowEnd - worker.windowStart : 0;
  for (let c = -2; c < loaded; c++) {
    const column = c < 0 ? scratchColumn(worker, c + 2) : worker.column(c);
    trade<T>(column + bytesOf<T>(i), column + bytesOf<T>(j));
  }
}

function combine<T>(alpha: v128, x: usize, beta: v128, y: usize): v128 {
  const sum = v128.add<T>(v128.mul<T>(alpha, v128.load(x)), v128.mul<T>(beta, v128.load(y)));
  return v128.and(sum, v128.gt<T>(v128.abs<T>(sum), v128.splat<T>(negligible<T>() as T)));
}

/** Eliminates the next row, with the given entries of D. Its column of L is αx + βy. */
function eliminate<T>(worker: Worker, diagonal: f64, beside: f64, alpha: f64, x: usize, beta: f64, y: usize): void {
  const front = worker.front;
  const k = front.eliminated++;
  const a = v128.splat<T>(alpha as T);
  const b = v128.splat<T>(beta as T);
  const width = front.width;
  let cell = front.tile<T>(tileOf<T>(k)) + cells(k);
  for (let t = tileOf<T>(k), end = tilesFor<T>(front.size); t < end; t++) {
    v128.store(cell, inline.always(combine<T>(a, x + cells(t), b, y + cells(t))));
    v128.store(cell, inline.always(combine<T>(a, x + cells(t) + 16, b, y + cells(t) + 16)), 16);
    cell += cells(min(width, topOf<T>(t + 1)));
  }
  if (abs(diagonal) + abs(beside) > GROWN) worker.noteGrowth(k);
  front.pivots[2 * k] = diagonal;
  front.pivots[2 * k + 1] = beside;
  worker.flops += ((front.size - k) as f64) * (front.size - k);
}

/** A `diagonal` of 0 makes a zero pivot, whose column of L is empty. */
function pivotOn<T>(worker: Worker, j: i32, diagonal: f64, column: usize): void {
  exchange<T>(worker, worker.front.eliminated, j);
  eliminate<T>(worker, diagonal, 0, diagonal === 0 ? 0 : 1 / diagonal, column, 0, column);
}

/** Whether a pivot with the given reciprocal of the largest entry in its columns of L is stable enough. */
function passes(worker: Worker, ratio: f64): bool {
  if (!(ratio >= worker.threshold)) {
    if (ratio > worker.nearest) worker.nearest = ratio;
    return false;
  }
  if (ratio * GROWN < 1) worker.noteGrowth(worker.front.eliminated);
  return true;
}

function isPivot<T>(worker: Worker, diagonal: f64, largest: f64): bool {
  const size = abs(diagonal);
  return size > smallest<T>() && size < f64.MAX_VALUE && passes(worker, size / largest);
}

/** Eliminates rows i and j, whose columns have been formed, if the block [a b; b c] that they make is stable. */
function tryPair<T>(worker: Worker, i: i32, j: i32, a: f64, c: f64): void {
  const front = worker.front;
  const x = scratchColumn(worker, 0);
  const y = scratchColumn(worker, 1);
  const b = load<T>(x + bytesOf<T>(j)) as f64;
  store<T>(x + bytesOf<T>(j), 0);
  store<T>(y + bytesOf<T>(i), 0);
  const product = (a / b) * (c / b);
  const beside = 1 / (b * (1 - product));
  const first = (-c / b) * beside;
  const second = (-a / b) * beside;
  const inX = largestIn<T>(front, x);
  const inY = largestIn<T>(front, y);
  const growth = max(abs(first) * inX + abs(beside) * inY, abs(beside) * inX + abs(second) * inY);
  if (!(abs(1 - product) >= 0.5 && beside !== 0 && passes(worker, 1 / growth))) return;
  const k = front.eliminated;
  exchange<T>(worker, k, i);
  exchange<T>(worker, k + 1, j === k ? i : j);
  eliminate<T>(worker, a, b, first, x, beside, y);
  eliminate<T>(worker, c, 0, second, y, beside, x);
}

/** The fully summed row with the largest entry in x, if that exceeds `least`. */
function partnerOf<T>(front: Front, x: usize, least: f64): i32 {
  let partner = NONE;
  let largest = least as T;
  for (let i = front.eliminated; i < front.summed; i++) {
    const size = abs<T>(load<T>(x + bytesOf<T>(i)));
    if (!(size > largest)) continue;
    largest = size;
    partner = i;
  }
  return partner;
}

/** Eliminates row j, its partner or both, if that is stable. With `force`, row j is otherwise taken for zero. */
export function tryRow<T>(worker: Worker, j: i32, force: bool): void {
  const front = worker.front;
  const x = scratchColumn(worker, 0);
  const y = scratchColumn(worker, 1);
  const a = formColumn<T>(worker, j, x, scratchColumn(worker, 2));
  const largest = largestIn<T>(front, x);
  if (isPivot<T>(worker, a, largest)) {
    pivotOn<T>(worker, j, a, x);
    return;
  }
  const epsilon: f64 = sizeof<T>() === 4 ? f32.EPSILON : f64.EPSILON;
  const noise = max(4 * epsilon * worker.span.rowSizes[front.rows[j]], smallest<T>());
  if (force || !(abs(a) + largest < f64.MAX_VALUE) || max(abs(a), largest) <= noise) {
    pivotOn<T>(worker, j, 0, x);
    return;
  }
  const partner = partnerOf<T>(front, x, noise);
  if (partner === NONE) return;
  const c = formColumn<T>(worker, partner, y, scratchColumn(worker, 2));
  if (isPivot<T>(worker, c, largestIn<T>(front, y))) pivotOn<T>(worker, partner, c, y);
  else tryPair<T>(worker, j, partner, a, c);
}

/** Eliminates the next row, with its diagonal entry raised if need be. A zero turns negative, as suits a constraint. */
export function raiseRow<T>(worker: Worker): void {
  const span = worker.span;
  const x = scratchColumn(worker, 0);
  const a = formColumn<T>(worker, worker.front.eliminated, x, scratchColumn(worker, 2));
  const least = span.perturbation * largestIn<T>(worker.front, x);
  span.perturbed = true;
  pivotOn<T>(worker, worker.front.eliminated, abs(a) >= least ? a : a > 0 ? least : -least, x);
}

/** Eliminates the twins j and j + 1, whose block [a b; b ±a] is one complex pivot, if that is stable. */
export function tryTwins<T>(worker: Worker, j: i32): void {
  const front = worker.front;
  const k = front.eliminated;
  const x = scratchColumn(worker, 0);
  const y = scratchColumn(worker, 1);
  const a = formColumn<T>(worker, j, x, scratchColumn(worker, 2));
  const c = worker.span.twinSign * a;
  // A Hermitian matrix has a real diagonal.
  const b = worker.span.twinSign > 0 ? 0 : (load<T>(x + bytesOf<T>(j + 1)) as f64);
  store<T>(x + bytesOf<T>(j + 1), 0);
  const size = max(abs(a), abs(b));
  if (!isPivot<T>(worker, size, largestIn<T>(front, x))) return;
  const first = tileOf<T>(k);
  mirror<T>(worker.span, x + cells(first), y + cells(first), tilesFor<T>(front.size) - first, CELL);
  exchange<T>(worker, k, j);
  exchange<T>(worker, k + 1, j + 1);
  const beside = abs(b) > negligible<T>() * size ? b : 0;
  const squares = size * ((a / size) * (a / size) + (beside / size) * (beside / size));
  eliminate<T>(worker, a, beside, a / size / squares, x, beside / size / squares, y);
  eliminate<T>(worker, c, 0, c / size / squares, y, beside / size / squares, x);
}
