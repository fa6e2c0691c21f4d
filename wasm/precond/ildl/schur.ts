// The Schur complement A − LDLᵀ of a factorisation in progress, of which any column can be formed on demand (Crout's
// order; Li and Saad, 2005). Rows keep their indices in A, so pivoting moves no data.
import { Ints, NO_INTS, NO_REALS, Reals } from '../../support/arrays';
import { take } from './arena';

/** One column of the complement: its diagonal entry, and the other nonzeros in no order. */
@unmanaged
export class Column {
  diagonal: f64;
  /** The largest magnitude off the diagonal, and the sum of them all. */
  largest: f64;
  sum: f64;
  largestRow: i32;
  index: i32;
  count: i32;
  rows: Ints;
  values: Reals;
}

/**
 * A column of L, followed in memory by its values and then its rows. The eliminated rows come first, in the order of
 * elimination, and these fields describe the rest.
 */
@unmanaged
export class Live {
  rows: Ints;
  values: Reals;
  count: i32;
}

/** An entry of LD, in the linked list of its row. */
@unmanaged
class Node {
  weight: f64;
  column: Live;
  next: usize;
}

export const LIVE_BYTES = 16;
export const ENTRY_BYTES = 12;
export const NODE_BYTES = 16;

let rowPtr = NO_INTS;
let colIdx = NO_INTS;
let entries = NO_REALS;
/** What has been added to the diagonal of A. */
export let shift = NO_REALS;
let work = NO_REALS;
/** Bytes: 0 for a row that is eliminated, or is already listed in the column being formed, and otherwise 1. */
let open: usize = 0;
/** Each row's first node, or 0. Eliminated rows give their nodes to the list `spare`. */
let head = NO_INTS;
let spare: usize = 0;

/** Takes 21n + 16 bytes at most. */
export function beginComplement(n: i32, pointers: Ints, columns: Ints, values: Reals): void {
  rowPtr = pointers;
  colIdx = columns;
  entries = values;
  shift = changetype<Reals>(take(8 * n));
  work = changetype<Reals>(take(8 * n));
  head = changetype<Ints>(take(4 * n));
  open = take(n);
  memory.fill(open, 1, n);
  spare = 0;
}

/** Takes 12n + 72 bytes at most. */
export function newColumn(n: i32): Column {
  const column = changetype<Column>(take(offsetof<Column>()));
  column.values = changetype<Reals>(take(8 * n));
  column.rows = changetype<Ints>(take(4 * n + 4));
  return column;
}

/** work −= weight·values in the given rows. Those not met before are listed from `listed`; returns the list's end. */
function subtract(rows: Ints, values: Reals, count: i32, weight: f64, listed: Ints): Ints {
  const sums = work;
  const flags = open;
  for (let p = 0; p < count; p++) {
    const i = rows[p];
    sums[i] = sums[i] - weight * values[p];
    // Without a branch, which could not be predicted.
    listed[0] = i;
    listed = listed.from(load<u8>(flags + i));
    store<u8>(flags + i, 0);
  }
  return listed;
}

/** Starts column j from that of A, and returns how many rows it listed. */
function scatter(j: i32, rows: Ints): i32 {
  let count = 0;
  work[j] = shift[j];
  for (let p = rowPtr[j], end = rowPtr[j + 1]; p < end; p++) {
    const i = colIdx[p];
    if (i === j) work[j] = work[j] + entries[p];
    if (load<u8>(open + i) === 0) continue;
    store<u8>(open + i, 0);
    rows[count++] = i;
    work[i] = entries[p];
  }
  return count;
}

/** Moves column j from the work space, which it leaves clean, to `out`, whose first `listed` rows name its entries. */
function gather(j: i32, listed: i32, out: Column): void {
  const rows = out.rows;
  const values = out.values;
  const sums = work;
  const flags = open;
  let count = 0;
  let largest: f64 = 0;
  let sum: f64 = 0;
  for (let q = 0; q < listed; q++) {
    const i = rows[q];
    const value = sums[i];
    sums[i] = 0;
    store<u8>(flags + i, 1);
    if (value === 0) continue;
    sum += abs(value);
    if (abs(value) > largest) {
      largest = abs(value);
      out.largestRow = i;
    }
    rows[count] = i;
    values[count++] = value;
  }
  out.index = j;
  out.diagonal = sums[j];
  out.count = count;
  out.largest = largest;
  out.sum = sum;
  sums[j] = 0;
  store<u8>(flags + j, 1);
}

/** Forms column j in `out`, and returns about how many entries that visited. */
export function form(j: i32, out: Column): i32 {
  store<u8>(open + j, 0);
  let listed = out.rows.from(scatter(j, out.rows));
  let visited = rowPtr[j + 1] - rowPtr[j];
  for (let at = head[j] as usize; at !== 0; at = changetype<Node>(at).next) {
    const node = changetype<Node>(at);
    const column = node.column;
    if (node.weight !== 0) listed = subtract(column.rows, column.values, column.count, node.weight, listed);
    visited += column.count;
  }
  gather(j, ((changetype<usize>(listed) - changetype<usize>(out.rows)) >> 2) as i32, out);
  return visited;
}

/** Moves row j, if the column has it, from the live part to the end of the eliminated part. */
function retire(column: Live, j: i32): void {
  const rows = column.rows;
  const count = column.count;
  const wanted = i32x4.splat(j);
  let p = 0;
  let found = 0;
  for (; p < count && found === 0; p += 4) {
    found = i32x4.bitmask(i32x4.eq(v128.load(changetype<usize>(rows.from(p))), wanted));
  }
  // The last four may reach past the column's end.
  p += ctz(found) - 4;
  if (p >= count) return;
  rows[p] = rows[0];
  rows[0] = j;
  column.values.swap(p, 0);
  column.rows = rows.from(1);
  column.values = column.values.from(1);
  column.count = count - 1;
}

/** Takes row j out of the complement. */
export function eliminate(j: i32): void {
  store<u8>(open + j, 0);
  for (let at = head[j] as usize; at !== 0; ) {
    const node = changetype<Node>(at);
    retire(node.column, j);
    const following = node.next;
    node.next = spare;
    spare = at;
    at = following;
  }
}

/** Makes room for a column of L with `count` entries. */
export function newLive(count: i32): Live {
  const column = changetype<Live>(take(LIVE_BYTES + ENTRY_BYTES * count));
  column.values = changetype<Reals>(changetype<usize>(column) + LIVE_BYTES);
  column.rows = changetype<Ints>(column.values.from(count));
  column.count = 0;
  return column;
}

/** Records row i's entry of L and of LD in a new column. Beside a 2×2 pivot either may be zero. */
export function append(column: Live, i: i32, l: f64, ld: f64): void {
  if (l !== 0) {
    column.rows[column.count] = i;
    column.values[column.count++] = l;
  } else if (ld === 0) return;
  const node = changetype<Node>(spare === 0 ? take(NODE_BYTES) : spare);
  if (spare !== 0) spare = node.next;
  node.weight = ld;
  node.column = column;
  node.next = head[i] as usize;
  head[i] = changetype<i32>(node);
}
