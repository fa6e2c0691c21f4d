import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions, Operator, Resource, Smoother, Vector } from '../backend.js';
import type { DeviceEntries } from './entries.js';
import type { Fusion } from './fusion.js';
import { groupsOf } from './layout/groups.js';
import { type Entries, type HostNodes, Rows, Tiles } from './layout/nodes.js';
import { bestTiling, type Cut, cutRows, rowTiling, type Structure } from './layout/tiling.js';
import { type Table, upload } from './layout/upload.js';
import { productKernel } from './matrix-kernels.js';
import { type Product, ProductPass } from './product-pass.js';
import { patternOf, smootherOf, suitsSmoother } from './smoother.js';
import { bufferOf, Scratch, scalarsOf } from './workspace.js';

export const WHAT = 'The matrix';

/** Nodes on the device. */
interface Placed {
  tile: number;
  tables: Table[];
}

/** A matrix's own nodes. */
interface Layout extends Placed {
  labels: Int32Array;
  cut?: Cut;
  /** Lays them out anew, with each group within one slice; or else gives nothing. */
  regroup?(groups: number[][], pacer: Pacer): Promise<Table[] | undefined>;
}

async function place({ commands }: Fusion, nodes: HostNodes, pacer: Pacer): Promise<Placed> {
  const { session } = commands;
  commands.prepare(productKernel(nodes.tile));
  const { tables } = await upload(session, nodes, { depth: session.context.tuning.productDepth, what: WHAT }, pacer);
  return { tile: nodes.tile, tables };
}

/** y = Ax: a dispatch for each table that A's nodes fill, and one more if its rows are cut. */
export async function productOperator(
  fusion: Fusion,
  { rows, cols }: Structure,
  { tile, tables, labels, cut, regroup }: Layout,
  pacer: Pacer,
): Promise<Operator & Resource> {
  const { commands } = fusion;
  const { context } = commands.session;
  const placed = [{ tile, tables }];
  if (cut)
    placed.push(await place(fusion, new Rows({ matrix: cut.sums.matrix, lowParts: false }, [cut.sums.labels]), pacer));
  const scratch = new Scratch(commands, cut?.sums.matrix.cols ?? 0, WHAT);
  const patterns: GPUBuffer[] = [];
  const buffersOf = (nodes: Placed) => nodes.tables.map(({ buffer }) => buffer);
  const stagesOf = (withLow: boolean) =>
    placed.map((nodes): Product => {
      const parts = nodes.tables.map(({ buffer, first, end, trips, bytes, lowBytes }) => ({
        table: buffer,
        bytes: withLow ? bytes : bytes - lowBytes,
        slices: end - first,
        groups: context.groupsFor(end - first, trips),
      }));
      return { kernel: productKernel(nodes.tile), rows, cols, withLow, isWhole: !cut, parts };
    });
  let [whole, rounded] = [true, false].map(stagesOf);

  function apply([product, sums]: Product[], x: Vector, y: Vector): void {
    const owner = scalarsOf(y);
    const pieces = sums && scratch.inLanes(owner.lanes);
    fusion.multiply(owner, new ProductPass(product, { x: bufferOf(x), y: bufferOf(y), pieces }));
    if (sums) fusion.multiply(owner, new ProductPass(sums, { x: pieces, y: bufferOf(y) }));
  }

  async function smoother(D: DeviceEntries, laying: Pacer): Promise<Smoother | undefined> {
    if (cut || !suitsSmoother(D, context)) return undefined;
    const groups = groupsOf(labels, D.pattern);
    if (groups) {
      // An earlier smoother may rest on the groups that there are.
      const regrouped = placed[0].tables === tables && (await regroup?.(groups, laying));
      if (!regrouped) return undefined;
      fusion.free(buffersOf(placed[0]));
      placed[0].tables = regrouped;
      [whole, rounded] = [true, false].map(stagesOf);
    }
    const pattern = patternOf(commands.session, D);
    patterns.push(pattern);
    return smootherOf(fusion, tile, () => rounded[0], [pattern, D.ranges[0].high]);
  }

  return {
    apply: (x, y) => apply(whole, x, y),
    rounded: { apply: (x, y) => apply(rounded, x, y) },
    smoother,
    dispose: () => fusion.free([...placed.flatMap(buffersOf), ...patterns, ...scratch.all]),
  };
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
  return productOperator(fusion, A, { ...(await place(fusion, nodes, pacer)), labels: nodes.labels[0], cut }, pacer);
}
