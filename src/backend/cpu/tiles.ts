// A matrix of blocks, packed straight from the host's arrays. Of a large symmetric one only half is held.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions } from '../backend.js';
import type { Holding, Product } from './holding.js';
import { type Bands, bandsOf, type Layout, phasesOf, type Range, rangesOf, sweep } from './schedule.js';
import { bandStarts, type TileArrays, Tiler, tileFilling } from './tiling.js';

/** Tiles beat rows and diagonals while they hold so many of their nine entries. */
const LEAST_FILLING = 5;
/** A matrix with fewer entries stays in the cache, and plain rows are quicker to make. */
const LEAST_ENTRIES = 1e5;
/** Shorter rows have little to gain from an order or from symmetry. */
const LONG_ROW = 20;
/** Wider fronts leave too few parts that can add to one vector at the same time. */
const WIDEST_FRONT_TO_HALVE = 1 / 8;
const ENTRIES_BETWEEN_PAUSES = 2 ** 19;

/** Visits the bands in stretches, with pauses between. */
async function inStretches(
  A: CsrMatrix,
  { firstRows }: Bands,
  pacer: Pacer,
  visit: (from: number, to: number) => void,
): Promise<void> {
  const bands = firstRows.length;
  const stretch = Math.ceil((bands * ENTRIES_BETWEEN_PAUSES) / A.rowPtr[A.rows]);
  for (let from = 0; from < bands; from += stretch) {
    visit(from, Math.min(bands, from + stretch));
    await pacer.breathe();
  }
}

function coverBands(
  tiler: Tiler,
  { firstRows, heights, tilePtr }: Layout,
  from: number,
  to: number,
  out?: TileArrays,
): void {
  for (let k = from; k < to; k++)
    tilePtr[k + 1] = tiler.cover(firstRows[k], firstRows[k] + heights[k], tilePtr[k], out);
}

/** Stores the tiles, and returns the address of their record and a view of their columns. */
async function store(holding: Holding, tiler: Tiler, layout: Layout, single: boolean, pacer: Pacer) {
  const { runtime } = holding;
  const { heap, kernels } = runtime;
  const { firstRows, heights, tilePtr } = layout;
  const count = tilePtr[firstRows.length];
  const columns = holding.allocate(4 * count);
  const entries = holding.allocate((single ? 4 : 8) * 9 * count);
  await inStretches(tiler.A, layout, pacer, (from, to) => {
    runtime.checkAlive();
    const view = single ? heap.f32(entries, 9 * count) : heap.f64(entries, 9 * count);
    coverBands(tiler, layout, from, to, { columns: heap.i32(columns, count), entries: view });
  });
  const tiles = holding.allocate(kernels.tilesBytes());
  kernels.setTiles(
    tiles,
    holding.copy(firstRows),
    holding.copy(heights),
    holding.copy(tilePtr),
    columns,
    entries,
    +single,
  );
  return { tiles, columns: heap.i32(columns, count) };
}

/** What the tiles of a matrix owe to its pattern alone. */
interface TilePattern {
  symmetric: boolean;
  half: boolean;
  layout: Layout;
  phases?: Range[][];
}

/** By a pattern's columns, which new values on that pattern share. */
const patterns = new WeakMap<Int32Array, TilePattern>();

async function planFor(A: CsrMatrix, options: MatrixOptions, pacer: Pacer): Promise<TilePattern | undefined> {
  const { symmetric = false, fixedPattern } = options;
  const known = patterns.get(A.colIdx);
  if (known?.symmetric === symmetric) return known;
  const starts = bandStarts(A);
  if (tileFilling(A, starts) < LEAST_FILLING) return undefined;
  const swept = A.rows === A.cols && A.rowPtr[A.rows] >= LONG_ROW * A.rows ? await sweep(A, starts, pacer) : undefined;
  const half = symmetric && swept !== undefined && swept.widest <= WIDEST_FRONT_TO_HALVE * swept.order.length;
  const layout = { ...bandsOf(starts, swept?.order), tilePtr: new Int32Array(starts.length) };
  const counter = new Tiler(A, half);
  await inStretches(A, layout, pacer, (from, to) => coverBands(counter, layout, from, to));
  const tiled = { symmetric, half, layout };
  if (fixedPattern) patterns.set(A.colIdx, tiled);
  return tiled;
}

/** The product with A in tiles, or nothing if A would leave them too empty. */
export async function packTiles(
  holding: Holding,
  A: CsrMatrix,
  options: MatrixOptions,
  pacer: Pacer,
): Promise<Product | undefined> {
  const { runtime } = holding;
  const { kernels, team, pass } = runtime;
  const { single = false, scales } = options;
  const stored = A.rowPtr[A.rows];
  if ((stored < LEAST_ENTRIES && !single) || A.cols < 3) return undefined;
  const tiled = await planFor(A, options, pacer);
  if (!tiled) return undefined;

  const { half, layout } = tiled;
  const { tiles, columns } = await store(holding, new Tiler(A, half, scales), layout, single, pacer);
  const ranges = rangesOf(layout, runtime.partsFor(stored));
  tiled.phases ??= half ? phasesOf(A.rows, layout, columns, ranges) : [ranges];
  const phases = tiled.phases.map((phase) => ({
    parts: phase.length,
    ranges: holding.copy(Int32Array.from(phase.flat())),
  }));
  return (shape, x, y) => {
    if (half) pass.clear(shape, y);
    pass.flush();
    for (const { parts, ranges } of phases)
      team.spread(kernels.multiplyTiles, parts, ranges, tiles, +half, shape.lanes, x, y);
  };
}
