// Makes a plan, copies half of A into it, and reports on it.
import { Ints, NONE, Reals, startOf } from '../support/arrays';
import { negligible } from './pivoting';
import { SMALL_LISTS_BYTES } from './pool';
import { BAND, DEPTH, Front, LANE_BYTES, Plan } from './records';
import { bytesOf, cells } from './tiles';

const PLAN_BYTES: usize = (offsetof<Plan>() | 63) + 1;

export function planBytes(fronts: i32, lanes: i32): f64 {
  return (PLAN_BYTES as f64) + (LANE_BYTES as f64) * lanes + (offsetof<Front>() as f64) * fronts;
}

/** Takes zeroed memory of `planBytes`. */
export function beginPlan(plan: Plan, single: bool, rows: i32, lanes: i32, threshold: f64, lastResort: f64): void {
  plan.single = single;
  plan.size = rows;
  plan.laneCount = lanes;
  plan.busy = lanes;
  plan.lanes = changetype<usize>(plan) + PLAN_BYTES;
  plan.fronts = plan.lanes + LANE_BYTES * lanes;
  plan.threshold = threshold;
  plan.lastResort = lastResort;
}

/** Takes the span of fronts and the analysis. */
export function setTree(
  plan: Plan,
  first: i32,
  end: i32,
  order: Ints,
  frontEnds: Ints,
  parents: Ints,
  restEnds: Ints,
  rest: Ints,
): void {
  plan.first = first;
  plan.unseen = first;
  plan.end = end;
  plan.order = order;
  plan.frontEnds = frontEnds;
  plan.restEnds = restEnds;
  plan.rest = rest;
  for (let f = end - 1; f >= 0; f--) {
    if (parents[f] === NONE) continue;
    const front = plan.front(f);
    const parent = plan.front(parents[f]);
    front.parent = parent;
    front.sibling = parent.child;
    parent.child = front;
    parent.waiting += (f >= first) as i32;
    parent.inner = parent.waiting > 0;
  }
  for (let f = 0; startOf(frontEnds, f) < plan.size; f++) if (parents[f] !== NONE) plan.front(parents[f]).children++;
}

/** The pieces of a finished front that its parent needs: its record (0), its rows (1) and its block (2). */
export function pieceAt(plan: Plan, f: i32, piece: i32): usize {
  const front = plan.front(f);
  return piece === 0 ? changetype<usize>(front) : piece === 1 ? changetype<usize>(front.rows) : front.block;
}

export function pieceBytes(plan: Plan, f: i32, piece: i32): f64 {
  const front = plan.front(f);
  if (piece < 2) return piece === 0 ? (offsetof<Front>() as i32) : 4 * front.size;
  return (plan.single ? front.blockBytes<f32>() : front.blockBytes<f64>()) as f64;
}

/** Takes copies of those pieces, from another memory. */
export function adopt(plan: Plan, f: i32, record: Front, rows: Ints, block: usize): void {
  const front = plan.front(f);
  front.size = record.size;
  front.summed = record.summed;
  front.eliminated = record.eliminated;
  front.rows = rows;
  front.block = block;
}

function packedBytes(): usize {
  return cells(BAND * (DEPTH + 2));
}

export function laneBytes(rows: i32): f64 {
  return ((packedBytes() + SMALL_LISTS_BYTES) as f64) + 4 * (rows as f64);
}

/** Gives lane l zeroed memory of `laneBytes`. */
export function beginLane(plan: Plan, l: i32, memory: usize): void {
  const lane = plan.lane(l);
  lane.plan = plan;
  lane.laxest = plan.threshold;
  lane.post(1);
  lane.packed = memory;
  lane.small = changetype<Ints>(memory + packedBytes());
  lane.placeOf = changetype<Ints>(memory + packedBytes() + SMALL_LISTS_BYTES);
}

/** Says where the copy of A goes: `starts` has one place more than there are rows. Fills `position` from the order. */
export function beginEntries(plan: Plan, starts: Ints, rows: Ints, values: usize, sizes: Reals, position: Ints): void {
  starts[0] = 0;
  plan.entryStarts = starts;
  plan.entryRows = rows;
  plan.entryValues = values;
  plan.rowSizes = sizes;
  for (let k = 0; k < plan.size; k++) position[plan.order[k]] = k;
}

function keepRow<T>(plan: Plan, i: i32, count: i32, columns: Ints, values: Reals, scale: Reals, position: Ints): void {
  const rows = plan.entryRows;
  const kept = plan.entryValues;
  const own = position[i] < startOf(plan.frontEnds, plan.first) ? plan.size : position[i];
  const factor = scale[i];
  const least = sizeof<T>() === 4 ? negligible<T>() * negligible<T>() : 0;
  let at = plan.entryStarts[i];
  let largest = f64x2.splat(0);
  for (let p = 0; p < count; p++) {
    const j = columns[p];
    const value = values[p] * factor * scale[j];
    largest = f64x2.pmax(largest, f64x2.splat(abs(value)));
    rows[at] = j;
    store<T>(kept + bytesOf<T>(at), value as T);
    at += ((position[j] >= own) as i32) & ((abs(value) > least) as i32);
  }
  plan.entryStarts[i + 1] = at;
  plan.rowSizes[i] = f64x2.extract_lane(largest, 0);
}

/**
 * For the span, copies the nonzeros of the rows `from` up to `to` that are eliminated no earlier than their row,
 * scaled. `columns` and `values` begin at row `from`. It may write one entry past those that it keeps. Returns how
 * many are kept by now.
 */
export function keepRows(
  plan: Plan,
  from: i32,
  to: i32,
  rowPtr: Ints,
  columns: Ints,
  values: Reals,
  scale: Reals,
  position: Ints,
): i32 {
  for (let i = from; i < to; i++) {
    const p = rowPtr[i] - rowPtr[from];
    // A pivot of an earlier span may have been delayed to this one, and then its row's size is wanted.
    const count = position[i] < startOf(plan.frontEnds, plan.end) ? rowPtr[i + 1] - rowPtr[i] : 0;
    if (plan.single) keepRow<f32>(plan, i, count, columns.from(p), values.from(p), scale, position);
    else keepRow<f64>(plan, i, count, columns.from(p), values.from(p), scale, position);
  }
  return plan.entryStarts[to];
}

/** Readies the plan for another turn of `work`. Returns the bytes of a block for which there was no room. */
export function resume(plan: Plan): f64 {
  const bytes = plan.shortfall;
  plan.stop = 0;
  plan.shortfall = 0;
  return bytes;
}

export function isFinished(plan: Plan): bool {
  return plan.busy === 0;
}

export function hasStrayEntry(plan: Plan): bool {
  return plan.stray;
}

export function flopsDone(plan: Plan): f64 {
  let flops: f64 = 0;
  for (let l = 0; l < plan.laneCount; l++) flops += plan.lane(l).flops;
  return flops;
}

export function laxestThreshold(plan: Plan): f64 {
  let laxest = plan.threshold;
  for (let l = 0; l < plan.laneCount; l++) laxest = min(laxest, plan.lane(l).laxest);
  return laxest;
}
