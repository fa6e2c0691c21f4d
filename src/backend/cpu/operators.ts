import type { Factor } from '../../factor/factor.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Operator, Resource } from '../backend.js';
import type { Context } from './context.js';
import { addressOf, type CpuWorkspace } from './workspace.js';

/** Short diagonals of four beat plain rows while they hold at least this many entries on average. */
const LEAST_FILLING = 1.8;

type Product = (x: number, y: number) => void;

/** An operator from its products in one and in four lanes. It owns the allocations listed in `owned`. */
function operator({ pass, heap }: Context, owned: number[], one: Product, four: Product): Operator & Resource {
  return {
    apply(x, y) {
      if ((y.workspace as CpuWorkspace).idle) return;
      pass.flush();
      (y.workspace.lanes > 1 ? four : one)(addressOf(x), addressOf(y));
    },
    dispose() {
      for (const address of owned.splice(0)) heap.free(address);
    },
  };
}

function copyCsr({ heap }: Context, A: CsrMatrix): number[] {
  return [heap.copy(A.rowPtr), heap.copy(A.colIdx), heap.copy(A.values)];
}

function isSingleOffDiagonal({ rows, rowPtr, colIdx, values }: CsrMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (Math.fround(values[p]) !== values[p] && colIdx[p] !== i) return false;
    }
  }
  return true;
}

export function matrixOperator(context: Context, A: CsrMatrix): Operator & Resource {
  const { heap, kernels, n, rows } = context;
  const owned = copyCsr(context, A);
  const [rowPtr, colIdx, values] = owned;
  const byRows: Product = (x, y) => kernels.multiply1(n, rowPtr, colIdx, values, x, y);
  const fourLanes: Product = (x, y) => kernels.multiply4(n, rowPtr, colIdx, values, x, y);

  const count = kernels.packDiagonals(n, rowPtr, colIdx, values, 0, 0, 0, 0, 0);
  if (A.values.length < LEAST_FILLING * (count + n / 4)) return operator(context, owned, byRows, fourLanes);
  const size = isSingleOffDiagonal(A) ? 4 : 8;
  const packed = [rows + 4, 4 * count, 4 * size * count, 8 * rows].map((bytes) => heap.allocate(bytes));
  const [slicePtr, columns, entries, main] = packed;
  kernels.packDiagonals(n, rowPtr, colIdx, values, size, ...packed);
  const byDiagonals: Product = (x, y) => kernels.multiplyDiagonals(n, size, slicePtr, columns, entries, main, x, y);
  return operator(context, [...owned, ...packed], byDiagonals, fourLanes);
}

export function factorOperator(context: Context, F: Factor): Operator & Resource {
  const { heap, kernels, n } = context;
  const coupling = new Float64Array(n + 1);
  coupling.set(F.inverseCoupling, 1);
  const lower = copyCsr(context, F.lowerTransposed);
  const upper = F.upper === F.lowerTransposed ? lower : copyCsr(context, F.upper);
  const arrays = [F.rowOrder, F.columnOrder, F.inverseDiagonal, coupling].map((array) => heap.copy(array));
  const parts = [...arrays, ...lower, ...upper];
  const table = heap.copy(Int32Array.from(parts));
  const work = heap.allocate(32 * (n + 1));
  return operator(
    context,
    [...new Set(parts), table, work],
    (x, y) => kernels.solve1(n, table, work, x, y),
    (x, y) => kernels.solve4(n, table, work, x, y),
  );
}
