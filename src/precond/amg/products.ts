// The patterns of the set-up's products, which the host's threads find for the host and for a device.
import { type BlockPattern, PatternBuilder } from '../../sparse/block-pattern.js';
import type { Workshop } from './host/workshop.js';
import { longestRow, transposed } from './pattern.js';
import { fillsIn } from './unsuited.js';

/** A product with more than this many times the blocks of A shows a matrix that multigrid does not suit. */
const MOST_FILL = 8;

/** The pattern of XY, with unsorted rows. Throws `too-large` past `most` blocks. */
export async function productPattern(workshop: Workshop, X: BlockPattern, Y: BlockPattern, most: number) {
  const { heap, kernels } = workshop;
  const [{ rows }, { cols }] = [X, Y];
  const [left, right] = [workshop.create(X), workshop.create(Y)];
  const [starts, scratch] = [workshop.allocate(rows + 1), workshop.scratch(kernels.productBytes(cols))];
  const slabs = workshop.slabsOf(rows, (X.rowPtr[rows] * longestRow(Y)) / 2);
  const pass = (slab: [number, number], columns: number) =>
    workshop.overSlab(kernels.productPattern, ...slab, left.record, right.record, cols, starts, columns, scratch);
  const rowPtr = new Int32Array(rows + 1);
  for (const slab of slabs) {
    await pass(slab, 0);
    const lengths = heap.i32(starts, rows + 1);
    for (let i = slab[0]; i < slab[1]; i++) {
      if (rowPtr[i] + lengths[i + 1] > most) throw fillsIn();
      rowPtr[i + 1] = lengths[i + 1] += rowPtr[i];
    }
  }
  const columns = workshop.allocate(rowPtr[rows]);
  for (const slab of slabs) await pass(slab, columns);
  const product: BlockPattern = { rows, cols, rowPtr, colIdx: heap.i32(columns, rowPtr[rows]).slice() };
  workshop.free(left, right, starts, scratch, columns);
  return product;
}

/** The union of a square pattern and its transpose, with sorted rows. */
function symmetrised(pattern: BlockPattern): BlockPattern {
  const halves = [pattern, transposed(pattern)];
  const union = new PatternBuilder(pattern.rows, pattern.cols, pattern.colIdx.length);
  for (let i = 0; i < pattern.rows; i++) {
    for (const { colIdx, rowPtr } of halves) union.add(colIdx, rowPtr[i], rowPtr[i + 1]);
    union.endRow();
  }
  return transposed(union.finish());
}

export interface GalerkinPatterns {
  /** That of Pᵀ. */
  columns: BlockPattern;
  /** That of PᵀA, with unsorted rows. */
  reach: BlockPattern;
  /** That of PᵀAP. */
  coarse: BlockPattern;
}

export async function galerkinPatterns(
  workshop: Workshop,
  A: BlockPattern,
  P: BlockPattern,
): Promise<GalerkinPatterns> {
  const most = MOST_FILL * A.colIdx.length;
  const columns = transposed(P);
  const reach = await productPattern(workshop, columns, A, most);
  return { columns, reach, coarse: symmetrised(await productPattern(workshop, reach, P, most)) };
}
