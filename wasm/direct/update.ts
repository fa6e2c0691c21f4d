// The products with L, where nearly all the flops are. A front's columns stay as they were assembled until they are
// wanted: a window of candidates takes all earlier pivots at once, and so does the contribution block in the end.
import { addChildren } from './assembly';
import { Product, STRIP } from './product';
import { Front, Worker } from './records';
import { bytesOf, CELL, cells, clearCells, copyCell, TRIANGLE, tileAt, tileOf, tilesFor, topOf } from './tiles';
import { mirror, packEvenRows } from './twins';

/** With fewer pivots, the odd columns of a contribution block cost less to compute than to mirror. */
const WORTH_MIRRORING = 8;

/** Copies the tiles `from` up to `to` of column j as it was assembled, with the part that lies in row j. */
function gatherColumn<T>(front: Front, j: i32, from: i32, to: i32, column: usize): void {
  const below = tileOf<T>(j);
  for (let t = max(from, below); t < to; t++) copyCell(column + cells(t), front.tile<T>(t) + cells(j));
  const row = front.row<T>(j);
  for (let i = topOf<T>(from), end = min(j, topOf<T>(to)); i < end; i++) {
    store<T>(column + bytesOf<T>(i), load<T>(row + cells(i)));
  }
}

/** Packs the window's rows of LD, of twins only the even ones. */
function packWindow<T>(worker: Worker, product: Product): void {
  const width = worker.windowEnd - worker.windowStart;
  const first = tileOf<T>(worker.windowStart);
  for (let t = 0; t < tilesFor<T>(width); t++) {
    const tile = product.approach(t);
    product.pack<T>(first + t, tile);
    if (sizeof<T>() === 4 && worker.front.twins) packEvenRows<T>(tile, tile, product.depth, tile);
    product.settle(t);
  }
  for (let j = 0; sizeof<T>() === 8 && worker.front.twins && j < width; j += 8) {
    const tile = product.slot(tileOf<T>(j));
    packEvenRows<T>(tile, j + 4 < width ? tile + product.step : tile, product.depth, tile);
  }
}

/** Subtracts all earlier pivots from the tiles `from` up to `to` of the window's columns. */
function updateWindow<T>(worker: Worker, from: i32, to: i32, product: Product, exact: bool): void {
  const width = worker.windowEnd - worker.windowStart;
  const gap = worker.front.twins ? 2 : 1;
  for (let k = 0; k < worker.applied; k += product.depth) {
    product.begin(worker, k, worker.applied, exact);
    packWindow<T>(worker, product);
    for (let t = from; t < to; t++) {
      const tile = product.operand(product.tile<T>(t));
      for (let j = 0; j < width; j += 4 * gap) {
        const weights = product.slot(tileOf<T>(j)) + (bytesOf<T>(j) & (CELL - 1));
        product.subtract<T>(worker.column(j) + cells(t), gap * worker.stride, tile, weights);
      }
    }
  }
}

/** Brings the tiles `from` up to `to` of the window's columns up to date, of twins only the even. Returns the flops. */
export function loadWindow<T>(worker: Worker, from: i32, to: i32, product: Product): f64 {
  const front = worker.front;
  const start = worker.windowStart;
  const width = worker.windowEnd - start;
  const gap = front.twins ? 2 : 1;
  const below = max(from, min(to, tilesFor<T>(worker.windowEnd)));
  for (let j = 0; j < width && from < below; j += gap) gatherColumn<T>(front, start + j, from, below, worker.column(j));
  for (let t = below; t < to; t++) {
    const tile = front.tile<T>(t) + cells(start);
    const copies = worker.column(0) + cells(t);
    for (let j = 0, stride = worker.stride; j < width; j += gap)
      inline.always(copyCell(copies + stride * j, tile + cells(j)));
  }
  // The product takes four columns at a time, and those that are not wanted must hold no subnormal numbers.
  for (let j = width; (j & (4 * gap - 1)) !== 0; j += gap) {
    clearCells(worker.column(j) + cells(from), worker.column(j) + cells(to));
  }
  // Rounding among the fully summed rows would leave ten times the error, and they have few of the flops.
  const middle = worker.rounds ? max(from, min(to, tilesFor<T>(front.summed))) : to;
  if (from < middle) updateWindow<T>(worker, from, middle, product, true);
  if (middle < to) updateWindow<T>(worker, middle, to, product, false);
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
function updateColumns<T>(product: Product, j: i32, gap: i32, t: i32, to: i32, tile: usize, weights: usize): void {
  const origin = tileOf<T>(product.front.eliminated);
  let target = tileAt<T>(product.front.block, TRIANGLE, t - origin) + cells(j - topOf<T>(origin));
  for (; t < to; tile += product.step) {
    product.subtract<T>(target, cells(gap), tile, weights);
    target += cells(topOf<T>(++t - origin));
  }
}

/** Updates the even columns of a band whose tiles are packed, and after the last stretch makes the odd ones from them. */
function updateTwins<T>(worker: Worker, from: i32, to: i32, product: Product): void {
  const front = worker.front;
  const origin = tileOf<T>(front.eliminated);
  for (let j = topOf<T>(origin), end = min(front.size, topOf<T>(to)); j < end; j += 8) {
    const weights = product.tile<T>(tileOf<T>(j));
    // In f64, the tile on the diagonal ends before the last four of these columns.
    const t = max(from, tileOf<T>(j + 4));
    if (t > from && t > tileOf<T>(j)) updateColumns<T>(product, j, 1, t - 1, t, product.slot(t - 1 - from), weights);
    if (t === to) continue;
    packEvenRows<T>(weights, product.tile<T>(tileOf<T>(j + 4)), product.depth, product.spare());
    updateColumns<T>(product, j, 2, t, to, product.slot(t - from), product.operand(product.spare()));
  }
  for (let t = from; t < to && product.from + product.depth === front.eliminated; t++) {
    const tile = tileAt<T>(front.block, TRIANGLE, t - origin);
    mirror<T>(worker.span, tile, tile + CELL, topOf<T>(t + 1 - origin) >> 1, 2 * CELL);
  }
}

/** Updates all columns of a band whose tiles are packed. It goes by strips, whose cells in a tile lie together. */
function updateAll<T>(front: Front, from: i32, to: i32, product: Product): void {
  const origin = tileOf<T>(front.eliminated);
  const strip = product.rounds ? STRIP : STRIP >> 1;
  for (let left = origin; left < to; left += strip) {
    const right = min(left + strip, to);
    for (let across = left; across < right; across++) product.operand(product.tile<T>(across), across - left);
    for (let t = max(from, left); t < to; t++) {
      const target = tileAt<T>(front.block, TRIANGLE, t - origin) - cells(topOf<T>(origin));
      const end = min(front.size, topOf<T>(min(right, t + 1)));
      for (let j = max(front.eliminated & ~3, topOf<T>(left)); j < end; j += 4) {
        const weights = product.operandAt(tileOf<T>(j) - left) + (bytesOf<T>(j) & (CELL - 1));
        product.subtract<T>(target + cells(j), CELL, product.slot(t - from), weights);
      }
    }
  }
}

/** Subtracts the next stretch of pivots from a band of the contribution block. Returns the work, in flops. */
export function updateBand<T>(worker: Worker, band: i32, product: Product): f64 {
  const front = worker.front;
  const origin = tileOf<T>(front.eliminated);
  const from = origin + band * worker.band<T>();
  const to = min(from + worker.band<T>(), tilesFor<T>(front.size));
  const entries = worker.applied === 0 ? assembleBand<T>(front, from, to) : 0;
  product.begin(worker, worker.applied, front.eliminated, false);
  if (product.depth > 0) {
    for (let t = from; t < to; t++) {
      product.pack<T>(t, product.approach(t - from));
      product.settle(t - from);
    }
    if (front.twins && front.eliminated >= WORTH_MIRRORING) updateTwins<T>(worker, from, to, product);
    else updateAll<T>(front, from, to, product);
  }
  return 50 * entries + (topOf<T>(to - from) as f64) * topOf<T>(from + to - 2 * origin) * (product.depth + 20);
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
