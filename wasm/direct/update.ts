// The products with L, where nearly all the flops are. A front's columns stay as they were assembled until they are
// wanted: a window of candidates takes all earlier pivots at once, and so does the contribution block in the end.
import { addChildren } from './assembly';
import { Front, Worker } from './records';
import {
  bytesOf,
  CELL,
  cells,
  clearCells,
  copyCell,
  subtractProduct,
  TRIANGLE,
  tileAt,
  tileOf,
  tilesFor,
  topOf,
} from './tiles';
import { mirror, packEvenRows } from './twins';

/** With fewer pivots, the odd columns of a contribution block cost less to compute than to mirror. */
const WORTH_MIRRORING = 8;

/** Writes tile t of LD, from pivot `from` up to `to`. */
function packTile<T>(front: Front, t: i32, from: i32, to: i32, out: usize): void {
  const pivots = front.pivots;
  let cell = front.tile<T>(t) + cells(from);
  for (let k = from; k < to; k++, cell += CELL, out += CELL) {
    const a = v128.splat<T>(pivots[2 * k] as T);
    if (pivots[2 * k + 1] === 0) {
      v128.store(out, v128.mul<T>(a, v128.load(cell)));
      v128.store(out, v128.mul<T>(a, v128.load(cell, 16)), 16);
      continue;
    }
    const b = v128.splat<T>(pivots[2 * k + 1] as T);
    const c = v128.splat<T>(pivots[2 * k + 2] as T);
    for (let half: usize = 0; half < CELL; half += 16) {
      const x = v128.load(cell + half);
      const y = v128.load(cell + half, CELL);
      v128.store(out + half, v128.add<T>(v128.mul<T>(a, x), v128.mul<T>(b, y)));
      v128.store(out + half, v128.add<T>(v128.mul<T>(b, x), v128.mul<T>(c, y)), CELL);
    }
    k++;
    cell += CELL;
    out += CELL;
  }
}

/** Copies the tiles `from` up to `to` of column j as it was assembled, with the part that lies in row j. */
function gatherColumn<T>(front: Front, j: i32, from: i32, to: i32, column: usize): void {
  const below = tileOf<T>(j);
  for (let t = max(from, below); t < to; t++) copyCell(column + cells(t), front.tile<T>(t) + cells(j));
  const row = front.row<T>(j);
  for (let i = topOf<T>(from), end = min(j, topOf<T>(to)); i < end; i++) {
    store<T>(column + bytesOf<T>(i), load<T>(row + cells(i)));
  }
}

/** Brings the tiles `from` up to `to` of the window's columns up to date, of twins only the even. Returns the flops. */
export function loadWindow<T>(worker: Worker, from: i32, to: i32, packed: usize): f64 {
  const front = worker.front;
  const start = worker.windowStart;
  const width = worker.windowEnd - start;
  const stride = worker.stride;
  const gap = front.twins ? 2 : 1;
  // The product takes four columns at a time, and those that are not wanted must hold no subnormal numbers.
  for (let j = 0; j < width; j += gap) gatherColumn<T>(front, start + j, from, to, worker.column(j));
  for (let j = width; (j & (4 * gap - 1)) !== 0; j += gap) {
    clearCells(worker.column(j) + cells(from), worker.column(j) + cells(to));
  }
  for (let k = 0; k < worker.applied; ) {
    const depth = front.stretch(k, worker.applied) - k;
    for (let t = 0; t < tilesFor<T>(width); t++) {
      packTile<T>(front, tileOf<T>(start) + t, k, k + depth, packed + cells(t * depth));
    }
    for (let j = 0; j < width && gap === 2; j += 8) {
      const first = packed + cells(tileOf<T>(j) * depth);
      packEvenRows<T>(first, j + 4 < width ? first + cells(depth) : first, depth, first);
    }
    for (let t = from; t < to; t++) {
      const tile = front.tile<T>(t) + cells(k);
      for (let j = 0; j < width; j += 4 * gap) {
        const weights = packed + cells(tileOf<T>(j) * depth) + (bytesOf<T>(j) & (CELL - 1));
        subtractProduct<T>(worker.column(j) + cells(t), gap * stride, tile, weights, depth);
      }
    }
    k += depth;
  }
  return (2 * (topOf<T>(to - from) as f64) * width * (worker.applied + 10)) / gap;
}

/** Starts the tiles `from` up to `to` of the contribution block with the delayed columns and the children's entries. */
function assembleBand<T>(front: Front, from: i32, to: i32): f64 {
  const origin = tileOf<T>(front.eliminated);
  clearCells(tileAt<T>(front.block, TRIANGLE, from - origin), tileAt<T>(front.block, TRIANGLE, to - origin));
  for (let t = from; t < to && front.eliminated < front.summed; t++) {
    const target = tileAt<T>(front.block, TRIANGLE, t - origin) - cells(topOf<T>(origin));
    for (let j = front.eliminated, end = min(front.summed, topOf<T>(t + 1)); j < end; j++) {
      copyCell(target + cells(j), front.tile<T>(t) + cells(j));
    }
  }
  return addChildren<T>(front, true, topOf<T>(from), topOf<T>(to));
}

/** Updates four columns of the contribution block, `gap` apart from j on, in the tiles from t up to `to`. */
function updateColumns<T>(
  front: Front,
  j: i32,
  gap: i32,
  t: i32,
  to: i32,
  tile: usize,
  weights: usize,
  depth: i32,
): void {
  const origin = tileOf<T>(front.eliminated);
  let target = tileAt<T>(front.block, TRIANGLE, t - origin) + cells(j - topOf<T>(origin));
  for (; t < to; tile += cells(depth)) {
    subtractProduct<T>(target, cells(gap), tile, weights, depth);
    target += cells(topOf<T>(++t - origin));
  }
}

/** Updates the even columns of a band whose tiles are packed, and after the last stretch makes the odd ones from them. */
function updateTwins<T>(worker: Worker, from: i32, to: i32, depth: i32, packed: usize): void {
  const front = worker.front;
  const origin = tileOf<T>(front.eliminated);
  const even = packed + cells((to - from) * depth);
  for (let j = topOf<T>(origin), end = min(front.size, topOf<T>(to)); j < end; j += 8) {
    const weights = front.row<T>(j) + cells(worker.applied);
    // In f64, the tile on the diagonal ends before the last four of these columns.
    const t = max(from, tileOf<T>(j + 4));
    if (t > from && t > tileOf<T>(j)) {
      updateColumns<T>(front, j, 1, t - 1, t, packed + cells((t - 1 - from) * depth), weights, depth);
    }
    if (t === to) continue;
    packEvenRows<T>(weights, front.row<T>(j + 4) + cells(worker.applied), depth, even);
    updateColumns<T>(front, j, 2, t, to, packed + cells((t - from) * depth), even, depth);
  }
  for (let t = from; t < to && worker.applied + depth === front.eliminated; t++) {
    const tile = tileAt<T>(front.block, TRIANGLE, t - origin);
    mirror<T>(worker.span, tile, tile + CELL, topOf<T>(t + 1 - origin) >> 1, 2 * CELL);
  }
}

/** Subtracts the next stretch of pivots from a band of the contribution block. Returns the work, in flops. */
export function updateBand<T>(worker: Worker, band: i32, packed: usize): f64 {
  const front = worker.front;
  const origin = tileOf<T>(front.eliminated);
  const from = origin + band * front.band<T>();
  const to = min(from + front.band<T>(), tilesFor<T>(front.size));
  const k = worker.applied;
  const depth = front.stretch(k, front.eliminated) - k;
  const entries = k === 0 ? assembleBand<T>(front, from, to) : 0;
  if (depth > 0) {
    for (let t = from; t < to; t++) packTile<T>(front, t, k, k + depth, packed + cells((t - from) * depth));
    if (front.twins && front.eliminated >= WORTH_MIRRORING) updateTwins<T>(worker, from, to, depth, packed);
    else {
      for (let j = front.eliminated & ~3, end = min(front.size, topOf<T>(to)); j < end; j += 4) {
        const t = max(from, tileOf<T>(j));
        updateColumns<T>(front, j, 1, t, to, packed + cells((t - from) * depth), front.row<T>(j) + cells(k), depth);
      }
    }
  }
  return 50 * entries + (topOf<T>(to - from) as f64) * topOf<T>(from + to - 2 * origin) * (depth + 20);
}

/** Sets `out` to `source` less the columns of L from `from` on, times the weights, from the first row that is left. */
function subtractColumns<T>(front: Front, from: i32, weights: usize, source: usize, out: usize): void {
  const last = weights + bytesOf<T>(front.eliminated - from);
  const width = front.width;
  let t = tileOf<T>(front.eliminated);
  let tile = front.tile<T>(t) + cells(from);
  for (const end = tilesFor<T>(front.size); t < end; t++) {
    let low = v128.load(source + cells(t));
    let high = v128.load(source + cells(t), 16);
    for (let at = weights, cell = tile; at < last; at += sizeof<T>(), cell += CELL) {
      const weight = v128.load_splat<T>(at);
      low = v128.sub<T>(low, v128.mul<T>(weight, v128.load(cell)));
      high = v128.sub<T>(high, v128.mul<T>(weight, v128.load(cell, 16)));
    }
    v128.store(out + cells(t), low);
    v128.store(out + cells(t), high, 16);
    tile += cells(min(width, topOf<T>(t + 1)));
  }
}

/** Puts what is left of column j in `out`, with zeros above it and for its diagonal entry, which is returned. */
export function formColumn<T>(worker: Worker, j: i32, out: usize, weights: usize): f64 {
  const front = worker.front;
  const k = front.eliminated;
  const copy = worker.copies[j] as usize;
  const from = copy === 0 ? 0 : worker.applied;
  if (copy === 0) gatherColumn<T>(front, j, tileOf<T>(k), tilesFor<T>(front.size), out);
  const row = front.row<T>(j);
  const pivots = front.pivots;
  for (let c = from; c < k; c++) {
    const x = load<T>(row + cells(c));
    const at = weights + bytesOf<T>(c - from);
    const beside = pivots[2 * c + 1] as T;
    if (beside === 0) store<T>(at, (pivots[2 * c] as T) * x);
    else {
      const y = load<T>(row + cells(c + 1));
      store<T>(at, (pivots[2 * c] as T) * x + beside * y);
      store<T>(at, beside * x + (pivots[2 * ++c] as T) * y, sizeof<T>());
    }
  }
  subtractColumns<T>(front, from, weights, copy === 0 ? out : copy, out);
  for (let i = topOf<T>(tileOf<T>(k)); i < k; i++) store<T>(out + bytesOf<T>(i), 0);
  const diagonal = load<T>(out + bytesOf<T>(j));
  store<T>(out + bytesOf<T>(j), 0);
  worker.effort += ((front.size - k + 30) as f64) * (6 * (k - from) + 60);
  return diagonal as f64;
}
