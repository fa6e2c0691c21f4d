// Matches rows whose diagonal entries are weak in pairs, by the size of their coupling. See src/direct/pairs.ts.
import { Ints, NO_INTS, NO_REALS, NONE, Reals } from '../support/arrays';

/** The entries that are looked at in chains, for each one of A. */
const EFFORT: f64 = 8;

let rowPtr = NO_INTS;
let colIdx = NO_INTS;
let values = NO_REALS;
let scale = NO_REALS;
/** The magnitudes of the scaled diagonal. */
let diagonal = NO_REALS;
/** A row is weak up to this diagonal entry, and no row beyond `strongest` is taken for a partner. */
let weak: f64 = 0;
let strongest: f64 = 0;
/** A longer row is no partner: it would make its pair as long. */
let longest = 0;
let partner = NO_INTS;
/** The latest search that has come to each row. */
let visited = NO_INTS;
let search = 0;
/** The rows that are looking for a partner. */
let single = NO_INTS;
let effort: f64 = 0;

/** The rows that have a partner, as long as only weak ones do. */
export let paired = 0;

/** Takes a matrix, its scales and room for its diagonal. `work` has three integers a row: partners first. */
export function begin(
  rows: i32,
  pointers: Ints,
  columns: Ints,
  entries: Reals,
  scales: Reals,
  own: Reals,
  weakest: f64,
  work: Ints,
): void {
  rowPtr = pointers;
  colIdx = columns;
  values = entries;
  scale = scales;
  diagonal = own;
  weak = weakest;
  longest = i32(sqrt(f64(pointers[rows]))) + 16;
  effort = EFFORT * pointers[rows];
  partner = work;
  visited = partner.from(rows);
  single = visited.from(rows);
  work.clear(2 * rows);
  for (let i = 0; i < rows; i++) {
    own[i] = 0;
    for (let p = pointers[i]; p < pointers[i + 1] && columns[p] <= i; p++) {
      if (columns[p] === i) own[i] = abs(entries[p]) * scales[i] * scales[i];
    }
  }
}

/**
 * Lists the short rows without a partner whose diagonal entry is at most `weakest`, for partners with at most `most`.
 * Returns their number.
 */
export function listSingle(rows: i32, weakest: f64, most: f64): i32 {
  let count = 0;
  strongest = most;
  for (let i = 0; i < rows; i++) {
    single[count] = i;
    count += i32(partner[i] < 0) & i32(diagonal[i] <= weakest) & i32(rowPtr[i + 1] - rowPtr[i] <= longest);
  }
  return count;
}

function join(i: i32, j: i32): void {
  partner[i] = j;
  partner[j] = i;
}

/** Gives row i its best free neighbour: the one with the largest entry, and of nearly equal ones the shortest row. */
function takeFree(i: i32, least: f64): bool {
  let best = NONE;
  let merit: f64 = 0;
  for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
    const j = colIdx[p];
    if (partner[j] >= 0 || j === i || diagonal[j] > strongest) continue;
    const size = abs(values[p]) * scale[i] * scale[j];
    const length = rowPtr[j + 1] - rowPtr[j];
    if (size < least || length > longest || size * (1 + 1 / f64(length)) <= merit) continue;
    best = j;
    merit = size * (1 + 1 / f64(length));
  }
  if (best >= 0) join(i, best);
  return best >= 0;
}

/** Gives row i a partner whose former one finds another, along an alternating path of at most `depth` pairs. */
function displace(i: i32, least: f64, depth: i32): bool {
  effort -= rowPtr[i + 1] - rowPtr[i];
  for (let p = rowPtr[i]; p < rowPtr[i + 1] && depth > 0 && effort > 0; p++) {
    const j = colIdx[p];
    const other = partner[j];
    if (other < 0 || visited[j] === search || abs(values[p]) * scale[i] * scale[j] < least) continue;
    visited[j] = visited[other] = search;
    // Row i must not look free to those after it.
    const held = partner[i];
    partner[i] = j;
    if (diagonal[other] > weak) partner[other] = NONE;
    else if (!takeFree(other, least) && !displace(other, least, depth - 1)) {
      partner[i] = held;
      continue;
    }
    join(i, j);
    return true;
  }
  return false;
}

/** Looks for partners for some of the listed rows, through entries of at least `least`. Up to `chain` pairs may change. */
export function seek(from: i32, to: i32, least: f64, chain: i32): void {
  for (let k = from; k < to; k++) {
    const i = single[k];
    if (partner[i] >= 0) continue;
    visited[i] = ++search;
    if (takeFree(i, least) || displace(i, least, chain)) paired += 2;
  }
}
