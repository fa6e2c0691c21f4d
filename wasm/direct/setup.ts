// Makes a span, and reports on it.
import { Ints, NONE, startOf } from '../support/arrays';
import { PANEL_BYTES } from './panel';
import { SMALL_LISTS_BYTES } from './pool';
import { PRODUCT_BYTES } from './product';
import { Front, GROUP, NO_FRONT, SpanState, WORKER_BYTES } from './records';

const SPAN_BYTES: usize = (offsetof<SpanState>() | 63) + 1;

export function spanBytes(fronts: i32, workers: i32): f64 {
  return (SPAN_BYTES as f64) + (WORKER_BYTES as f64) * workers + (offsetof<Front>() as f64) * fronts;
}

/** Takes zeroed memory of `spanBytes`. */
export function beginSpan(
  span: SpanState,
  single: bool,
  roundedRows: i32,
  rows: i32,
  workers: i32,
  threshold: f64,
  lastResort: f64,
  perturbation: f64,
  twinSign: i32,
): void {
  span.single = single;
  span.roundedRows = roundedRows;
  span.size = rows;
  span.workerCount = workers;
  span.busy = workers;
  span.workers = changetype<usize>(span) + SPAN_BYTES;
  span.fronts = span.workers + WORKER_BYTES * workers;
  span.threshold = threshold;
  span.lastResort = lastResort;
  span.perturbation = perturbation;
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

export function workerBytes(rows: i32): f64 {
  return ((PRODUCT_BYTES + PANEL_BYTES + SMALL_LISTS_BYTES) as f64) + 4 * (rows as f64) + rows / GROUP + 2;
}

/** Gives worker l zeroed memory of `workerBytes`. */
export function beginWorker(span: SpanState, l: i32, memory: usize): void {
  const worker = span.worker(l);
  worker.span = span;
  worker.laxest = span.threshold;
  worker.post(1);
  worker.product = memory;
  worker.panel = memory + PRODUCT_BYTES;
  worker.small = changetype<Ints>(worker.panel + PANEL_BYTES);
  worker.placeOf = changetype<Ints>(worker.panel + PANEL_BYTES + SMALL_LISTS_BYTES);
  worker.growth = changetype<usize>(worker.placeOf.from(span.size));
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

export function isPerturbed(span: SpanState): bool {
  return span.perturbed;
}

/** The front that the first worker is at, and the parts of its stage that are open. They serve to trace one thread. */
export function frontInHand(span: SpanState): i32 {
  return span.worker(0).front === NO_FRONT ? span.first : span.numberOf(span.worker(0).front);
}

export function partsInHand(span: SpanState): i32 {
  return load<i32>(span.worker(0).unclaimed());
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
