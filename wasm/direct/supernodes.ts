// The finished factor. A solve is cut into tasks, each a connected piece of the tree. What a task adds to rows above it
// goes to ghost rows of its own, which the task above sums, so tasks share nothing and every sum has one order.
import { Ints, Reals } from '../support/arrays';
import { Front, SpanState } from './records';
import { cells } from './tiles';

export function countPivots(span: SpanState): i32 {
  let count = 0;
  for (let f = span.first; f < span.end; f++) count += span.front(f).eliminated;
  return count;
}

/**
 * Gathers D and the pivots' rows, in the order of elimination. From then on the fronts' rows go by their `position` in
 * the analysis, so that a subtree's lie together. Returns the entries of L, its stored zeros included.
 */
export function collectPivots(span: SpanState, pivots: Reals, rows: Ints, position: Ints): f64 {
  let entries: f64 = 0;
  for (let f = span.first, k = 0; f < span.end; f++) {
    const front = span.front(f);
    const own = front.rows;
    front.before = k;
    for (let j = 0; j < front.eliminated; j++, k++) {
      v128.store(changetype<usize>(pivots.from(2 * k)), front.pivots.low(2 * j));
      rows[k] = own[j];
    }
    for (let i = 0, size = front.size; i < size; i++) own[i] = position[own[i]];
    front.pivots = pivots.from(2 * front.before);
    entries += (front.eliminated as f64) * (front.size - 0.5 * (front.eliminated + 1));
  }
  return entries;
}

export function largestFront(span: SpanState): i32 {
  let largest = 0;
  for (let f = span.first; f < span.end; f++) largest = max(largest, span.front(f).size);
  return largest;
}

/** The rows that front f passes on. */
export function restOf(span: SpanState, f: i32): i32 {
  return span.front(f).size - span.front(f).eliminated;
}

/** Makes front f the top of a task, whose ghost rows begin at `first`. `targets` has the row that each ghost adds to. */
export function giveGhosts(span: SpanState, f: i32, first: i32, targets: Ints): void {
  const front = span.front(f);
  front.ghosts = first;
  span.targets = targets.from(-span.size);
  for (let i = 0; i < restOf(span, f); i++) span.targets[first + i] = front.rows[front.eliminated + i];
}

/**
 * Points a task's rows at its ghosts. Its steps are fronts f, and ~f for the top of a task below it, which must have
 * been redirected before. `ghostOf` is zero for each row, before and after.
 */
export function redirect(span: SpanState, steps: Ints, count: i32, ghostOf: Ints): void {
  const top = span.front(steps[count - 1]);
  const above = span.targets.from(top.ghosts);
  const ghosts = top.size - top.eliminated;
  if (ghosts === 0) return;
  for (let i = 0; i < ghosts; i++) ghostOf[above[i]] = top.ghosts + i;
  for (let s = 0; s < count; s++) {
    const front = span.front(steps[s] < 0 ? ~steps[s] : steps[s]);
    const rows = steps[s] < 0 ? span.targets.from(front.ghosts) : front.rows.from(front.eliminated);
    for (let i = 0; i < front.size - front.eliminated; i++) rows[i] = max(rows[i], ghostOf[rows[i]]);
  }
  for (let i = 0; i < ghosts; i++) ghostOf[above[i]] = 0;
}

/** The front that eliminated the k-th pivot. */
function frontOf(span: SpanState, k: i32): Front {
  let low = span.first;
  for (let high = span.end - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (span.front(middle).before <= k) low = middle;
    else high = middle - 1;
  }
  return span.front(low);
}

function entryAt(span: SpanState, front: Front, i: i32, j: i32): usize {
  return (span.single ? front.row<f32>(i) : front.row<f64>(i)) + cells(j);
}

function valueAt(span: SpanState, at: usize): f64 {
  return span.single ? (load<f32>(at) as f64) : load<f64>(at);
}

export function clearColumn(span: SpanState, k: i32): void {
  const front = frontOf(span, k);
  for (let j = k - front.before, i = j + 1; i < front.size; i++) {
    if (span.single) store<f32>(entryAt(span, front, i, j), 0);
    else store<f64>(entryAt(span, front, i, j), 0);
  }
}

/** Adds front f's share of the diagonal of L·diag(sizes)·Lᵀ to `sums`. `sizes` goes by pivots, and `sums` by positions. */
export function addSquares(span: SpanState, f: i32, sizes: Reals, sums: Reals): void {
  const front = span.front(f);
  const own = sizes.from(front.before);
  for (let i = 0; i < front.size; i++) {
    const row = entryAt(span, front, i, 0);
    let sum = i < front.eliminated ? own[i] : 0;
    for (let j = 0, end = min(i, front.eliminated); j < end; j++) {
      const value = valueAt(span, row + cells(j));
      sum += value * value * own[j];
    }
    sums[span.positionOf(front, i)] += sum;
  }
}
