// Copies half of A into a span: of each row, the entries that are eliminated no earlier than it, scaled.
import { Ints, Reals, startOf } from '../support/arrays';
import { negligible } from './pivoting';
import { SpanState } from './records';
import { bytesOf } from './tiles';

/** Says where the copy goes, which has `room` for so many entries. Fills `position` from the order. */
export function beginEntries(
  span: SpanState,
  ranges: Ints,
  rows: Ints,
  values: usize,
  room: i32,
  sizes: Reals,
  position: Ints,
): void {
  span.entryRanges = ranges;
  span.entryRows = rows;
  span.entryValues = values;
  span.entryRoom = room;
  span.rowSizes = sizes;
  for (let k = 0; k < span.size; k++) position[span.order[k]] = k;
}

/** Moves the entries that are kept to the start of `columns` and `values`, in type T. Returns their number. */
function sift<T>(
  span: SpanState,
  from: i32,
  to: i32,
  rowPtr: Ints,
  columns: Ints,
  values: Reals,
  scale: Reals,
  position: Ints,
): i32 {
  const least = sizeof<T>() === 4 ? negligible<T>() * negligible<T>() : 0;
  let kept = 0;
  for (let i = from, p = 0; i < to; i++) {
    const own = position[i] < startOf(span.frontEnds, span.first) ? span.size : position[i];
    const factor = scale[i];
    const end = rowPtr[i + 1] - rowPtr[from];
    let largest = f64x2.splat(0);
    span.entryRanges[2 * i] = kept;
    // A pivot of an earlier span may have been delayed to this one, and then its row's size is wanted.
    if (position[i] >= startOf(span.frontEnds, span.end)) p = end;
    for (; p < end; p++) {
      const j = columns[p];
      const value = values[p] * factor * scale[j];
      largest = f64x2.pmax(largest, f64x2.splat(abs(value)));
      columns[kept] = j;
      store<T>(changetype<usize>(values) + bytesOf<T>(kept), value as T);
      kept += ((position[j] >= own) as i32) & ((abs(value) > least) as i32);
    }
    span.entryRanges[2 * i + 1] = kept;
    span.rowSizes[i] = f64x2.extract_lane(largest, 0);
  }
  return kept;
}

/** Copies whole words. `memory.copy` may go byte by byte on a shared memory. */
function copyWords(to: usize, from: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
  for (; at < bytes; at += 4) store<i32>(to + at, load<i32>(from + at));
}

/** Copies the rows from `cuts[part]` to the next cut. `columns` and `values` are a buffer, indexed like A's own. */
export function keepRows(
  part: i32,
  _thread: i32,
  span: SpanState,
  cuts: Ints,
  rowPtr: Ints,
  columns: Ints,
  values: Reals,
  scale: Reals,
  position: Ints,
): void {
  const from = cuts[part];
  const to = cuts[part + 1];
  columns = columns.from(rowPtr[from]);
  values = values.from(rowPtr[from]);
  const count = span.single
    ? sift<f32>(span, from, to, rowPtr, columns, values, scale, position)
    : sift<f64>(span, from, to, rowPtr, columns, values, scale, position);
  const at = atomic.sub<i32>(changetype<usize>(span), count, offsetof<SpanState>('entryRoom')) - count;
  if (at < 0) return;
  const width: usize = span.single ? 4 : 8;
  copyWords(changetype<usize>(span.entryRows.from(at)), changetype<usize>(columns), 4 * count);
  copyWords(span.entryValues + width * at, changetype<usize>(values), width * count);
  for (let k = 2 * from; k < 2 * to; k++) span.entryRanges[k] += at;
}

/** Whether more was to be kept than half of a symmetric matrix. */
export function hasTooManyEntries(span: SpanState): bool {
  return span.entryRoom < 0;
}
