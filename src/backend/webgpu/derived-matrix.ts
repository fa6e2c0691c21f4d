// A product whose layout follows from the pattern alone. The host places the nodes, and a shader their entries.
import type { Pacer } from '../../support/pacer.js';
import type { DerivedOperator } from '../backend.js';
import type { DeviceEntries } from './entries.js';
import type { Fusion } from './fusion.js';
import { fillKernel, productKernel } from './kernels.js';
import type { Nodes } from './layout/slices.js';
import { bestTiling, type Cut, cutRows, rowTiling, type Structure } from './layout/tiling.js';
import { layOut } from './layout/upload.js';
import { productOperator, WHAT } from './matrix.js';
import type { Dispatch } from './recorder.js';

/** The nodes, with the labels that fill.wgsl needs. */
function nodesOf(A: Structure, cut: Cut | undefined, lowParts: boolean): Nodes {
  const { tile, lengths, labels } = cut ? rowTiling(cut.pieces) : (bestTiling(A, lowParts) ?? rowTiling(A));
  const { rowPtr } = cut?.pieces ?? A;
  const [starts, rowLengths] = [new Int32Array(labels.length), new Int32Array(labels.length)];
  for (let node = 0; node < labels.length; node++) {
    const row = labels[node] >>> 2;
    starts[node] = rowPtr[row];
    rowLengths[node] = rowPtr[row + 1] - rowPtr[row];
  }
  return {
    count: labels.length,
    tile,
    lengths,
    labels: [cut?.labels ?? labels, starts, rowLengths],
    inexactTiles: (node) => (lowParts ? lengths[node] : 0),
    repeats: () => false,
  };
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
  const nodes = nodesOf(A, cut, !single && ranges.some(({ low }) => low));
  const kernel = fillKernel(nodes.tile);
  for (const needed of [kernel, productKernel(nodes.tile)]) commands.prepare(needed);
  const { tables } = await layOut(commands.session, nodes, { depth: context.tuning.productDepth, what: WHAT }, pacer);
  const fills = tables.flatMap(({ buffer, first, end, trips, bytes }) =>
    ranges.map(
      (range): Dispatch => ({
        kernel,
        lanes: 1,
        n: cols,
        buffers: [buffer, entries.indicesOf(range).colIdx, range.high, range.low ?? range.high],
        args: [end - first, range.firstEntry, range.endEntry],
        groups: context.groupsFor(end - first, trips),
        bytes: (2 * bytes) / ranges.length,
      }),
    ),
  );

  function refresh(): void {
    fusion.flush();
    for (const fill of fills) commands.dispatch(fill);
  }

  refresh();
  return { ...(await productOperator(fusion, A, { tile: nodes.tile, tables, cut }, pacer)), refresh };
}
