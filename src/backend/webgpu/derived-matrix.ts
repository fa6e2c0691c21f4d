// A product whose layout follows from the pattern alone. The host places the nodes, and a shader their entries.
import type { Pacer } from '../../support/pacer.js';
import type { DerivedOperator } from '../backend.js';
import type { DeviceEntries } from './entries.js';
import type { Fusion } from './fusion.js';
import { packed } from './layout/groups.js';
import type { Nodes } from './layout/slices.js';
import { bestTiling, type Cut, cutRows, rowTiling, type Structure } from './layout/tiling.js';
import { layOut, type Table } from './layout/upload.js';
import { productOperator, WHAT } from './matrix.js';
import { fillKernel, productKernel } from './matrix-kernels.js';
import type { Dispatch } from './recorder.js';

type Described = Pick<Nodes, 'tile' | 'lengths' | 'labels'>;

/** The nodes, with the labels that fill.wgsl needs. */
function nodesOf(A: Structure, cut: Cut | undefined, lowParts: boolean): Described {
  const { tile, lengths, labels } = cut ? rowTiling(cut.pieces) : (bestTiling(A, lowParts) ?? rowTiling(A));
  const { rowPtr } = cut?.pieces ?? A;
  const [starts, rowLengths] = [new Int32Array(labels.length), new Int32Array(labels.length)];
  for (let node = 0; node < labels.length; node++) {
    const row = labels[node] >>> 2;
    starts[node] = rowPtr[row];
    rowLengths[node] = rowPtr[row + 1] - rowPtr[row];
  }
  return { tile, lengths, labels: [cut?.labels ?? labels, starts, rowLengths] };
}

/** Whatever the values, all have low parts or none, and no node repeats another. */
function asNodes({ tile, lengths, labels }: Described, lowParts: boolean): Nodes {
  const inexactTiles = (node: number) => (lowParts ? lengths[node] : 0);
  return { count: lengths.length, tile, lengths, labels, inexactTiles, repeats: () => false };
}

export async function derivedMatrix(
  fusion: Fusion,
  entries: DeviceEntries,
  { cols, single }: { cols: number; single: boolean },
  pacer: Pacer,
): Promise<DerivedOperator> {
  const { commands } = fusion;
  const { context } = commands.session;
  const { pattern, rows, ranges } = entries;
  const A = { rows, cols, rowPtr: pattern.rowPtr, colIdx: pattern.colIdx };
  const cut = cutRows(A, context.tuning.longestRow);
  const lowParts = !single && ranges.some(({ low }) => low);
  const nodes = nodesOf(A, cut, lowParts);
  const { tile } = nodes;
  const kernel = fillKernel(tile);
  const { slots, productDepth: depth } = context.tuning;
  let fills: Dispatch[] = [];

  function refresh(): void {
    fusion.flush();
    for (const fill of fills) commands.dispatch(fill);
  }

  /** With `stepPtr`, each step is one slice. */
  async function place(ordered: Described, laying: Pacer, stepPtr?: number[]): Promise<Table[]> {
    const request = { stepPtr, wholeSteps: stepPtr !== undefined, depth, what: WHAT };
    const { tables } = await layOut(commands.session, asNodes(ordered, lowParts), request, laying);
    fills = tables.flatMap(({ buffer, first, end, trips, bytes }) =>
      ranges.map((range) => ({
        kernel,
        lanes: 1,
        n: cols,
        buffers: [buffer, entries.indicesOf(range).colIdx, range.high, range.low ?? range.high],
        args: [end - first, range.firstEntry, range.endEntry],
        groups: context.groupsFor(end - first, trips),
        bytes: (2 * bytes) / ranges.length,
      })),
    );
    refresh();
    // A product does not read the last two labels.
    return tables.map((table) => ({ ...table, bytes: table.bytes - 2 * table.fieldBytes }));
  }

  async function regroup(groups: number[][], laying: Pacer): Promise<Table[] | undefined> {
    if (groups.some(({ length }) => length > slots)) return undefined;
    const { order, stepPtr } = packed(nodes, groups, { slots, depth });
    const [lengths, ...labels] = [nodes.lengths, ...nodes.labels].map((array) => order.map((node) => array[node]));
    return place({ tile, lengths, labels }, laying, stepPtr);
  }

  for (const needed of [kernel, productKernel(tile)]) commands.prepare(needed);
  const layout = { tile, tables: await place(nodes, pacer), labels: nodes.labels[0], cut, regroup };
  return { ...(await productOperator(fusion, A, layout, pacer)), refresh };
}
