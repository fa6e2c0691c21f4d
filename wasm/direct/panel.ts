// Most pivots pass in their given order. So a window is first eliminated as one panel, on trust: its diagonal block by one
// thread, and the rows below by many. The threshold is tested on the entries of L as they appear. From the first column
// that fails, the front gets back what it held, and pivoting takes over.
import { negligible, smallest } from './pivoting';
import { GROWN, WINDOW, Worker } from './records';
import { bytesOf, CELL, cells, clearCells, copyCell, subtractProduct, tileOf, tilesFor, topOf } from './tiles';

/** A worker's room for LD in the diagonal block, with D⁻¹ on its diagonal, and for one tile. */
export const PANEL_BYTES: usize = (WINDOW / 4 + 1) * WINDOW * CELL;

/** Where the k-th tile of the diagonal block's LD begins. */
function weightsOf(worker: Worker, k: i32): usize {
  return worker.panel + cells((k + 1) * WINDOW);
}

/** Those of a half cell's rows that lie below row i of the cell. */
function rowsBelow<T>(half: i32, i: i32): v128 {
  const rows = sizeof<T>() === 4 ? i32x4(0, 1, 2, 3) : i32x4(0, 0, 1, 1);
  return i32x4.gt_s(rows, i32x4.splat(i - half * (topOf<T>(1) >> 1)));
}

function areWithin<T>(low: v128, high: v128, bound: v128): bool {
  return i32x4.bitmask(v128.and(v128.le<T>(v128.abs<T>(low), bound), v128.le<T>(v128.abs<T>(high), bound))) === 15;
}

/** Turns `count` cells of the window's k-th tile into L, in place. Returns how many of them pass. */
function solveCells<T>(worker: Worker, k: i32, tile: usize, count: i32, diagonal: bool): i32 {
  const usual = v128.splat<T>(min(GROWN, 1 / worker.threshold) as T);
  const least = v128.splat<T>(negligible<T>() as T);
  for (let j = 0, cell = tile; j < count; j++, cell += CELL) {
    const row = inline.always(weightsOf(worker, tileOf<T>(j))) + (bytesOf<T>(j) & (CELL - 1));
    if ((j & 3) === 0 && j > 0) subtractProduct<T>(cell, CELL, tile, row, j);
    let low = v128.load(cell);
    let high = v128.load(cell, 16);
    for (let at = cells(j & ~3); at < cells(j); at += CELL) {
      const weight = v128.load_splat<T>(row + at);
      low = v128.sub<T>(low, v128.mul<T>(weight, v128.load(tile + at)));
      high = v128.sub<T>(high, v128.mul<T>(weight, v128.load(tile + at, 16)));
    }
    let inverse = load<T>(row + cells(j));
    const own = diagonal && j >= topOf<T>(k);
    if (own) {
      v128.store(cell, low);
      v128.store(cell, high, 16);
      const pivot = load<T>(cell + bytesOf<T>(j - topOf<T>(k))) as f64;
      if (!(abs(pivot) > smallest<T>() && abs(pivot) < f64.MAX_VALUE)) return j;
      worker.front.pivots[2 * (worker.windowStart + j)] = pivot;
      worker.front.pivots[2 * (worker.windowStart + j) + 1] = 0;
      if (abs(pivot) > GROWN) worker.noteGrowth(worker.windowStart + j);
      inverse = (1 / pivot) as T;
      low = v128.and(low, rowsBelow<T>(0, j - topOf<T>(k)));
      high = v128.and(high, rowsBelow<T>(1, j - topOf<T>(k)));
    }
    const first = v128.mul<T>(low, v128.splat<T>(inverse));
    const second = v128.mul<T>(high, v128.splat<T>(inverse));
    if (!inline.always(areWithin<T>(first, second, usual))) {
      if (!areWithin<T>(first, second, v128.splat<T>((1 / worker.threshold) as T))) return j;
      worker.noteGrowth(worker.windowStart + j);
    }
    const keptLow = v128.gt<T>(v128.abs<T>(first), least);
    const keptHigh = v128.gt<T>(v128.abs<T>(second), least);
    v128.store(cell, v128.and(first, keptLow));
    v128.store(cell, v128.and(second, keptHigh), 16);
    if (!diagonal) continue;
    v128.store(weightsOf(worker, k) + cells(j), v128.and(low, keptLow));
    v128.store(weightsOf(worker, k) + cells(j), v128.and(high, keptHigh), 16);
    if (own) store<T>(row + cells(j), inverse);
  }
  return count;
}

function failAt(worker: Worker, column: i32): void {
  const at = changetype<usize>(worker) + offsetof<Worker>('accepted');
  for (let known = atomic.load<i32>(at); column < known; ) known = atomic.cmpxchg<i32>(at, known, column);
}

/** Puts tile t's share of L in the front. What that held goes to the window's columns, in case it must come back. */
function solveTile<T>(worker: Worker, t: i32, spare: usize): void {
  const start = worker.windowStart;
  const stride = worker.stride;
  const tile = worker.front.tile<T>(t) + cells(start);
  const copies = worker.column(0) + cells(t);
  const top = topOf<T>(t) - start;
  const diagonal = topOf<T>(t) < worker.panelEnd;
  let count = min(worker.panelEnd - start, top + topOf<T>(1));
  const source = start === 0 ? tile : copies;
  const step = start === 0 ? CELL : stride;
  for (let j = 0; j < count; j++) inline.always(copyCell(spare + cells(j), source + step * j));
  clearCells(spare + cells(count), spare + cells((count + 3) & ~3));
  const passed = solveCells<T>(worker, tileOf<T>(top), spare, count, diagonal);
  if (passed < count) failAt(worker, start + (diagonal ? max(passed, top) : passed));
  if (passed < count && diagonal) {
    // The panel ends here. If that is at this tile's top, the tile lies below it, and gets its turn with the others.
    worker.panelEnd = worker.accepted;
    count = passed > top ? passed : 0;
  }
  for (let j = 0; j < count; j++) {
    inline.always(copyCell(copies + stride * j, tile + cells(j)));
    inline.always(copyCell(tile + cells(j), spare + cells(j)));
  }
}

/** Eliminates the window's diagonal block, and sets `panelEnd` to where that ends. */
export function beginPanel<T>(worker: Worker): void {
  worker.panelEnd = worker.windowEnd;
  worker.accepted = worker.windowEnd;
  for (let t = tileOf<T>(worker.windowStart); topOf<T>(t) < worker.panelEnd; t++) solveTile<T>(worker, t, worker.panel);
}

/** Eliminates the panel from the tiles `from` up to `to`, with room for a tile at `spare`. Returns the work, in flops. */
export function solvePanel<T>(worker: Worker, from: i32, to: i32, spare: usize): f64 {
  for (let t = from; t < to; t++) solveTile<T>(worker, t, spare);
  const width = worker.panelEnd - worker.windowStart;
  return (topOf<T>(to - from) as f64) * width * (width + 40);
}

/** Takes the pivots that have passed, and restores the other columns. Returns whether the window still holds those. */
export function closePanel<T>(worker: Worker): bool {
  const front = worker.front;
  for (let j = worker.accepted; j < worker.panelEnd; j++) {
    const column = worker.column(j - worker.windowStart);
    for (let t = tileOf<T>(j); t < tilesFor<T>(front.size); t++)
      copyCell(front.tile<T>(t) + cells(j), column + cells(t));
  }
  for (; front.eliminated < worker.accepted; front.eliminated++) {
    worker.flops += ((front.size - front.eliminated) as f64) * (front.size - front.eliminated);
  }
  worker.candidate = front.eliminated;
  return worker.accepted === worker.panelEnd;
}
