// The finished factor. A solve is cut into tasks, each a connected piece of the tree. What a task adds to rows above it
// goes to ghost rows of its own, which the task above sums, so tasks share nothing and every sum has one order.
import { Ints, Reals } from '../support/arrays';
import { Front, Plan } from './records';
import { cells } from './tiles';

export function countPivots(plan: Plan): i32 {
  let count = 0;
  for (let f = plan.first; f < plan.end; f++) count += plan.front(f).eliminated;
  return count;
}

/**
 * Gathers D and the pivots' rows, in the order of elimination. From then on the fronts' rows go by their `position` in
 * the analysis, so that a subtree's lie together. Returns the entries of L, its stored zeros included.
 */
export function collectPivots(plan: Plan, pivots: Reals, rows: Ints, position: Ints): f64 {
  let entries: f64 = 0;
  for (let f = plan.first, k = 0; f < plan.end; f++) {
    const front = plan.front(f);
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

export function largestFront(plan: Plan): i32 {
  let largest = 0;
  for (let f = plan.first; f < plan.end; f++) largest = max(largest, plan.front(f).size);
  return largest;
}

/** The rows that front f passes on. */
export function restOf(plan: Plan, f: i32): i32 {
  return plan.front(f).size - plan.front(f).eliminated;
}

/** Makes front f the top of a task, whose ghost rows begin at `first`. `targets` has the row that each ghost adds to. */
export function giveGhosts(plan: Plan, f: i32, first: i32, targets: Ints): void {
  const front = plan.front(f);
  front.ghosts = first;
  plan.targets = targets.from(-plan.size);
  for (let i = 0; i < restOf(plan, f); i++) plan.targets[first + i] = front.rows[front.eliminated + i];
}

/**
 * Points a task's rows at its ghosts. Its steps are fronts f, and ~f for the top of a task below it, which must have
 * been redirected before. `ghostOf` is zero for each row, before and after.
 */
export function redirect(plan: Plan, steps: Ints, count: i32, ghostOf: Ints): void {
  const top = plan.front(steps[count - 1]);
  const above = plan.targets.from(top.ghosts);
  const ghosts = top.size - top.eliminated;
  if (ghosts === 0) return;
  for (let i = 0; i < ghosts; i++) ghostOf[above[i]] = top.ghosts + i;
  for (let s = 0; s < count; s++) {
    const front = plan.front(steps[s] < 0 ? ~steps[s] : steps[s]);
    const rows = steps[s] < 0 ? plan.targets.from(front.ghosts) : front.rows.from(front.eliminated);
    for (let i = 0; i < front.size - front.eliminated; i++) rows[i] = max(rows[i], ghostOf[rows[i]]);
  }
  for (let i = 0; i < ghosts; i++) ghostOf[above[i]] = 0;
}

/** The position that row i of a front stands for. */
function rowOf(plan: Plan, front: Front, i: i32): i32 {
  let row = front.rows[i];
  while (row >= plan.size) row = plan.targets[row];
  return row;
}

/** The front that eliminated the k-th pivot. */
function frontOf(plan: Plan, k: i32): Front {
  let low = plan.first;
  for (let high = plan.end - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (plan.front(middle).before <= k) low = middle;
    else high = middle - 1;
  }
  return plan.front(low);
}

function entryAt(plan: Plan, front: Front, i: i32, j: i32): usize {
  return (plan.single ? front.row<f32>(i) : front.row<f64>(i)) + cells(j);
}

function valueAt(plan: Plan, at: usize): f64 {
  return plan.single ? (load<f32>(at) as f64) : load<f64>(at);
}

export function clearColumn(plan: Plan, k: i32): void {
  const front = frontOf(plan, k);
  for (let j = k - front.before, i = j + 1; i < front.size; i++) {
    if (plan.single) store<f32>(entryAt(plan, front, i, j), 0);
    else store<f64>(entryAt(plan, front, i, j), 0);
  }
}

/** Adds front f's share of the diagonal of L·diag(sizes)·Lᵀ to `sums`. `sizes` goes by pivots, and `sums` by positions. */
export function addSquares(plan: Plan, f: i32, sizes: Reals, sums: Reals): void {
  const front = plan.front(f);
  const own = sizes.from(front.before);
  for (let i = 0; i < front.size; i++) {
    const row = entryAt(plan, front, i, 0);
    let sum = i < front.eliminated ? own[i] : 0;
    for (let j = 0, end = min(i, front.eliminated); j < end; j++) {
      const value = valueAt(plan, row + cells(j));
      sum += value * value * own[j];
    }
    sums[rowOf(plan, front, i)] += sum;
  }
}
