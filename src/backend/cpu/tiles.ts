// A matrix in tiles, packed straight from the host's arrays. Of a large symmetric one only half is held. This
// loads when a matrix first may need it.
import type { BlockPattern } from '../../sparse/block-pattern.js';
import { positionsIn } from '../../sparse/permutation.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions } from '../backend.js';
import { BETWEEN_PAUSES, type Holding, type Packed, type Product } from './holding.js';
import { MARGIN } from './pass.js';
import { type Schedule, scheduleOf } from './schedule.js';
import type { TileEntries, Tiling } from './tiling.js';

export { tilingOf } from './tiling.js';

/** A part has at least so many tiles, and a large product at most so many parts. */
const PARTS = { tiles: 2000, most: 64 };
const BANDS_BETWEEN_PAUSES = 2048;

/** By pattern, which new values share. */
const schedules = new WeakMap<BlockPattern, Schedule & { symmetric: boolean }>();

async function keptSchedule({ runtime }: Holding, tiling: Tiling, symmetric: boolean, pacer: Pacer): Promise<Schedule> {
  const { pattern } = tiling;
  if (schedules.get(pattern)?.symmetric !== symmetric) {
    const tiles = pattern.colIdx.length;
    const parts = runtime.partsFor(9 * tiles) > 1 ? Math.min(PARTS.most, Math.ceil(tiles / PARTS.tiles)) : 1;
    schedules.set(pattern, { ...(await scheduleOf(tiling, symmetric, parts, pacer)), symmetric });
  }
  return schedules.get(pattern) as Schedule;
}

/** The bands as the kernel knows them: where each one's rows begin, and where each band of columns does. */
function bandsOf({ rowStarts, columnStarts }: Tiling, { order, position, renumbered }: Schedule) {
  const starts = new Int32Array(rowStarts.length);
  const rows = new Int32Array(rowStarts[order.length]);
  for (let k = 0, row = 0; k < order.length; starts[++k] = row) {
    for (let i = rowStarts[order[k]]; i < rowStarts[order[k] + 1]; i++) rows[row++] = i;
  }
  return { starts, rows, firstColumns: renumbered ? position.map((k) => starts[k]) : columnStarts };
}

/** Returns what stores a stretch of bands: each tile's first column, and its entries. */
function storing({ pattern, fill }: Tiling, { position, half, tilePtr }: Schedule, firstColumns: Int32Array) {
  const { rowPtr, colIdx } = pattern;
  const at = new Int32Array(pattern.cols);
  return (from: number, to: number, columns: Int32Array, entries: TileEntries) => {
    for (let band = from; band < to; band++) {
      const least = half ? firstColumns[band] : 0;
      let own = -1;
      for (let p = rowPtr[band], t = 0, tile = tilePtr[position[band]]; p < rowPtr[band + 1]; p++, t++) {
        const column = firstColumns[colIdx[p]];
        at[t] = column < least ? -1 : 9 * tile;
        if (half && column === least) own = at[t];
        if (column >= least) columns[tile++] = column;
      }
      fill(band, at, entries);
      if (own >= 0) for (let q = own; q < own + 9; q++) entries[q] /= 2;
    }
  };
}

/** y = x with its rows in an order. */
function permutation(holding: Holding, order: Int32Array): Product {
  const { kernels, pass } = holding.runtime;
  const [address, rows] = [holding.copy(order), order.length];
  return (shape, x, y) => kernels.setPermute(pass.product(shape, rows, x, y), x, y, rows, address);
}

/** A renumbered product on vectors as they are. */
function between(holding: Holding, forth: Product, product: Product, back: Product): Product {
  const vectors: number[][] = [];
  return (shape, x, y) => {
    vectors[shape.lanes] ??= [x, y].map(() => holding.allocate(8 * shape.rows * shape.lanes + MARGIN));
    const [u, v] = vectors[shape.lanes];
    forth(shape, x, u);
    product(shape, u, v);
    back(shape, v, y);
  };
}

export async function packTiles(
  holding: Holding,
  tiling: Tiling,
  options: MatrixOptions,
  pacer: Pacer,
): Promise<Packed> {
  const { runtime } = holding;
  const { heap, kernels, team, pass } = runtime;
  const { single = false, symmetric = false } = options;
  const schedule = await keptSchedule(holding, tiling, symmetric, pacer);
  const { half, tilePtr } = schedule;
  const { starts, rows, firstColumns } = bandsOf(tiling, schedule);
  const bands = tiling.pattern.rows;
  const count = tilePtr[bands];
  const columns = await holding.allocateLarge(4 * count, pacer);
  const entries = await holding.allocateLarge((single ? 4 : 8) * 9 * count, pacer);
  const store = storing(tiling, schedule, firstColumns);
  for (let from = 0; from < bands; from += BANDS_BETWEEN_PAUSES) {
    runtime.checkAlive();
    const view = single ? heap.f32(entries, 9 * count) : heap.f64(entries, 9 * count);
    store(from, Math.min(bands, from + BANDS_BETWEEN_PAUSES), heap.i32(columns, count), view);
    await pacer.breathe();
  }
  const layout = [holding.copy(starts), holding.copy(tilePtr), columns] as const;
  const phases = schedule.phases.map((ranges) => [ranges.length / 2, holding.copy(ranges)]);
  const productWith =
    (address: number, isSingle: boolean): Product =>
    (shape, x, y) => {
      if (half) pass.clear(shape, y);
      pass.flush();
      for (const [parts, ranges] of phases)
        team.spread(kernels.multiplyTiles, parts, ranges, ...layout, address, +isSingle, +half, shape.lanes, x, y);
    };
  const product = productWith(entries, single);
  if (!schedule.renumbered) return { product };

  const [forth, back] = [permutation(holding, rows), permutation(holding, positionsIn(rows))];
  const rounded = async (rounding: Pacer) => {
    if (single) return product;
    const copy = await holding.allocateLarge(4 * 9 * count, rounding);
    for (let from = 0; from < 9 * count; from += BETWEEN_PAUSES) {
      const length = Math.min(BETWEEN_PAUSES, 9 * count - from);
      team.spread(kernels.roundEntries, PARTS.most, PARTS.most, length, entries + 8 * from, copy + 4 * from);
      await rounding.breathe();
      runtime.checkAlive();
    }
    return productWith(copy, true);
  };
  return { product: between(holding, forth, product, back), renumbered: { order: rows, forth, back, rounded } };
}
