import { rcm } from '../../ordering/rcm.js';
import { add, type CsrMatrix, diagonal, find, identity, transpose, withoutZeros } from '../../sparse/csr.js';
import { naturalOrder, positionsIn } from '../../sparse/permutation.js';
import type { Pacer } from '../../support/pacer.js';
import { weakRows } from '../weak-rows.js';

/** An entry is heavy from these shares of the largest coupling of its row or column on. Each gives one order to try. */
const HEAVY = [0, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4];

/** The entries of A that `keeps` accepts. */
function filtered(A: CsrMatrix, keeps: (i: number, j: number, value: number) => boolean): CsrMatrix {
  const { rows, rowPtr, colIdx } = A;
  const values = A.values.slice();
  for (let i = 0; i < rows; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (!keeps(i, colIdx[p], values[p])) values[p] = 0;
  return withoutZeros({ ...A, values });
}

/**
 * The entries of A that `order` brings within `bandwidth` of the diagonal, in their own places, and whether that is all.
 * A constraint that loses its entries would leave the band singular, so its diagonal gets what eliminating them would give.
 */
export function band(A: CsrMatrix, order: Int32Array, bandwidth: number): { within: CsrMatrix; isAll: boolean } {
  const position = positionsIn(order);
  const [weak, pivots, schur] = [weakRows(A), diagonal(A), new Float64Array(A.rows)];
  const kept = filtered(A, (i, j, value) => {
    if (Math.abs(position[i] - position[j]) <= bandwidth) return true;
    const mirror = weak[i] && !weak[j] ? find(A, j, i) : -1;
    if (mirror >= 0) schur[i] -= (value * A.values[mirror]) / pivots[j];
    return false;
  });
  const within = withoutZeros(add(1, kept, 1, { ...identity(A.rows), values: schur }));
  return { within, isAll: kept.values.length === A.values.length };
}

/** The sum of the weights that an order leaves outside the band. */
function weightOutside({ rows, rowPtr, colIdx, values }: CsrMatrix, order: Int32Array, bandwidth: number): number {
  const position = positionsIn(order);
  let sum = 0;
  for (let i = 0; i < rows; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
      if (Math.abs(position[i] - position[colIdx[p]]) > bandwidth) sum += values[p];
  return sum;
}

/**
 * An order that draws A's heavy entries into the band: reverse Cuthill–McKee on those alone. What counts as heavy depends
 * on how much the band can hold, so several thresholds compete, with A's own order, for the least weight left outside.
 */
export async function weightedOrder(A: CsrMatrix, bandwidth: number, symmetric: boolean, pacer: Pacer) {
  const sizes = { ...A, values: A.values.map(Math.abs) };
  const weights = filtered(symmetric ? sizes : add(1, sizes, 1, transpose(sizes)), (i, j) => i !== j);
  const { rows, rowPtr, values } = weights;
  const largest = new Float64Array(rows);
  for (let i = 0; i < rows; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) largest[i] = Math.max(largest[i], values[p]);
  let best = naturalOrder(rows);
  let least = weightOutside(weights, best, bandwidth);
  let edges = Infinity;
  for (const share of HEAVY) {
    if (least === 0) break;
    await pacer.breathe();
    const heavy = filtered(weights, (i, j, weight) => weight >= share * Math.max(largest[i], largest[j]));
    if (heavy.values.length === edges) continue;
    edges = heavy.values.length;
    const order = await rcm(heavy, pacer);
    const outside = weightOutside(weights, order, bandwidth);
    if (outside < least) [best, least] = [order, outside];
  }
  return best;
}
