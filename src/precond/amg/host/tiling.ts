// Block matrices as the CPU's tiles, with no detour through CSR.
import { bandStarts, inTile, LEAST_FILLING, type Tiling } from '../../../backend/cpu/tiling.js';
import type { BlockPattern } from '../../../sparse/block-pattern.js';
import { find } from '../../../sparse/csr.js';
import type { BlockMatrix } from '../blocks.js';
import type { Nodes } from '../nodes.js';
import { membersOf, transposed } from '../pattern.js';

/** A level's rows in bands, each of which has neighbouring slots of one node. */
interface Bands {
  starts: Int32Array;
  nodeOf: Int32Array;
  firstSlot: Int32Array;
  /** Row i has the bands of node i. */
  members: BlockPattern;
}

function bandsOf({ count, size, places }: Nodes): Bands {
  const starts = bandStarts(places.length, (_, i) => places[i] === places[i - 1] + 1 && places[i] % size > 0);
  const nodeOf = starts.subarray(0, -1).map((i) => places[i] / size);
  const firstSlot = starts.subarray(0, -1).map((i) => places[i] % size);
  return { starts, nodeOf, firstSlot, members: membersOf(nodeOf, count) };
}

function tilePattern({ rowPtr, colIdx }: BlockPattern, { nodeOf }: Bands, { members }: Bands): BlockPattern {
  const [starts, bands] = [members.rowPtr, members.colIdx];
  const tilePtr = new Int32Array(nodeOf.length + 1);
  for (let band = 0, count = 0; band < nodeOf.length; tilePtr[++band] = count) {
    for (let p = rowPtr[nodeOf[band]]; p < rowPtr[nodeOf[band] + 1]; p++)
      count += starts[colIdx[p] + 1] - starts[colIdx[p]];
  }
  const tiles = new Int32Array(tilePtr[nodeOf.length]);
  for (let band = 0, count = 0; band < nodeOf.length; band++) {
    for (let p = rowPtr[nodeOf[band]]; p < rowPtr[nodeOf[band] + 1]; p++) {
      for (let k = starts[colIdx[p]]; k < starts[colIdx[p] + 1]; k++) tiles[count++] = bands[k];
    }
  }
  return { rows: nodeOf.length, cols: bands.length, rowPtr: tilePtr, colIdx: tiles };
}

/** M, or its transpose, in the rows and columns that these nodes have; nothing if the tiles would be too empty. */
export function tilingOfBlocks(M: BlockMatrix, rows: Nodes, columns: Nodes, isTransposed = false): Tiling | undefined {
  if (Math.min(3, M.height) * Math.min(3, M.width) < LEAST_FILLING) return undefined;
  const down = bandsOf(rows);
  const across = rows === columns ? down : bandsOf(columns);
  const { starts, firstSlot, members } = across;
  if (rows.places.length * columns.places.length < LEAST_FILLING * down.nodeOf.length * firstSlot.length)
    return undefined;
  const blocks = isTransposed ? transposed(M) : M;
  const { rowPtr, colIdx } = blocks;
  const { values, height, width } = M;
  const [rowStride, columnStride] = isTransposed ? [1, width] : [width, 1];
  return {
    rowStarts: down.starts,
    columnStarts: starts,
    pattern: tilePattern(blocks, down, across),
    fill(band, at, entries) {
      const node = down.nodeOf[band];
      const count = down.starts[band + 1] - down.starts[band];
      for (let p = rowPtr[node], end = rowPtr[node + 1], t = 0; p < end; p++) {
        const other = colIdx[p];
        const block = (isTransposed ? find(M, other, node) : p) * height * width + down.firstSlot[band] * rowStride;
        for (let k = members.rowPtr[other]; k < members.rowPtr[other + 1]; k++) {
          const J = members.colIdx[k];
          const tile = at[t++];
          if (tile < 0) continue;
          const length = starts[J + 1] - starts[J];
          for (let r = 0, from = block + firstSlot[J] * columnStride; r < count; r++, from += rowStride) {
            entries[tile + inTile(r, 0)] = values[from];
            if (length > 1) entries[tile + inTile(r, 1)] = values[from + columnStride];
            if (length > 2) entries[tile + inTile(r, 2)] = values[from + 2 * columnStride];
          }
        }
      }
    },
  };
}
