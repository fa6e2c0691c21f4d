// The elimination tree (Liu, 1986), the column counts (Gilbert, Ng and Peyton, 1994) and the fronts, in near-linear time.
import { Ints, NO_INTS, NONE, Reals } from './arrays';

// What it takes to have a front, to pass on an entry of its Schur complement, and to hold an entry of L, in flops.
const FRONT_COST: f64 = 2000;
const PASSING_COST: f64 = 24;
const HOLDING_COST: f64 = 40;

let n = 0;
let rowPtr = NO_INTS;
let colIdx = NO_INTS;
let order = NO_INTS;
let position = NO_INTS;
let parent = NO_INTS;
/** A shortcut from each column towards the root. */
let ancestor = NO_INTS;
/** The latest column that had an entry in each row. */
let latest = NO_INTS;
/** The entries of L below the diagonal in each column. */
let below = NO_INTS;

/** Takes a symmetric pattern and an order, which the later stages rearrange. `work` is 5·size zeros. */
export function beginAnalysis(size: i32, pointers: Ints, columns: Ints, givenOrder: Ints, work: Ints): void {
  n = size;
  rowPtr = pointers;
  colIdx = columns;
  order = givenOrder;
  position = work;
  below = position.from(n);
  parent = below.from(n);
  ancestor = parent.from(n);
  latest = ancestor.from(n);
  parent.clear(2 * n);
  for (let k = 0; k < n; k++) position[order[k]] = k;
}

/** Adds columns `from` up to `to` to the elimination tree. */
export function growTree(from: i32, to: i32): void {
  const shortcut = ancestor;
  for (let k = from; k < to; k++) {
    for (let p = rowPtr[order[k]], end = rowPtr[order[k] + 1]; p < end; p++) {
      for (let j = position[colIdx[p]]; j < k; ) {
        const above = shortcut[j];
        shortcut[j] = k;
        if (above === NONE) parent[j] = k;
        j = above === NONE ? k : above;
      }
    }
  }
}

/** Gives column k the number label[k]. */
function renumber(label: Ints): void {
  for (let i = 0; i < n; i++) {
    position[i] = label[position[i]];
    order[position[i]] = i;
  }
}

/** Renumbers the columns so that each subtree is a run that ends with its root. */
export function postorder(): void {
  const size = below;
  const label = latest;
  const cursor = ancestor;
  for (let k = 0; k < n; k++) {
    size[k] += 1;
    if (parent[k] !== NONE) size[parent[k]] += size[k];
  }
  for (let k = n - 1, roots = n; k >= 0; k--) {
    const p = parent[k];
    cursor[k] = label[k] = (p === NONE ? roots : cursor[p]) - 1;
    if (p === NONE) roots -= size[k];
    else cursor[p] -= size[k];
  }
  for (let k = 0; k < n; k++) cursor[label[k]] = parent[k] === NONE ? NONE : label[parent[k]];
  renumber(label);
  for (let k = 0; k < n; k++) {
    parent[k] = cursor[k];
    ancestor[k] = k;
    latest[k] = NONE;
    below[k] = 0;
  }
}

/**
 * Counts columns `from` up to `to`. Row i of L is the union of the tree's paths from A's entries up to i. So each entry
 * adds 1, which is taken back where its path meets the one before, and at i; a count is the sum over a subtree.
 */
export function countColumns(from: i32, to: i32): void {
  const shortcut = ancestor;
  const counts = below;
  for (let k = from; k < to; k++) {
    for (let p = rowPtr[order[k]], end = rowPtr[order[k] + 1]; p < end; p++) {
      const i = position[colIdx[p]];
      if (i <= k) continue;
      let meeting = latest[i];
      latest[i] = k;
      counts[k] += 1;
      if (meeting === NONE) meeting = i;
      else while (shortcut[meeting] !== meeting) meeting = shortcut[meeting] = shortcut[shortcut[meeting]];
      counts[meeting] -= 1;
    }
    if (parent[k] === NONE) continue;
    shortcut[k] = parent[k];
    counts[parent[k]] += counts[k];
  }
}

/** Whether a child's `width` columns, with `own` rows below them, cost less in a parent front of `rows` rows. */
function isWorthMerging(width: f64, own: f64, rows: f64): bool {
  const zeros = width * (rows - own);
  return zeros * (width + rows + own + HOLDING_COST) < FRONT_COST + (PASSING_COST * own * own) / 2;
}

/**
 * Groups the columns into fronts and makes each a run of the order. Returns how many there are, with where each ends in
 * `ends`. `totals` gets the entries of L, the flops, and the most numbers that the fronts and the stack hold at once.
 */
export function formFronts(ends: Ints, totals: Reals, waiting: Reals): i32 {
  const width = ancestor;
  const label = latest;
  for (let k = 0; k < n; k++) width[k] = 1;
  let fronts = 0;
  let held: f64 = 0;
  for (let k = 0, end = 0; k < n; k++) {
    const p = parent[k];
    const w = width[k] as f64;
    const rows = below[k] as f64;
    totals[0] += rows;
    totals[1] += rows * (rows + 2);
    if (p !== NONE && isWorthMerging(w, rows, width[p] + below[p])) {
      width[p] += width[k];
      waiting[p] += waiting[k];
      continue;
    }
    const passed = (rows * (rows + 2)) / 2 + 2;
    held += ((w + rows) * (w + rows + 2)) / 2 + 2;
    totals[2] = max(totals[2], held);
    held -= waiting[k];
    if (p !== NONE) waiting[p] += passed;
    parent[k] = NONE;
    end += width[k];
    ends[fronts++] = width[k] = end;
  }
  // Now `parent` leads from a merged column to the last of its front, whose `width` is the end of the places left.
  for (let k = n - 1; k >= 0; k--) {
    const last = parent[k] === NONE ? k : parent[parent[k]];
    parent[k] = last;
    label[k] = width[last] -= 1;
  }
  renumber(label);
  return fronts;
}
