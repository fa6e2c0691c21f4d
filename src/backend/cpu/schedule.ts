// The order in which a product visits a matrix's bands, and which of them threads may do at the same time.
import type { BlockPattern } from '../../sparse/block-pattern.js';
import { frontOrder } from '../../sparse/front-order.js';
import { naturalOrder, positionsIn } from '../../sparse/permutation.js';
import type { Pacer } from '../../support/pacer.js';
import type { Tiling } from './tiling.js';

/** Rows of fewer tiles have little to gain from an order or from symmetry. */
const LONG_ROW = 7;
/** Fewer parts than this leave too few that can add to one vector at the same time. */
const FEWEST_TO_HALVE = 6;

export interface Schedule {
  /** The bands, in the order of their visits. */
  order: Int32Array;
  /** Each band's place in that order. */
  position: Int32Array;
  /** Whether the vectors are in that order too. */
  renumbered: boolean;
  /** Whether it holds the H for which H + Hᵀ is the symmetric A: a band's own tile halved, and those of later bands. */
  half: boolean;
  /** The k-th band has the tiles from `tilePtr[k]` up to `tilePtr[k + 1]`. */
  tilePtr: Int32Array;
  /** Each phase lists the first and the end of its parts, of which no two add to the same row. */
  phases: Int32Array[];
}

/** Where parts of about as many tiles begin and end. Given a `reach`, no part adds to a row beyond the next part. */
function cutsOf(tilePtr: Int32Array, parts: number, reach?: Int32Array): number[] {
  const bands = tilePtr.length - 1;
  const cuts = [0];
  for (let from = 0; from < bands; cuts.push(from)) {
    const enough = tilePtr[from] + tilePtr[bands] / parts;
    // The tile of a band with one row covers two more.
    from = Math.min(bands, Math.max(from + 1, reach && from > 0 ? reach[from - 1] + 2 : 0));
    while (from < bands && tilePtr[from] < enough) from++;
  }
  return cuts;
}

/** Every `stride`-th part from the `first` on. */
const phaseOf = (cuts: number[], first: number, stride: number) =>
  Int32Array.from(cuts.slice(1).flatMap((end, part) => (part % stride === first ? [cuts[part], end] : [])));

function tilePointers({ rows, rowPtr, colIdx }: BlockPattern, position: Int32Array, half: boolean): Int32Array {
  const tilePtr = new Int32Array(rows + 1);
  for (let band = 0; band < rows; band++) {
    const k = position[band];
    let count = rowPtr[band + 1] - rowPtr[band];
    if (half)
      for (let p = rowPtr[band], end = rowPtr[band + 1]; p < end; p++) count -= (position[colIdx[p]] - k) >>> 31;
    tilePtr[k + 1] = count;
  }
  for (let k = 0; k < rows; k++) tilePtr[k + 1] += tilePtr[k];
  return tilePtr;
}

/** A square matrix with long rows is renumbered along a front. */
export async function scheduleOf(tiling: Tiling, symmetric: boolean, parts: number, pacer: Pacer): Promise<Schedule> {
  const { pattern } = tiling;
  const renumbered = tiling.rowStarts === tiling.columnStarts && pattern.colIdx.length >= LONG_ROW * pattern.rows;
  const { order, reach } = renumbered ? await frontOrder(pattern, pacer) : { order: naturalOrder(pattern.rows) };
  const position = positionsIn(order);
  if (renumbered && symmetric) {
    const tilePtr = tilePointers(pattern, position, true);
    const cuts = cutsOf(tilePtr, parts, reach);
    const phases = [phaseOf(cuts, 0, 2), phaseOf(cuts, 1, 2)];
    if (parts === 1 || cuts.length > FEWEST_TO_HALVE)
      return { order, position, renumbered, half: true, tilePtr, phases };
  }
  const tilePtr = tilePointers(pattern, position, false);
  return { order, position, renumbered, half: false, tilePtr, phases: [phaseOf(cutsOf(tilePtr, parts), 0, 1)] };
}
