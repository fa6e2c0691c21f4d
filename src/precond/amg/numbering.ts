// A mesher numbers its nodes in no useful order. Along a front, the set-up finds what it needs in the cache, and the
// aggregates pack more evenly.
import { type BlockPattern, blockPattern } from '../../sparse/block-pattern.js';
import { sortRange } from '../../sparse/canonical.js';
import { type CsrMatrix, find } from '../../sparse/csr.js';
import { frontOrder } from '../../sparse/front-order.js';
import { positionsIn } from '../../sparse/permutation.js';
import { SCATTERED } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import type { Mesh, Nodes } from './nodes.js';
import { membersOf } from './pattern.js';

const SAMPLED_ROWS = 500;
/** Nodes between looks at the clock, less one. */
const SLICE = 4095;

function isScattered({ rows, rowPtr, colIdx }: CsrMatrix, { count, places }: Nodes): boolean {
  let [distances, entries] = [0, 0];
  for (let i = 0; i < rows; i += Math.ceil(rows / SAMPLED_ROWS)) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++, entries++) distances += Math.abs(places[colIdx[p]] - places[i]);
  }
  return count >= SCATTERED.nodes && distances > SCATTERED.distance * rows * entries;
}

function hasDiagonal(A: CsrMatrix): boolean {
  let i = 0;
  while (i < A.rows && find(A, i, i) >= 0) i++;
  return i === A.rows;
}

/** The pattern with its rows and columns in an order. */
async function reordered(pattern: BlockPattern, order: Int32Array, pacer: Pacer): Promise<BlockPattern> {
  const position = positionsIn(order);
  const [rowPtr, colIdx] = [new Int32Array(pattern.rows + 1), new Int32Array(pattern.colIdx.length)];
  const copyRow = (k: number) => {
    let q = rowPtr[k];
    for (let p = pattern.rowPtr[order[k]], end = pattern.rowPtr[order[k] + 1]; p < end; p++) {
      colIdx[q++] = position[pattern.colIdx[p]];
    }
    sortRange(colIdx, rowPtr[k], q);
    rowPtr[k + 1] = q;
  };
  for (let k = 0; k < pattern.rows; k++) {
    copyRow(k);
    if ((k & SLICE) === 0) await pacer.breathe();
  }
  return { ...pattern, rowPtr, colIdx };
}

/** The blocks that A has between nodes, and the diagonal ones. */
export async function patternOf(
  A: CsrMatrix,
  { count, size, places, order }: Nodes,
  pacer: Pacer,
): Promise<BlockPattern> {
  const { rows, cols, rowPtr, colIdx } = A;
  if (size === 1 && !order && hasDiagonal(A)) return { rows, cols, rowPtr, colIdx };
  // In the rows' own order, the backend will want the same pattern.
  const nodeOf = new Int32Array(places.length);
  for (let i = 0; i < places.length; i++) nodeOf[i] = order ? order[(places[i] / size) | 0] : places[i] / size;
  const given = await blockPattern(A, () => membersOf(nodeOf, count), nodeOf, false, pacer);
  return order ? reordered(given, order, pacer) : given;
}

/** The nodes, renumbered if neighbours lie far apart, and their pattern. */
export async function inUsefulOrder(A: CsrMatrix, nodes: Nodes, pacer: Pacer): Promise<Mesh> {
  const pattern = await patternOf(A, nodes, pacer);
  if (!isScattered(A, nodes)) return { nodes, pattern };
  const { order } = await frontOrder(pattern, pacer);
  const [{ size }, position] = [nodes, positionsIn(order)];
  const places = nodes.places.map((place) => position[(place / size) | 0] * size + (place % size));
  return { nodes: { ...nodes, order, places }, pattern: await reordered(pattern, order, pacer) };
}
