// Sums A's entries and the children's contribution blocks into a front.
import { Ints, Reals, startOf } from '../support/arrays';
import { release, rounded, take } from './pool';
import { Front, GROUP, NO_FRONT, WIDE_FROM, WINDOW, Worker } from './records';
import { bytesBefore, bytesOf, cells, rowAt, TRIANGLE, tileOf, tilesFor, topOf } from './tiles';

/** Gives the worker's scratch room for a front of so many rows, and so many that are fully summed. */
function fitScratch<T>(worker: Worker, rows: i32, summed: i32): bool {
  // An odd number of cache lines keeps the columns out of each other's cache sets.
  worker.stride = (cells(tilesFor<T>(rows) + 1) & ~63) | 64;
  const bytes = worker.stride * ((summed > WIDE_FROM ? WINDOW : min(WINDOW >> 1, (summed + 7) & ~7)) + 4);
  if (bytes > worker.scratchBytes) {
    const larger = take(worker, bytes + bytes / 2);
    if (larger === 0) return false;
    release(worker, worker.scratch, worker.scratchBytes);
    worker.scratch = larger;
    worker.scratchBytes = bytes + bytes / 2;
  }
  worker.copies = changetype<Ints>(worker.column(-1));
  return true;
}

/** Lists the rows of the worker's front, and finds the children's places among them. Returns false for want of room. */
export function openFront<T>(worker: Worker): bool {
  const span = worker.span;
  const front = worker.front;
  const f = span.numberOf(front);
  const own = span.frontEnds[f] - startOf(span.frontEnds, f);
  let summed = own;
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) summed += child.summed - child.eliminated;
  const size = summed + span.restEnds[f] - startOf(span.restEnds, f);
  const header = rounded(16 * (summed as u64) + 4 * (size as u64));
  const at = fitScratch<T>(worker, size, summed) ? take(worker, header + bytesBefore<T>(summed, tilesFor<T>(size))) : 0;
  if (at === 0) return false;
  const rows = changetype<Ints>(at + 16 * summed);
  front.pivots = changetype<Reals>(at);
  front.rows = rows;
  front.columns = at + (header as usize);
  front.size = size;
  front.summed = summed;
  front.width = summed;

  let count = 0;
  for (const pivots = span.order.from(startOf(span.frontEnds, f)); count < own; count++) rows[count] = pivots[count];
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) {
    for (let i = child.eliminated; i < child.summed; i++) rows[count++] = child.rows[i];
  }
  for (const rest = span.rest.from(startOf(span.restEnds, f) - summed); count < size; count++)
    rows[count] = rest[count];
  const placeOf = worker.placeOf;
  for (let i = 0; i < size; i++) placeOf[rows[i]] = i;
  for (let i = 0; i < summed; i++) worker.copies[i] = 0;
  for (let k = 0; k < summed; k += GROUP) store<bool>(worker.growthAt(k), false);
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) {
    const places = child.places<T>();
    for (let i = child.eliminated; i < child.size; i++) places[i] = placeOf[child.rows[i]];
  }
  return true;
}

/** The first row of a child, after its delayed ones, whose place is at least `place`. Those places ascend. */
function firstPlacedFrom(child: Front, places: Ints, place: i32): i32 {
  let low = child.summed;
  let high = child.size;
  if (low === high || places[low] >= place) return low;
  if (places[high - 1] < place) return high;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (places[middle] < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where row i of a triangle that begins at row `origin` would have its column 0. */
function blockRow<T>(front: Front, i: i32): usize {
  const origin = topOf<T>(tileOf<T>(front.eliminated));
  return rowAt<T>(front.block, TRIANGLE, i - origin) - cells(origin);
}

function addTo<T>(at: usize, value: T): void {
  store<T>(at, load<T>(at) + value);
}

function addRow<T>(target: usize, source: usize, places: Ints, from: i32, to: i32): void {
  for (let j = from; j < to; j++) addTo<T>(target + cells(places[j]), load<T>(source + cells(j)));
}

/** Adds four rows that lie together in a cell of the source. */
function addFourRows<T>(r0: usize, r1: usize, r2: usize, r3: usize, source: usize, places: Ints, count: i32): void {
  const end = source + cells(count);
  if (r3 - r0 === bytesOf<T>(3)) {
    for (; source < end; source += cells(1), places = places.from(1)) {
      const at = r0 + cells(places[0]);
      v128.store(at, v128.add<T>(v128.load(at), v128.load(source)));
      if (sizeof<T>() === 8) v128.store(at, v128.add<T>(v128.load(at, 16), v128.load(source, 16)), 16);
    }
  }
  for (; source < end; source += cells(1), places = places.from(1)) {
    const column = cells(places[0]);
    addTo<T>(r0 + column, load<T>(source));
    addTo<T>(r1 + column, load<T>(source, sizeof<T>()));
    addTo<T>(r2 + column, load<T>(source, 2 * sizeof<T>()));
    addTo<T>(r3 + column, load<T>(source, 3 * sizeof<T>()));
  }
}

function targetRow<T>(front: Front, toBlock: bool, i: i32): usize {
  return toBlock ? inline.always(blockRow<T>(front, i)) : front.row<T>(i);
}

/**
 * Adds what the children have for the rows `from` up to `to`, in the fully summed columns or else in the others, leaving
 * out their delayed pivots. Returns the entries.
 */
export function addChildren<T>(front: Front, toBlock: bool, from: i32, to: i32): f64 {
  let entries: f64 = 0;
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) {
    const places = child.places<T>();
    const split = firstPlacedFrom(child, places, front.summed);
    const left = toBlock ? split : child.summed;
    const right = toBlock ? child.size : split;
    const end = firstPlacedFrom(child, places, to);
    for (let i = max(left, firstPlacedFrom(child, places, from)); i < end; ) {
      const source = inline.always(blockRow<T>(child, i));
      const r0 = targetRow<T>(front, toBlock, places[i]);
      const common = min(right, i + 1);
      if ((i & 3) !== 0 || i + 4 > end) {
        addRow<T>(r0, source, places, left, common);
        i++;
        continue;
      }
      const r1 = targetRow<T>(front, toBlock, places[i + 1]);
      const r2 = targetRow<T>(front, toBlock, places[i + 2]);
      const r3 = targetRow<T>(front, toBlock, places[i + 3]);
      addFourRows<T>(r0, r1, r2, r3, source + cells(left), places.from(left), common - left);
      if (common < right) {
        addRow<T>(r1, source + bytesOf<T>(1), places, common, min(right, i + 2));
        addRow<T>(r2, source + bytesOf<T>(2), places, common, min(right, i + 3));
        addRow<T>(r3, source + bytesOf<T>(3), places, common, min(right, i + 4));
      }
      entries += 4 * (common - left);
      i += 4;
    }
  }
  return entries;
}

/** Adds the columns that the children have delayed. Their places are out of order with the others'. */
export function addDelayed<T>(front: Front): void {
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) {
    if (child.eliminated === child.summed) continue;
    const places = child.places<T>();
    for (let i = child.eliminated; i < child.size; i++) {
      const source = blockRow<T>(child, i);
      const place = places[i];
      const target = front.row<T>(place);
      for (let j = child.eliminated, end = min(i + 1, child.summed); j < end; j++) {
        const other = places[j];
        const at = other <= place ? target + cells(other) : front.row<T>(other) + cells(place);
        addTo<T>(at, load<T>(source + cells(j)));
      }
    }
  }
}

/** Adds A's entries in the front's own columns. */
export function addEntries<T>(worker: Worker): void {
  const span = worker.span;
  const front = worker.front;
  const f = span.numberOf(front);
  const placeOf = worker.placeOf;
  const entryRows = span.entryRows;
  const values = span.entryValues;
  const rows = front.rows;
  const size = front.size;
  const width = front.width;
  for (let j = 0, own = span.frontEnds[f] - startOf(span.frontEnds, f); j < own; j++) {
    const range = span.entryRanges.from(2 * rows[j]);
    const column = front.columns + cells(j);
    for (let p = range[0], end = range[1]; p < end; p++) {
      const row = entryRows[p];
      const i = placeOf[row];
      if (i >= size || rows[i] !== row) span.stray = true;
      else addTo<T>(inline.always(rowAt<T>(column, width, i)), load<T>(values + bytesOf<T>(p)));
    }
  }
}

/** Gives back the children's blocks, and the room of the columns that were delayed. */
export function closeFront<T>(worker: Worker): void {
  const front = worker.front;
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) {
    release(worker, child.block, child.blockBytes<T>());
  }
  const width = front.eliminated;
  if (width === front.width) return;
  const tiles = tilesFor<T>(front.size);
  let to = front.columns;
  for (let t = 0; t < tiles; t++) {
    const from = front.tile<T>(t);
    const bytes = cells(min(width, topOf<T>(t + 1)));
    for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
    to += bytes;
  }
  release(worker, to, front.tile<T>(tiles) - to);
  front.width = width;
}
