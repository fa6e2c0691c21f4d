// What a front of so many pivots and other rows takes, in time and in memory.
import { Ints, NONE, startOf } from '../support/arrays';
import { bytesBefore, TRIANGLE, tileOf, tilesFor } from './tiles';

// In flops: having a front, having a row in it, passing on an entry of its contribution block, holding an entry of L.
const FRONT_COST: f64 = 7000;
const ROW_COST: f64 = 300;
const PASSING_COST: f64 = 25;
const HOLDING_COST: f64 = 160;

export function entriesOf(pivots: f64, rest: f64): f64 {
  return pivots * (rest + (pivots - 1) / 2);
}

/** The sum of c² + 2c over the columns' counts c. */
export function flopsOf(pivots: f64, rest: f64): f64 {
  return pivots * (rest * (rest + pivots - 1) + ((pivots - 1) * (2 * pivots - 1)) / 6) + 2 * entriesOf(pivots, rest);
}

export function costOf(pivots: f64, rest: f64): f64 {
  const passing = ROW_COST * rest + (PASSING_COST * rest * rest) / 2;
  return FRONT_COST + passing + flopsOf(pivots, rest) + HOLDING_COST * entriesOf(pivots, rest);
}

/** Plays through the fronts in order. `waitingCells` is work space, with a place for each. */
export function peakOf<T>(fronts: i32, ends: Ints, parents: Ints, restEnds: Ints, waitingCells: Ints): f64 {
  memory.fill(changetype<usize>(waitingCells), 0, (fronts as usize) << 2);
  let held: f64 = 0;
  let peak: f64 = 0;
  for (let f = 0; f < fronts; f++) {
    const pivots = ends[f] - startOf(ends, f);
    const rows = pivots + restEnds[f] - startOf(restEnds, f);
    const tiles = tilesFor<T>(rows);
    const block = parents[f] === NONE ? 0 : bytesBefore<T>(TRIANGLE, tiles - tileOf<T>(pivots));
    held += ((bytesBefore<T>(pivots, tiles) + block) as f64) + 4 * rows;
    peak = max(peak, held);
    held -= 32 * (waitingCells[f] as u32 as f64);
    if (block > 0) waitingCells[parents[f]] += (block >> 5) as i32;
  }
  return peak;
}
