// Makes a span, copies half of A into it, and reports on it.
import { Ints, NONE, Reals, startOf } from '../support/arrays';
import { negligible } from './pivoting';
import { SMALL_LISTS_BYTES } from './pool';
import { BAND, DEPTH, Front, SpanState, WORKER_BYTES } from './records';
import { bytesOf, cells } from './tiles';

const SPAN_BYTES: usize = (offsetof<SpanState>() | 63) + 1;

export function spanBytes(fronts: i32, workers: i32): f64 {
  return (SPAN_BYTES as f64) + (WORKER_BYTES as f64) * workers + (offsetof<Front>() as f64) * fronts;
}

/** Takes zeroed memory of `spanBytes`. */
export function beginSpan(
  span: SpanState,
  single: bool,
  rows: i32,
  workers: i32,
  threshold: f64,
  lastResort: f64,
  twinSign: i32,
): void {
  span.single = single;
  span.size = rows;
  span.workerCount = workers;
  span.busy = workers;
  span.workers = changetype<usize>(span) + SPAN_BYTES;
  span.fronts = span.workers + WORKER_BYTES * workers;
  span.threshold = threshold;
  span.lastResort = lastResort;
  span.twinSign = twinSign;
}

/** Takes the span of fronts and the analysis. */
export function setTree(
  span: SpanState,
  first: i32,
  end: i32,
  order: Ints,
  frontEnds: Ints,
  parents: Ints,
  restEnds: Ints,
  rest: Ints,
): void {
  span.first = first;
  span.unseen = first;
  span.end = end;
  span.order = order;
  span.frontEnds = frontEnds;
  span.restEnds = restEnds;
  span.rest = rest;
  for (let f = end - 1; f >= 0; f--) {
    if (parents[f] === NONE) continue;
    const front = span.front(f);
    const parent = span.front(parents[f]);
    front.parent = parent;
    front.sibling = parent.child;
    parent.child = front;
    parent.waiting += (f >= first) as i32;
    parent.inner = parent.waiting > 0;
  }
  for (let f = 0; startOf(frontEnds, f) < span.size; f++) if (parents[f] !== NONE) span.front(parents[f]).children++;
}

/** The pieces of a finished front that its parent needs: its record (0), its rows (1) and its block (2). */
export function pieceAt(span: SpanState, f: i32, piece: i32): usize {
  const front = span.front(f);
  return piece === 0 ? changetype<usize>(front) : piece === 1 ? changetype<usize>(front.rows) : front.block;
}

export function pieceBytes(span: SpanState, f: i32, piece: i32): f64 {
  const front = span.front(f);
  if (piece < 2) return piece === 0 ? (offsetof<Front>() as i32) : 4 * front.size;
  return (span.single ? front.blockBytes<f32>() : front.blockBytes<f64>()) as f64;
}

/** Takes copies of those pieces, from another memory. */
export function adopt(span: SpanState, f: i32, record: Front, rows: Ints, block: usize): void {
  const front = span.front(f);
  front.twins = record.twins;
  front.size = record.size;
  front.summed = record.summed;
  front.eliminated = record.eliminated;
  front.rows = rows;
  front.block = block;
}

function packedBytes(): usize {
  return cells((BAND + 1) * (DEPTH + 2));
}

export function workerBytes(rows: i32): f64 {
  return ((packedBytes() + SMALL_LISTS_BYTES) as f64) + 4 * (rows as f64);
}

/** Gives worker l zeroed memory of `workerBytes`. */
export function beginWorker(span: SpanState, l: i32, memory: usize): void {
  const worker = span.worker(l);
  worker.span = span;
  worker.laxest = span.threshold;
  worker.post(1);
  worker.packed = memory;
  worker.small = changetype<Ints>(memory + packedBytes());
  worker.placeOf = changetype<Ints>(memory + packedBytes() + SMALL_LISTS_BYTES);
}

/** Says where the copy of A goes: `starts` has one place more than there are rows. Fills `position` from the order. */
export function beginEntries(
  span: SpanState,
  starts: Ints,
  rows: Ints,
  values: usize,
  sizes: Reals,
  position: Ints,
): void {
  starts[0] = 0;
  span.entryStarts = starts;
  span.entryRows = rows;
  span.entryValues = values;
  span.rowSizes = sizes;
  for (let k = 0; k < span.size; k++) position[span.order[k]] = k;
}

function keepRow<T>(
  span: SpanState,
  i: i32,
  count: i32,
  columns: Ints,
  values: Reals,
  scale: Reals,
  position: Ints,
): void {
  const rows = span.entryRows;
  const kept = span.entryValues;
  const own = position[i] < startOf(span.frontEnds, span.first) ? span.size : position[i];
  const factor = scale[i];
  const least = sizeof<T>() === 4 ? negligible<T>() * negligible<T>() : 0;
  let at = span.entryStarts[i];
  let largest = f64x2.splat(0);
  for (let p = 0; p < count; p++) {
    const j = columns[p];
    const value = values[p] * factor * scale[j];
    largest = f64x2.pmax(largest, f64x2.splat(abs(value)));
    rows[at] = j;
    store<T>(kept + bytesOf<T>(at), value as T);
    at += ((position[j] >= own) as i32) & ((abs(value) > least) as i32);
  }
  span.entryStarts[i + 1] = at;
  span.rowSizes[i] = f64x2.extract_lane(largest, 0);
}

/**
 * For the span, copies the nonzeros of the rows `from` up to `to` that are eliminated no earlier than their row,
 * scaled. `columns` and `values` begin at row `from`. It may write one entry past those that it keeps. Returns how
 * many are kept by now.
 */
export function keepRows(
  span: SpanState,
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
    const count = position[i] < startOf(span.frontEnds, span.end) ? rowPtr[i + 1] - rowPtr[i] : 0;
    if (span.single) keepRow<f32>(span, i, count, columns.from(p), values.from(p), scale, position);
    else keepRow<f64>(span, i, count, columns.from(p), values.from(p), scale, position);
  }
  return span.entryStarts[to];
}

/** Readies the span for another turn of `work`. Returns the bytes of a block for which there was no room. */
export function resume(span: SpanState): f64 {
  const bytes = span.shortfall;
  span.stop = 0;
  span.shortfall = 0;
  return bytes;
}

export function isFinished(span: SpanState): bool {
  return span.busy === 0;
}

export function hasStrayEntry(span: SpanState): bool {
  return span.stray;
}

export function flopsDone(span: SpanState): f64 {
  let flops: f64 = 0;
  for (let l = 0; l < span.workerCount; l++) flops += span.worker(l).flops;
  return flops;
}

export function laxestThreshold(span: SpanState): f64 {
  let laxest = span.threshold;
  for (let l = 0; l < span.workerCount; l++) laxest = min(laxest, span.worker(l).laxest);
  return laxest;
}
