// One pass over several vectors. The steps take turns on strips that fit the first-level cache, so each vector
// crosses the memory bus once.

import { index } from '../../support/addresses';
import { madd } from '../../support/simd';
import { multiplyRows } from './csr';
import { multiplyDiagonals } from './diagonals';
import { partStart } from './parts';
import { ALL_RUNNING, coefficientsOf, Kind, Step, stepBytes, sumsOf } from './step';

const STRIP_BYTES: usize = 2048;

/** The work space of a pass: a strip for each part. */
export function stripBytes(parts: usize): usize {
  return parts * STRIP_BYTES;
}

function coefficient(step: Step, term: usize, half: usize): v128 {
  return v128.load(coefficientsOf(step, term) + half);
}

/** target = Σ coefficient·source, for a number of terms that is constant where this is inlined. */
function combine(step: Step, terms: i32, target: usize, from: usize, to: usize): void {
  const x0 = step.first;
  const x1 = step.second;
  const x2 = step.third;
  const x3 = step.fourth;
  const a0 = coefficient(step, 0, 0);
  const a1 = coefficient(step, 1, 0);
  const a2 = coefficient(step, 2, 0);
  const a3 = coefficient(step, 3, 0);
  const b0 = coefficient(step, 0, 16);
  const b1 = coefficient(step, 1, 16);
  const b2 = coefficient(step, 2, 16);
  const b3 = coefficient(step, 3, 16);
  for (let at = from; at < to; at += 32) {
    let low = f64x2.mul(a0, v128.load(x0 + at));
    let high = f64x2.mul(b0, v128.load(x0 + at, 16));
    if (terms > 1) {
      low = madd(low, a1, v128.load(x1 + at));
      high = madd(high, b1, v128.load(x1 + at, 16));
    }
    if (terms > 2) {
      low = madd(low, a2, v128.load(x2 + at));
      high = madd(high, b2, v128.load(x2 + at, 16));
    }
    if (terms > 3) {
      low = madd(low, a3, v128.load(x3 + at));
      high = madd(high, b3, v128.load(x3 + at, 16));
    }
    v128.store(target + at, low);
    v128.store(target + at, high, 16);
  }
}

/** Adds xᵀy to four sums. */
function dot(sums: usize, x: usize, y: usize, from: usize, to: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let at = from; at < to; at += 64) {
    s0 = madd(s0, v128.load(x + at), v128.load(y + at));
    s1 = madd(s1, v128.load(x + at, 16), v128.load(y + at, 16));
    s2 = madd(s2, v128.load(x + at, 32), v128.load(y + at, 32));
    s3 = madd(s3, v128.load(x + at, 48), v128.load(y + at, 48));
  }
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.add(s0, s2)));
  v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.add(s1, s3)), 16);
}

/** Exchanges x and y in the lanes whose bit is set in `running`. */
function swap(running: i32, x: usize, y: usize, from: usize, to: usize): void {
  for (let half: usize = 0; half < 32; half += 16) {
    const bits = (running >> ((half as i32) >> 3)) as i64;
    const mask = i64x2(-(bits & 1), -((bits >> 1) & 1));
    for (let at = from + half; at < to; at += 32) {
      const a = v128.load(x + at);
      const b = v128.load(y + at);
      v128.store(x + at, v128.bitselect(b, a, mask));
      v128.store(y + at, v128.bitselect(a, b, mask));
    }
  }
}

function permute(order: usize, x: usize, y: usize, lanes: usize, from: usize, to: usize): void {
  if (lanes === 1) for (let k = from; k < to; k++) store<f64>(y + (k << 3), load<f64>(x + (index(order, k) << 3)));
  else {
    for (let k = from; k < to; k++) {
      const source = x + (index(order, k) << 5);
      v128.store(y + (k << 5), v128.load(source));
      v128.store(y + (k << 5), v128.load(source, 16), 16);
    }
  }
}

function product(step: Step, lanes: usize, from: usize, end: usize): void {
  const to = min(end, step.count);
  if (step.kind === Kind.Permute) permute(step.first, step.x, step.y, lanes, from, to);
  else if (step.kind === Kind.Rows) {
    if (step.single) multiplyRows<f32>(step, lanes, from, to);
    else multiplyRows<f64>(step, lanes, from, to);
  } else if (step.single) multiplyDiagonals<f32>(step, lanes, from, to);
  else multiplyDiagonals<f64>(step, lanes, from, to);
}

/** While some lanes are stopped, the result goes to the spare strip and is swapped in for the others. */
function combineRunning(step: Step, spare: usize, from: usize, to: usize): void {
  const masked = step.running !== ALL_RUNNING;
  const target = masked ? spare - from : step.y;
  if (step.count === 0) memory.fill(target + from, 0, to - from);
  else if (step.count === 1) inline.always(combine(step, 1, target, from, to));
  else if (step.count === 2) inline.always(combine(step, 2, target, from, to));
  else if (step.count === 3) inline.always(combine(step, 3, target, from, to));
  else inline.always(combine(step, 4, target, from, to));
  if (masked) swap(step.running, step.y, target, from, to);
}

/** Runs `count` steps, each with room for `mostParts`, on one part of the rows. */
export function pass(
  part: usize,
  _thread: usize,
  parts: usize,
  mostParts: usize,
  steps: usize,
  count: usize,
  rows: usize,
  lanes: usize,
  strips: usize,
): void {
  const rowBytes = lanes << 3;
  const stride = stepBytes(mostParts);
  const end = partStart(rows, part + 1, parts) * rowBytes;
  for (let k: usize = 0; k < count; k++) {
    const sums = sumsOf(changetype<Step>(steps + k * stride), part);
    v128.store(sums, f64x2.splat(0));
    v128.store(sums, f64x2.splat(0), 16);
  }
  for (let from = partStart(rows, part, parts) * rowBytes; from < end; from += STRIP_BYTES) {
    const to = min(from + STRIP_BYTES, end);
    for (let k: usize = 0; k < count; k++) {
      const step = changetype<Step>(steps + k * stride);
      if (step.kind === Kind.Combine) combineRunning(step, strips + stripBytes(part), from, to);
      else if (step.kind === Kind.Dot) dot(sumsOf(step, part), step.x, step.y, from, to);
      else if (step.kind === Kind.Swap) swap(step.running, step.x, step.y, from, to);
      else product(step, lanes, from / rowBytes, to / rowBytes);
    }
  }
}
