// A matrix without blocks: as short diagonals where it fills them, and otherwise as plain rows. Both join a pass.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { MatrixOptions } from '../backend.js';
import type { Holding, Product } from './holding.js';
import type { CsrAddresses, DiagonalAddresses } from './kernels.js';
import { paddedRows } from './pass.js';

/** Short diagonals of four beat plain rows while they hold so many entries on average: in one lane, and in four. */
const LEAST_FILLING = 1.8;
const LEAST_FILLING_IN_LANES = 3;

/** A scaled matrix in the heap, without stored zeros. */
interface Rows {
  rows: number;
  entries: number;
  csr: CsrAddresses;
}

function copyScaled(holding: Holding, A: CsrMatrix, { scales }: MatrixOptions): Rows {
  const csr = holding.copyCsr(A);
  const [row, column] = scales ? [holding.copy(scales.row), holding.copy(scales.column)] : [0, 0];
  const entries = holding.runtime.kernels.scaleRows(A.rows, ...csr, row, column);
  holding.free(row, column);
  return { rows: A.rows, entries, csr };
}

function byRows(holding: Holding, { rows, entries, csr }: Rows, single: boolean): Product {
  const { heap, kernels, pass } = holding.runtime;
  const [rowPtr, colIdx, doubles] = csr;
  const values = single ? holding.allocate(4 * entries) : doubles;
  if (single) {
    heap.f32(values, entries).set(heap.f64(doubles, entries));
    holding.free(doubles);
  }
  return (shape, x, y) =>
    kernels.setRows(pass.product(shape, entries, x, y), x, y, rows, +single, rowPtr, colIdx, values);
}

function byDiagonals(holding: Holding, { rows, entries, csr }: Rows, count: number, mayRound: boolean): Product {
  const { kernels, pass } = holding.runtime;
  const single = mayRound || kernels.isSingleOffDiagonal(rows, ...csr) !== 0;
  const entryBytes = single ? 4 : 8;
  const slices = paddedRows(rows) / 4;
  const packed: DiagonalAddresses = [
    holding.allocate(4 * (slices + 1)),
    holding.allocate(4 * count),
    holding.allocate(entryBytes * 4 * count),
    holding.allocate(8 * paddedRows(rows)),
  ];
  kernels.packDiagonals(rows, ...csr, entryBytes, ...packed);
  return (shape, x, y) => kernels.setDiagonals(pass.product(shape, entries, x, y), x, y, rows, +single, ...packed);
}

export function packRows(holding: Holding, A: CsrMatrix, options: MatrixOptions): Product {
  const { single = false } = options;
  const copy = copyScaled(holding, A, options);
  if (A.rows !== A.cols) return byRows(holding, copy, single);
  const count = holding.runtime.kernels.packDiagonals(A.rows, ...copy.csr, 0, 0, 0, 0, 0);
  const filling = copy.entries / (count + A.rows / 4);
  if (!(filling >= LEAST_FILLING)) return byRows(holding, copy, single);
  const diagonals = byDiagonals(holding, copy, count, single);
  if (filling >= LEAST_FILLING_IN_LANES) {
    holding.free(...copy.csr);
    return diagonals;
  }
  const rows = byRows(holding, copy, single);
  return (shape, x, y) => (shape.lanes > 1 ? rows : diagonals)(shape, x, y);
}
