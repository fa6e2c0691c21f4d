// The dual dropping rule: of the entries not below `tolerance` times a column's 1-norm, the `limit` largest stay.
import { Ints, NO_INTS, NO_REALS, Reals } from '../../support/arrays';
import { take } from './arena';

let tolerance: f64 = 0;
export let limit = 0;
/** Entry (i, j) of A is at most 1/(sᵢsⱼ): the measure of what is tiny, whether or not A is scaled. */
export let s = NO_REALS;
/** Where in their column the entries that `choose` kept are, ascending. */
export let places = NO_INTS;
let sizes = NO_REALS;

/** Takes 12n + 8 bytes at most. */
export function beginDropping(n: i32, scales: Reals, dropTolerance: f64, most: i32): void {
  tolerance = dropTolerance;
  limit = most;
  s = scales;
  sizes = changetype<Reals>(take(8 * n));
  places = changetype<Ints>(take(4 * n));
}

/** Reorders the first `count` numbers so that it can return the one that would have index k if they were sorted. */
function select(x: Reals, count: i32, k: i32): f64 {
  for (let low = 0, high = count - 1; low < high; ) {
    const split = x[k];
    let i = low;
    let j = high;
    while (i <= j) {
      while (x[i] < split) i++;
      while (x[j] > split) j--;
      if (i <= j) x.swap(i++, j--);
    }
    if (j < k) low = i;
    if (k < i) high = j;
  }
  return x[k];
}

/** Leaves in `places` the `limit` largest of its `count` entries, and of equal ones the first. */
function keepLargest(values: Reals, count: i32): void {
  for (let r = 0; r < count; r++) sizes[r] = abs(values[places[r]]);
  const cut = select(sizes, count, count - limit - 1);
  let ties = limit;
  for (let r = count - limit; r < count; r++) ties -= i32(sizes[r] > cut);
  for (let r = 0, kept = 0; r < count; r++) {
    const size = abs(values[places[r]]);
    places[kept] = places[r];
    kept += size === cut ? i32(ties-- > 0) : i32(size > cut);
  }
}

/**
 * Chooses the entries of a column that stay, and returns how many. `norm` is its 1-norm, and `unit` the scaled size of
 * an entry that makes a 1 in L. What is below tolerance² of that goes too: the rest of the column may be as negligible.
 */
export function choose(rows: Ints, values: Reals, count: i32, norm: f64, unit: f64): i32 {
  const chosen = places;
  const cut = max(tolerance * norm, f64.MIN_VALUE);
  let passed = 0;
  for (let q = 0; q < count; q++) {
    chosen[passed] = q;
    passed += i32(abs(values[q]) >= cut);
  }
  const negligible = tolerance * tolerance * unit;
  let kept = 0;
  for (let r = 0; r < passed; r++) {
    const q = chosen[r];
    if (!(abs(values[q]) * s[rows[q]] < negligible)) chosen[kept++] = q;
  }
  if (kept > limit) keepLargest(values, kept);
  return min(kept, limit);
}
