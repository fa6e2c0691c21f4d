// How a product takes a pattern apart: into nodes, which are neighbouring rows of one pattern, cut into square tiles.
import type { CsrMatrix } from '../../../sparse/csr.js';
import { nodeStarts } from '../../../sparse/nodes.js';
import { countPieces, PIECE } from '../schedule/rows.js';

export type Structure = Pick<CsrMatrix, 'rows' | 'cols' | 'rowPtr' | 'colIdx'>;

export interface Tiling {
  /** The rows and columns of a tile. */
  tile: number;
  /** For each node, how many tiles it has, and the label by which product.wgsl knows its rows. */
  lengths: Int32Array;
  labels: Int32Array;
}

const productLabel = (first: number, rows: number) => 4 * first + rows;

/** Each row is a node, and each entry a tile. */
export function rowTiling({ rows, rowPtr }: Structure): Tiling {
  const [lengths, labels] = [new Int32Array(rows), new Int32Array(rows)];
  for (let row = 0; row < rows; row++) {
    lengths[row] = rowPtr[row + 1] - rowPtr[row];
    labels[row] = productLabel(row, 1);
  }
  return { tile: 1, lengths, labels };
}

/** How many tiles cover a row, if each begins at the first column that is left. */
function tilesIn({ rowPtr, colIdx }: Structure, row: number, tile: number): number {
  let count = 0;
  for (let p = rowPtr[row], end = rowPtr[row + 1], column = -tile; p < end; p++) {
    if (colIdx[p] >= column && colIdx[p] < column + tile) continue;
    column = colIdx[p];
    count++;
  }
  return count;
}

/** Runs of rows with one pattern, cut into nodes of up to `tile` rows; and how many tiles that makes. */
function tilingOf(A: Structure, runs: Int32Array, tile: number): Tiling & { tiles: number } {
  const [lengths, labels] = [new Int32Array(A.rows), new Int32Array(A.rows)];
  let [count, tiles] = [0, 0];
  for (let run = 0; run + 1 < runs.length; run++) {
    const length = tilesIn(A, runs[run], tile);
    for (let row = runs[run]; row < runs[run + 1]; row += tile) {
      labels[count] = productLabel(row, Math.min(tile, runs[run + 1] - row));
      lengths[count++] = length;
      tiles += length;
    }
  }
  return { tile, lengths: lengths.subarray(0, count), labels: labels.subarray(0, count), tiles };
}

/** The tiles that hold a matrix in the fewest words, if any take fewer than its entries. Blocks of 6 are tiles of 3. */
export function bestTiling(A: Structure, lowParts: boolean): Tiling | undefined {
  const runs = nodeStarts(A);
  if (runs.length > 0.75 * A.rows) return undefined;
  const wordsOf = (tiles: number, tile: number) => tiles * (1 + tile * tile * (lowParts ? 2 : 1));
  const entries = A.rowPtr[A.rows];
  let best: Tiling | undefined;
  let fewest = wordsOf(entries, 1);
  for (const tile of [3, 2]) {
    if (tile > A.cols || wordsOf(entries / tile ** 2, tile) >= fewest) continue;
    const tiling = tilingOf(A, runs, tile);
    if (wordsOf(tiling.tiles, tile) < fewest) [best, fewest] = [tiling, wordsOf(tiling.tiles, tile)];
  }
  return best;
}

/** A matrix whose very long rows are cut into pieces, so that workgroups can share them. */
export interface Cut {
  /** Its rows are the short rows and the pieces, over the same entries. The pieces are labelled as rows after A's. */
  pieces: Structure;
  labels: Int32Array;
  /** The row of A that each comes from. */
  origins: number[];
  /** The rows that add the pieces up. */
  sums: { matrix: CsrMatrix; labels: Int32Array };
}

/** Undefined if no row has more than `longest` entries. */
export function cutRows(A: Structure, longest: number): Cut | undefined {
  const count = countPieces(A, longest);
  if (count === 0) return undefined;
  const [starts, origins, labels]: number[][] = [[], [], []];
  const [sumPtr, sumLabels]: number[][] = [[0], []];
  for (let row = 0, piece = 0; row < A.rows; row++) {
    const [start, end] = [A.rowPtr[row], A.rowPtr[row + 1]];
    const isLong = end - start > longest;
    for (let p = start; p === start || (isLong && p < end); p += PIECE) {
      starts.push(p);
      origins.push(row);
      labels.push(productLabel(isLong ? A.rows + piece++ : row, 1));
    }
    if (!isLong) continue;
    sumPtr.push(piece);
    sumLabels.push(productLabel(row, 1));
  }
  starts.push(A.rowPtr[A.rows]);
  const matrix = {
    rows: sumLabels.length,
    cols: count,
    rowPtr: Int32Array.from(sumPtr),
    colIdx: new Int32Array(count).map((_, piece) => piece),
    values: new Float64Array(count).fill(1),
  };
  return {
    pieces: { rows: origins.length, cols: A.cols, rowPtr: Int32Array.from(starts), colIdx: A.colIdx },
    labels: Int32Array.from(labels),
    origins,
    sums: { matrix, labels: Int32Array.from(sumLabels) },
  };
}
