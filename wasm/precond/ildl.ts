// Incomplete LDLᵀ with rook pivoting, after Greif, He and Liu, "SYM-ILDL", ACM TOMS 44 (2017).
import { Ints, NO_INTS, NO_REALS, Reals } from '../support/arrays';
import { hasRoom, supply, take } from './ildl/arena';
import { beginDropping, choose, limit, places, s } from './ildl/dropping';
import {
  append,
  beginComplement,
  Column,
  ENTRY_BYTES,
  eliminate,
  form,
  LIVE_BYTES,
  Live,
  NODE_BYTES,
  newColumn,
  newLive,
  shift,
} from './ildl/schur';

export { supply };

/** A diagonal entry is a pivot if it is at least this share of its column's largest: (1 + √17)/8. */
const ALPHA: f64 = 0.6403882032022076;
/** Relative to A, a pivot below this cannot be told from rounding errors. */
const TINY: f64 = 1e-14;
/** Growth past this, relative to A, has left nothing of A in a column, and would soon leave the range of f32. */
const MAX_GROWTH: f64 = 1e20;
/** Below this a reciprocal may overflow. */
const SMALLEST: f64 = 1e-300;

let n = 0;
/** How many rows are eliminated. They lead `order`. */
let k = 0;
export let entries: f64 = 0;
export let negativePivots = 0;
export let replacedPivots = 0;
/** Whether any nonzero has been dropped. */
export let dropped = false;
/** The bytes that must be supplied before the next step, or 0. */
export let wanted: f64 = 0;
let modified = false;
let order = NO_INTS;
let position = NO_INTS;
let inverseDiagonal = NO_REALS;
let inverseCoupling = NO_REALS;
/** The address of each column of L. */
let columns = NO_INTS;
let pair = NO_REALS;
/** One more than each row's place in a column; 0 between uses. */
let slot = NO_INTS;
let firstColumn = changetype<Column>(0);
let secondColumn = changetype<Column>(0);

/** The bytes to supply, zeroed, before `begin`. */
export function workBytes(size: i32): f64 {
  return 77 * (size as f64) + 256;
}

/** `rowOrder` is changed as pivots are chosen. `inverse` receives the diagonal of D⁻¹, and then the entries beside it. */
export function begin(
  size: i32,
  rowPtr: Ints,
  colIdx: Ints,
  values: Reals,
  scales: Reals,
  rowOrder: Ints,
  inverse: Reals,
  dropTolerance: f64,
  most: i32,
  compensates: bool,
): void {
  n = size;
  modified = compensates;
  order = rowOrder;
  inverseDiagonal = inverse;
  inverseCoupling = inverse.from(n);
  beginComplement(n, rowPtr, colIdx, values);
  beginDropping(n, scales, dropTolerance, most);
  firstColumn = newColumn(n);
  secondColumn = newColumn(n);
  pair = changetype<Reals>(take(8 * n));
  slot = changetype<Ints>(take(4 * n));
  columns = changetype<Ints>(take(4 * n));
  position = changetype<Ints>(take(4 * n));
  for (let place = 0; place < n; place++) position[order[place]] = place;
}

/** Gives row i the next place in the order, and a column of L with room for `count` entries. */
function takeRow(i: i32, count: i32, inverse: f64): Live {
  order[position[i]] = order[k];
  position[order[k]] = position[i];
  order[k] = i;
  position[i] = k;
  eliminate(i);
  const column = newLive(count);
  entries += count;
  inverseDiagonal[k] = inverse;
  columns[k++] = changetype<i32>(column);
  return column;
}

/** Whether entry (i, j) of the Schur complement can be divided by. */
function isUsable(entry: f64, i: i32, j: i32): bool {
  const relative = abs(entry) * s[i] * s[j];
  return relative > TINY && relative < MAX_GROWTH && abs(entry) > SMALLEST;
}

/** Eliminates row i with a pivot of the size of its entries in A, and an empty column of L. */
function replacePivot(i: i32): void {
  const inverse = s[i] * s[i];
  takeRow(i, 0, inverse > SMALLEST && inverse < 1 / SMALLEST ? inverse : 1);
  replacedPivots++;
}

/** Moves each dropped entry to the diagonal of its row and of its column, unless that ruins the pivot it returns. */
function compensate(column: Column, kept: i32): f64 {
  const lost = pair;
  memory.copy(changetype<usize>(lost), changetype<usize>(column.values), 8 * column.count);
  for (let r = 0; r < kept; r++) lost[places[r]] = 0;
  let d = column.diagonal;
  for (let q = 0; q < column.count; q++) d += lost[q];
  if (d / column.diagonal < 0.25) return column.diagonal;
  for (let q = 0; q < column.count; q++) shift[column.rows[q]] = shift[column.rows[q]] + lost[q];
  return d;
}

function pivotOn(column: Column): void {
  const j = column.index;
  if (!isUsable(column.diagonal, j, j) || !(column.sum < Infinity)) {
    replacePivot(j);
    return;
  }
  const rows = column.rows;
  const values = column.values;
  const kept = choose(rows, values, column.count, column.sum, abs(column.diagonal) * s[j]);
  if (kept < column.count) dropped = true;
  const d = modified ? compensate(column, kept) : column.diagonal;
  const live = takeRow(j, kept, 1 / d);
  for (let r = 0; r < kept; r++) append(live, rows[places[r]], values[places[r]] / d, values[places[r]]);
  if (d < 0) negativePivots++;
}

/** Extends `first` to the rows of both columns and puts `second` beside it in `pair`. Takes out their common entry. */
function align(first: Column, second: Column): f64 {
  const rows = first.rows;
  const values = first.values;
  for (let q = 0; q < first.count; q++) {
    slot[rows[q]] = q + 1;
    pair[q] = 0;
  }
  const common = values[slot[second.index] - 1];
  values[slot[second.index] - 1] = 0;
  for (let q = 0; q < second.count; q++) {
    const i = second.rows[q];
    if (i === first.index) continue;
    if (slot[i] === 0) {
      rows[first.count] = i;
      values[first.count] = 0;
      slot[i] = ++first.count;
    }
    pair[slot[i] - 1] = second.values[q];
  }
  for (let q = 0; q < first.count; q++) slot[rows[q]] = 0;
  return common;
}

/** Sets the entries that are dropped from row j's column of L to zero, and returns how many stay. */
function thin(j: i32, rows: Ints, l: Reals, count: i32): i32 {
  let norm: f64 = 0;
  for (let q = 0; q < count; q++) norm += abs(l[q]);
  const kept = choose(rows, l, count, norm, s[j]);
  for (let q = 0, r = 0; q < count; q++) {
    if (r < kept && places[r] === q) r++;
    else if (l[q] !== 0) {
      l[q] = 0;
      dropped = true;
    }
  }
  return kept;
}

/** Eliminates the block b·[a 1; 1 c] of two columns. |a| and |c| are below ALPHA, so one eigenvalue is negative. */
function pivotOnPair(first: Column, second: Column): void {
  const b = align(first, second);
  if (!isUsable(b, first.index, second.index) || !(first.sum + second.sum < Infinity)) {
    replacePivot(first.index);
    return;
  }
  const rows = first.rows;
  const count = first.count;
  const x = first.values;
  const y = pair;
  const a = first.diagonal / b;
  const c = second.diagonal / b;
  const inverse = 1 / (b * (a * c - 1));
  for (let q = 0; q < count; q++) {
    const left = x[q];
    x[q] = (c * left - y[q]) * inverse;
    y[q] = (a * y[q] - left) * inverse;
  }
  inverseCoupling[k] = -inverse;
  const ofFirst = takeRow(first.index, thin(first.index, rows, x, count), c * inverse);
  const ofSecond = takeRow(second.index, thin(second.index, rows, y, count), a * inverse);
  for (let q = 0; q < count; q++) {
    append(ofFirst, rows[q], x[q], b * (a * x[q] + y[q]));
    append(ofSecond, rows[q], y[q], b * (x[q] + c * y[q]));
  }
  negativePivots++;
}

/** Whether two columns of L can be made from so many entries. If not, it sets `wanted`. */
function fits(count: i32): bool {
  const bytes = 2 * (LIVE_BYTES + 8 + (ENTRY_BYTES + 2 * NODE_BYTES) * (min(count, limit) as f64));
  wanted = hasRoom(bytes) ? 0 : bytes;
  return wanted === 0;
}

/**
 * Eliminates one pivot, or none if memory is wanted, and returns the entries visited. The rook moves to ever larger
 * entries until it finds a stable 1×1 or 2×2 block.
 */
function step(): f64 {
  let column = firstColumn;
  let other = secondColumn;
  let visited = form(order[k], column) as f64;
  while (abs(column.diagonal) < ALPHA * column.largest) {
    visited += form(column.largestRow, other);
    if (other.largest <= column.largest && abs(other.diagonal) < ALPHA * column.largest) {
      if (fits(column.count + other.count)) pivotOnPair(column, other);
      return visited;
    }
    const left = column;
    column = other;
    other = left;
  }
  if (fits(column.count)) pivotOn(column);
  return visited;
}

/** Goes on until it has visited about `budget` entries or wants memory. Returns how many rows are left. */
export function advance(budget: f64): i32 {
  wanted = 0;
  while (k < n && budget > 0 && wanted === 0) budget -= step() + 32;
  return n - k;
}

/** Copies the columns of L from `from` on, as many as fit in `room` entries, with their final rows. Returns their end. */
export function collect(from: i32, room: i32, lengths: Ints, colIdx: Ints, values: Reals): i32 {
  let written = 0;
  for (; from < n; from++) {
    // Every row is eliminated, so the live part begins where the column ends.
    const column = changetype<Live>(columns[from]);
    const start = changetype<usize>(column) + LIVE_BYTES;
    const count = ((changetype<usize>(column.values) - start) >> 3) as i32;
    if (written + count > room) break;
    const rows = column.rows.from(-count);
    for (let p = 0; p < count; p++) {
      colIdx[written] = position[rows[p]];
      values[written++] = changetype<Reals>(start)[p];
    }
    lengths[from] = count;
  }
  return from;
}
