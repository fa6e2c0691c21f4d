// Covers a matrix with 3×3 tiles. Its rows and columns are cut into bands of up to three, so one form serves nodes of 3
// and 6 unknowns, nodes with some fixed, blocks with entries missing and dense matrices.
import { type BlockPattern, blockPattern } from '../../sparse/block-pattern.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { naturalOrder } from '../../sparse/permutation.js';
import type { Scales } from '../../sparse/scaling.js';
import type { Pacer } from '../../support/pacer.js';

/** Tiles beat rows and diagonals while they hold so many of their nine entries. */
export const LEAST_FILLING = 5;
/** How many bands are looked at to judge a matrix. */
const SAMPLES = 256;

export type TileEntries = Float32Array | Float64Array;

/** Where a tile keeps its entry in row r and column c, as wasm/backend/cpu/tiles.ts reads it. */
export const inTile = (r: number, c: number) => (c < 2 ? 2 * r + c : 6 + r);

/** A matrix in tiles. Band k is the rows, or the columns, from `starts[k]` up to `starts[k + 1]`. */
export interface Tiling {
  rowStarts: Int32Array;
  columnStarts: Int32Array;
  /** Which pairs of bands have a tile. */
  pattern: BlockPattern;
  /** Writes a band's tiles to zeroed entries: its t-th in the pattern from `at[t]` on, unless this is negative. */
  fill(band: number, at: Int32Array, entries: TileEntries): void;
}

/** Cuts so many rows into bands, in each of which a row `joins` the first. */
export function bandStarts(rows: number, joins: (first: number, i: number) => boolean): Int32Array {
  const starts = new Int32Array(rows + 1);
  let count = 0;
  for (let i = 1; i <= rows; i++)
    if (i === rows || i - starts[count] === 3 || !joins(starts[count], i)) starts[++count] = i;
  return starts.subarray(0, count + 1);
}

/** Whether two rows start and end within a tile of each other, as a node's rows do even without their zeros. */
function areAlike({ rowPtr, colIdx }: CsrMatrix, i: number, k: number): boolean {
  if (rowPtr[i] === rowPtr[i + 1] || rowPtr[k] === rowPtr[k + 1]) return false;
  return (
    Math.abs(colIdx[rowPtr[i]] - colIdx[rowPtr[k]]) < 3 &&
    Math.abs(colIdx[rowPtr[i + 1] - 1] - colIdx[rowPtr[k + 1] - 1]) < 3
  );
}

/** About how many entries a tile would hold. */
function filling({ rowPtr, colIdx }: CsrMatrix, starts: Int32Array, bandOf: Int32Array): number {
  const bands = starts.length - 1;
  const seen = new Uint16Array(bands);
  let [entries, tiles] = [0, 0];
  for (let sample = 1; sample <= Math.min(bands, SAMPLES); sample++) {
    // Steps of the golden ratio fall in with no period of a mesh.
    const band = bands <= SAMPLES ? sample - 1 : Math.floor(((sample * 0.6180339887) % 1) * bands);
    for (let p = rowPtr[starts[band]]; p < rowPtr[starts[band + 1]]; p++, entries++) {
      if (seen[bandOf[colIdx[p]]] !== sample) tiles++;
      seen[bandOf[colIdx[p]]] = sample;
    }
  }
  return entries / Math.max(1, tiles);
}

function filler(A: CsrMatrix, pattern: BlockPattern, starts: Int32Array, scales?: Scales) {
  const { rowPtr, colIdx, values } = A;
  const { rowPtr: tilePtr, colIdx: tiles } = pattern;
  const ones = new Float64Array(scales ? 0 : A.rows).fill(1);
  const { row, column } = scales ?? { row: ones, column: ones };
  return (band: number, at: Int32Array, entries: TileEntries) => {
    const [i, first, end] = [starts[band], tilePtr[band], tilePtr[band + 1]];
    const length = 3 * (end - first);
    // Where all tiles are full, the columns need not be read.
    const isFull = rowPtr[starts[band + 1]] - rowPtr[i] === 3 * length;
    for (let t = first; isFull && t < end; t++) {
      const tile = at[t - first];
      if (tile < 0) continue;
      const j = starts[tiles[t]];
      for (let r = 0, p = rowPtr[i] + 3 * (t - first); r < 3; r++, p += length) {
        const scale = row[i + r];
        entries[tile + inTile(r, 0)] = values[p] * scale * column[j];
        entries[tile + inTile(r, 1)] = values[p + 1] * scale * column[j + 1];
        entries[tile + inTile(r, 2)] = values[p + 2] * scale * column[j + 2];
      }
    }
    for (let r = 0; !isFull && i + r < starts[band + 1]; r++) {
      for (let p = rowPtr[i + r], t = first; p < rowPtr[i + r + 1]; p++) {
        const j = colIdx[p];
        while (starts[tiles[t] + 1] <= j) t++;
        const tile = at[t - first];
        if (tile >= 0) entries[tile + inTile(r, j - starts[tiles[t]])] = values[p] * row[i + r] * column[j];
      }
    }
  };
}

/** The tiles of a square A, or nothing if it would leave them too empty. */
export async function tilingOf(
  A: CsrMatrix,
  scales: Scales | undefined,
  isFixed: boolean,
  pacer: Pacer,
): Promise<Tiling | undefined> {
  const starts = bandStarts(A.rows, (first, i) => areAlike(A, first, i));
  const bandOf = new Int32Array(A.rows);
  for (let band = 0, i = 0; i < A.rows; i++) bandOf[i] = i === starts[band + 1] ? ++band : band;
  if (filling(A, starts, bandOf) < LEAST_FILLING) return undefined;
  const members = () => ({ rows: starts.length - 1, cols: A.rows, rowPtr: starts, colIdx: naturalOrder(A.rows) });
  const pattern = await blockPattern(A, members, bandOf, isFixed, pacer);
  return { rowStarts: starts, columnStarts: starts, pattern, fill: filler(A, pattern, starts, scales) };
}
