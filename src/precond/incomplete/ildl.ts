import type { CsrMatrix } from '../../sparse/csr.js';
import { equilibrate } from '../../sparse/equilibration.js';
import { type Factor, symmetricFactor } from '../../sparse/factor.js';
import { checkRoom } from '../../sparse/growing-rows.js';
import { Heap } from '../../support/heap.js';
import type { Pacer } from '../../support/pacer.js';
import code from './ildl.wasm';

export interface IldlOptions {
  /** A column of L keeps about fill·nnz(A)/n entries at most. */
  fill: number;
  /** Entries below this share of their column's 1-norm are dropped, and those below its square times their pivot. */
  dropTolerance: number;
  /** Past this many entries in L, `too-large` is thrown. */
  maxEntries?: number;
  /** Adds what is dropped beside a 1×1 pivot to the diagonal, so that the factor keeps A's row sums. */
  modified?: boolean;
}

/** The exports of wasm/precond/ildl.ts, where they are described. */
interface Kernels
  extends Record<'entries' | 'negativePivots' | 'replacedPivots' | 'dropped' | 'wanted', { value: number }> {
  workBytes(size: number): number;
  supply(start: number, bytes: number): void;
  begin(
    size: number,
    rowPtr: number,
    colIdx: number,
    values: number,
    scales: number,
    rowOrder: number,
    inverse: number,
    dropTolerance: number,
    most: number,
    compensates: number,
  ): void;
  advance(budget: number): number;
  collect(from: number, room: number, lengths: number, colIdx: number, values: number): number;
}

/** Entries visited between looks at the clock. */
const SLICE = 200_000;
/** L grows by pieces of this many bytes. */
const PIECE = 2 ** 19;

function supply(heap: Heap, kernels: Kernels, bytes: number): void {
  // The kernels read up to 16 bytes past the end of a column.
  kernels.supply(heap.allocate(bytes + 16), bytes);
}

/** Lᵀ, copied out of the heap through a small buffer. */
async function collect(heap: Heap, kernels: Kernels, n: number, limit: number, pacer: Pacer): Promise<CsrMatrix> {
  const room = Math.max(limit, 2 ** 13);
  const [lengthsAt, colIdxAt, valuesAt] = [4 * n, 4 * room, 8 * room].map((bytes) => heap.allocate(bytes));
  const lengths = heap.i32(lengthsAt, n);
  const rowPtr = new Int32Array(n + 1);
  const colIdx = new Int32Array(kernels.entries.value);
  const values = new Float64Array(colIdx.length);
  for (let k = 0; k < n; ) {
    const start = rowPtr[k];
    const end = kernels.collect(k, room, lengthsAt, colIdxAt, valuesAt);
    for (; k < end; k++) rowPtr[k + 1] = rowPtr[k] + lengths[k];
    colIdx.set(heap.i32(colIdxAt, rowPtr[k] - start), start);
    values.set(heap.f64(valuesAt, rowPtr[k] - start), start);
    if (pacer.due()) await pacer.pause();
  }
  return { rows: n, cols: n, rowPtr, colIdx: colIdx.subarray(0, rowPtr[n]), values: values.subarray(0, rowPtr[n]) };
}

/** An incomplete LDLᵀ factor of a symmetric A, which follows `order` as far as stable pivots allow. */
export async function ildl(A: CsrMatrix, order: Int32Array, options: IldlOptions, pacer: Pacer): Promise<Factor> {
  const n = A.rows;
  // The average row is counted as twice the lower triangle's.
  const limit = Math.min(n, Math.floor(options.fill * (A.values.length / (n || 1) + 1)));
  return Heap.lend(async (heap) => {
    const kernels = heap.link<Kernels>(code);
    const [rowPtr, colIdx, values, scalesAt] = [A.rowPtr, A.colIdx, A.values, equilibrate(A)].map((array) =>
      heap.copy(array),
    );
    const [orderAt, inverseAt] = [heap.copy(order), heap.allocate(16 * n)];
    supply(heap, kernels, kernels.workBytes(n));
    kernels.begin(
      n,
      rowPtr,
      colIdx,
      values,
      scalesAt,
      orderAt,
      inverseAt,
      options.dropTolerance,
      limit,
      options.modified ? 1 : 0,
    );
    for (let left = n; left > 0; ) {
      if (pacer.due()) await pacer.pause();
      if (kernels.wanted.value > 0) supply(heap, kernels, Math.max(PIECE, 4 * kernels.wanted.value));
      left = kernels.advance(SLICE);
      checkRoom(kernels.entries.value, options.maxEntries);
    }
    const lowerTransposed = await collect(heap, kernels, n, limit, pacer);
    const rowOrder = heap.i32(orderAt, n).slice();
    return symmetricFactor(rowOrder, lowerTransposed, heap.f64(inverseAt, 2 * n), kernels, !kernels.dropped.value);
  });
}
