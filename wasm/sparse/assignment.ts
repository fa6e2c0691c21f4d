// The assignment problem: a column for each row, at the least cost in all. Each row in turn takes the shortest path of
// exchanges to a free column, by Dijkstra's method on costs that prices on rows and columns keep from being negative.
// An entry's cost is how many whole times the factor `grain` it lies below 1, so that many paths tie and a search soon
// meets a free column.
import { Ints, NO_INTS, NO_REALS, NONE, Reals } from '../support/arrays';

/** The cost of an entry that may not be used. */
const FORBIDDEN = 1 << 30;
/** A diagonal entry from this size on is matched without a look at the others. */
const STRONG: f64 = 0.01;
/** The most by which a sum of three of the logarithms below is off. */
const LOG_ERROR: f64 = 0.025;

let size = 0;
let rowPtr = NO_INTS;
let colIdx = NO_INTS;
let values = NO_REALS;
let rowScales = NO_REALS;
let columnScales = NO_REALS;
let grain: f64 = 0;
let columnOf = NO_INTS;
let rowOf = NO_INTS;
/** A row's costs are made when it is first looked at. Until then its first is NONE. */
let costs = NO_INTS;
/** A row's and a column's price add up to no more than their entry's cost, and to just that if it is assigned. */
let rowPrices = NO_INTS;
let columnPrices = NO_INTS;
/** For each column in a search: how far it is, and the row that reaches it. NONE marks one that leads to no free column. */
let distances = NO_INTS;
let reachedFrom = NO_INTS;
/** The columns whose distance is final, in its order, and those whose distance may yet shrink. */
let settled = NO_INTS;
let settledCount = 0;
let open = NO_INTS;
let openCount = 0;
/** The nearest free column so far, and its distance. */
let goal = NONE;
let bound = FORBIDDEN;

/** The entries and columns that have been looked at. */
export let effort: f64 = 0;
/** Whether a price is not 0. */
export let isPriced = false;

export function workBytes(rows: i32, entries: i32): f64 {
  return 24 * f64(rows) + 4 * f64(entries + 1);
}

/** Takes work space, a square matrix with its scales, and room for each row's column and each column's row. */
export function begin(
  work: Ints,
  rows: i32,
  pointers: Ints,
  columns: Ints,
  entries: Reals,
  row: Reals,
  column: Reals,
  factor: f64,
  columnsFound: Ints,
  rowsFound: Ints,
): void {
  size = rows;
  rowPtr = pointers;
  colIdx = columns;
  values = entries;
  rowScales = row;
  columnScales = column;
  grain = factor;
  columnOf = columnsFound;
  rowOf = rowsFound;
  rowPrices = work;
  columnPrices = rowPrices.from(rows);
  distances = columnPrices.from(rows);
  reachedFrom = distances.from(rows);
  settled = reachedFrom.from(rows);
  open = settled.from(rows);
  costs = open.from(rows);
  for (let i = 0; i < rows; i++) {
    rowPrices[i] = columnPrices[i] = 0;
    distances[i] = FORBIDDEN;
    columnOf[i] = rowOf[i] = costs[pointers[i]] = NONE;
  }
}

/** An entry's scaled magnitude. The smaller scale goes first, so that nothing overflows. */
function sizeOf(entry: f64, r: f64, c: f64): f64 {
  return r < c ? abs(entry) * r * c : abs(entry) * c * r;
}

/** Nearly log₂x: the exponent, and a parabola in the fraction. */
function logOf(x: f64): f64 {
  const linear = f64(i32(reinterpret<i64>(x) >> 32)) / 0x100000 - 1023;
  const fraction = linear - floor(linear);
  return linear + 0.346 * fraction * (1 - fraction);
}

function makeCosts(i: i32): void {
  const r = rowScales[i];
  for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
    const c = columnScales[colIdx[p]];
    const entry = abs(values[p]);
    if (grain * inline.always(sizeOf(entry, r, c)) > 1) costs[p] = 0;
    else if (entry === 0 || c === 0) costs[p] = FORBIDDEN;
    else costs[p] = max(1, i32(-(logOf(entry) + logOf(r) + logOf(c) + LOG_ERROR) / (logOf(grain) + LOG_ERROR / 3)));
  }
}

function join(row: i32, column: i32): void {
  columnOf[row] = column;
  rowOf[column] = row;
}

/** Whether a row's own column costs nothing, and is a good pivot. */
function isStrong(diagonal: Reals, i: i32): bool {
  const entry = inline.always(sizeOf(diagonal[i], rowScales[i], columnScales[i]));
  return entry > STRONG && grain * entry > 1;
}

/** Joins each strong row with its own column, while each free row's own column is free. */
export function joinDiagonal(diagonal: Reals): void {
  for (let i = 0; i < size; i++) if (columnOf[i] === NONE && isStrong(diagonal, i)) join(i, i);
}

/**
 * Gives each free row among these, unless it is strong, the free column with its largest entry if that exceeds `least`.
 * With `mirrored`, that column's row gets the row's column too. It comes before any search.
 */
export function takeFree(from: i32, to: i32, diagonal: Reals, mirrored: bool, least: f64): void {
  for (let i = from; i < to; i++) {
    if (columnOf[i] !== NONE || isStrong(diagonal, i)) continue;
    let best = NONE;
    let largest = least;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      if (rowOf[j] !== NONE) continue;
      const entry = inline.always(sizeOf(values[p], rowScales[i], columnScales[j]));
      if (!(entry > largest)) continue;
      largest = entry;
      best = j;
    }
    if (best === NONE) continue;
    join(i, best);
    if (mirrored) join(best, i);
  }
}

/** Offers the columns of a row that lies at the distance `level`. */
function scan(row: i32, level: i32): void {
  const start = level - rowPrices[row];
  const end = rowPtr[row + 1];
  let p = rowPtr[row];
  if (costs[p] === NONE) makeCosts(row);
  for (; p < end && bound > level; p++) {
    const column = colIdx[p];
    const distance = start + costs[p] - columnPrices[column];
    if (distance >= min(bound, distances[column]) || costs[p] === FORBIDDEN) continue;
    reachedFrom[column] = row;
    if (rowOf[column] === NONE) {
      goal = column;
      bound = distance;
      continue;
    }
    if (distance === level) settled[settledCount++] = column;
    else if (distances[column] === FORBIDDEN) open[openCount++] = column;
    distances[column] = distance;
  }
  effort += p - rowPtr[row];
}

/** Settles the nearest of the open columns, if they are nearer than the goal. Returns whether they were. */
function settleNearest(): bool {
  const level = settledCount > 0 ? distances[settled[settledCount - 1]] : 0;
  let nearest = bound;
  let kept = 0;
  effort += openCount;
  for (let k = 0; k < openCount; k++) {
    const distance = distances[open[k]];
    if (distance <= level) continue;
    open[kept++] = open[k];
    nearest = min(nearest, distance);
  }
  openCount = kept;
  if (nearest === bound) return false;
  for (let k = 0; k < kept; k++) if (distances[open[k]] === nearest) settled[settledCount++] = open[k];
  return true;
}

/** Moves each row of the path to a free column on to the next column. */
function shift(column: i32): void {
  while (column !== NONE) {
    const row = reachedFrom[column];
    const former = columnOf[row];
    join(row, column);
    column = former;
  }
}

/** Sets the prices at which the path to the goal costs nothing, and takes it. */
function exchange(root: i32): void {
  rowPrices[root] += bound;
  if (bound > 0) isPriced = true;
  for (let k = 0; k < settledCount && bound > 0; k++) {
    const column = settled[k];
    const gain = bound - distances[column];
    rowPrices[rowOf[column]] += gain;
    columnPrices[column] -= gain;
  }
  shift(goal);
}

/** Gives a free row a column, unless no exchanges can free one. */
function search(root: i32): void {
  settledCount = openCount = 0;
  goal = NONE;
  bound = FORBIDDEN;
  scan(root, 0);
  for (let k = 0; k < settledCount || settleNearest(); k++) {
    const column = settled[k];
    if (distances[column] >= bound) break;
    scan(rowOf[column], distances[column]);
  }
  if (goal !== NONE) exchange(root);
  for (let k = 0; k < openCount; k++) distances[open[k]] = FORBIDDEN;
  for (let k = 0; k < settledCount; k++) distances[settled[k]] = goal === NONE ? NONE : FORBIDDEN;
}

/** Searches for the free rows from `root` on, until the effort has grown by `most`. Returns the next root. */
export function searchFrom(root: i32, most: f64): i32 {
  for (const limit = effort + most; root < size && effort < limit; root++) {
    if (columnOf[root] === NONE && rowScales[root] > 0) search(root);
  }
  return root;
}

/** Grows the tree of `rootOf[row]` by the columns that cost the row nothing, or takes the path to a free one. */
function branch(row: i32, rootOf: Ints): void {
  if (costs[rowPtr[row]] === NONE) makeCosts(row);
  for (let p = rowPtr[row], end = rowPtr[row + 1]; p < end && columnOf[rootOf[row]] === NONE; p++) {
    const column = colIdx[p];
    if (distances[column] !== FORBIDDEN || costs[p] !== rowPrices[row] + columnPrices[column]) continue;
    distances[column] = 0;
    reachedFrom[column] = row;
    const next = rowOf[column];
    if (next === NONE) shift(column);
    else {
      rootOf[next] = rootOf[row];
      settled[settledCount++] = next;
    }
  }
}

/**
 * Where paths are long, each search covers much the same ground. So here all free rows from `root` on search at once,
 * in one pass, for paths that cost nothing. This begins that, and `floodFrom` does it.
 */
export function beginFlood(root: i32): void {
  settledCount = 0;
  for (let i = root; i < size; i++) if (columnOf[i] === NONE && rowScales[i] > 0) settled[settledCount++] = open[i] = i;
}

/** Goes on for so many of the rows that have been reached. Returns the next, or NONE at the end. */
export function floodFrom(k: i32, count: i32): i32 {
  for (const end = k + count; k < min(end, settledCount); k++) branch(settled[k], open);
  if (k < settledCount) return k;
  for (let column = 0; column < size; column++) if (distances[column] === 0) distances[column] = FORBIDDEN;
  return NONE;
}

/** For each i, the grain to the power of so many halves of row i's price, and of column i's. */
export function listChanges(rowHalves: i32, columnHalves: i32, changes: Reals): void {
  const root = sqrt(grain);
  for (let i = 0; i < size; i++) {
    const halves = rowHalves * rowPrices[i] + columnHalves * columnPrices[i];
    let power: f64 = 1;
    for (let bits = abs(halves), square = root; bits > 0; bits >>= 1, square *= square) if (bits & 1) power *= square;
    changes[i] = halves < 0 ? 1 / power : power;
  }
}
