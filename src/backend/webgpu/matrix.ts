import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions, Operator, Resource } from '../backend.js';
import type { Fusion } from './fusion.js';
import { productKernel } from './kernels.js';
import { type Entries, type HostNodes, Rows, Tiles } from './layout/nodes.js';
import { bestTiling, type Cut, cutRows, rowTiling, type Structure } from './layout/tiling.js';
import { type Table, upload } from './layout/upload.js';
import type { Product } from './product-pass.js';
import { bufferOf, Scratch, scalarsOf } from './workspace.js';

export const WHAT = 'The matrix';

/** Nodes on the device. */
interface Placed {
  tile: number;
  tables: Table[];
}

async function place({ commands }: Fusion, nodes: HostNodes, pacer: Pacer): Promise<Placed> {
  const { session } = commands;
  commands.prepare(productKernel(nodes.tile));
  const { tables } = await upload(session, nodes, { depth: session.context.tuning.productDepth, what: WHAT }, pacer);
  return { tile: nodes.tile, tables };
}

/** y = Ax: a dispatch for each table that A's nodes fill, and one more if its rows are `cut`. */
export async function productOperator(
  fusion: Fusion,
  { rows, cols }: Structure,
  { cut, ...nodes }: Placed & { cut?: Cut },
  pacer: Pacer,
): Promise<Operator & Resource> {
  const { commands } = fusion;
  const { context } = commands.session;
  const placed = [nodes];
  if (cut)
    placed.push(await place(fusion, new Rows({ matrix: cut.sums.matrix, lowParts: false }, [cut.sums.labels]), pacer));
  const scratch = new Scratch(commands, cut?.sums.matrix.cols ?? 0, WHAT);

  function operator(withLow: boolean): Operator {
    const [product, sums] = placed.map(({ tile, tables }): Product => {
      const parts = tables.map(({ buffer, first, end, trips, bytes, lowBytes }) => ({
        table: buffer,
        bytes: withLow ? bytes : bytes - lowBytes,
        slices: end - first,
        groups: context.groupsFor(end - first, trips),
      }));
      return { kernel: productKernel(tile), rows, cols, withLow, isWhole: !cut, parts };
    });
    return {
      apply(x, y) {
        const owner = scalarsOf(y);
        if (!sums) return fusion.multiply(owner, product, { x: bufferOf(x), y: bufferOf(y) });
        const between = scratch.inLanes(owner.lanes);
        fusion.multiply(owner, product, { x: bufferOf(x), y: bufferOf(y), pieces: between });
        fusion.multiply(owner, sums, { x: between, y: bufferOf(y) });
      },
    };
  }

  const buffers = placed.flatMap(({ tables }) => tables.map(({ buffer }) => buffer));
  return { ...operator(true), rounded: operator(false), dispose: () => fusion.free([...buffers, ...scratch.all]) };
}

function nodesOf(entries: Entries, cut: Cut | undefined): HostNodes {
  const { matrix, scales, lowParts } = entries;
  if (cut) {
    const cutScales = scales && { ...scales, row: Float64Array.from(cut.origins, (row) => scales.row[row]) };
    return new Rows({ matrix: { ...cut.pieces, values: matrix.values }, scales: cutScales, lowParts }, [cut.labels]);
  }
  const tiling = bestTiling(matrix, lowParts);
  return tiling ? new Tiles(entries, tiling) : new Rows(entries, [rowTiling(matrix).labels], true);
}

/** The product with a matrix that the host lays out, in as few bytes as its values allow. */
export async function matrixOperator(
  fusion: Fusion,
  A: CsrMatrix,
  { scales, single }: MatrixOptions,
  pacer: Pacer,
): Promise<Operator & Resource> {
  const { parts, session } = fusion.commands;
  const cut = cutRows(A, session.context.tuning.longestRow);
  const nodes = nodesOf({ matrix: A, scales, lowParts: parts === 2 && !single }, cut);
  return productOperator(fusion, A, { ...(await place(fusion, nodes, pacer)), cut }, pacer);
}
