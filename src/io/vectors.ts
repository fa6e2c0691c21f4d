import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { assemble } from './assemble.js';
import { type Dense, positionIn } from './dense.js';
import { Entries } from './entries.js';
import { checkBorneOut, tooLarge, unsupported } from './faults.js';

export const MAX_VECTORS = 100_000;

function denseOf({ rows, cols, rowPtr, colIdx, values, imag }: CsrMatrix): Dense {
  const full = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) full[colIdx[p] * rows + i] = values[p];
  return { rows, cols, values: full, imag };
}

export function columnsOf(dense: Dense): Float64Array[] {
  if (dense.cols > MAX_VECTORS) throw tooLarge(`The file holds ${dense.cols} vectors; the limit is ${MAX_VECTORS}.`);
  return Array.from({ length: dense.cols }, (_, j) => {
    const column = new Float64Array(dense.rows);
    for (let i = 0; i < dense.rows; i++) {
      column[i] = dense.values[positionIn(dense, i, j)];
      if (Number.isFinite(column[i])) continue;
      const place = `Entry ${i + 1} of vector ${j + 1} (from 1)`;
      throw new SolverError('invalid-vector', `${place} is ${column[i]}; entries must be finite.`);
    }
    return column;
  });
}

/** The columns of an array, each of `length` entries if that is given. A single row is one vector. */
export async function vectorsOf(data: Dense | Entries, pacer: Pacer, length?: number): Promise<Float64Array[]> {
  const { rows, cols } = data;
  const isRow = rows === 1 && length !== 1;
  if (rows * cols === 0 && (cols === 0 || cols > MAX_VECTORS)) {
    throw new SolverError('invalid-vector', `The array is ${rows}×${cols}, and holds no vector.`);
  }
  if (length !== undefined && (isRow ? cols : rows) !== length) {
    const hint = cols === length ? ' Several vectors must be columns, not rows.' : '';
    throw new SolverError(
      'invalid-vector',
      `The file holds ${rows}×${cols} numbers, but vectors of length ${length} are needed.${hint}`,
    );
  }
  if (data instanceof Entries) checkBorneOut(rows, cols, rows * cols, data.count + (length ?? 0));
  const dense = data instanceof Entries ? denseOf(await assemble(data, pacer)) : data;
  if (dense.imag?.some((part) => part !== 0)) {
    throw unsupported('The vector is complex, and only real systems are solved. Give its two parts as two columns.');
  }
  return columnsOf(isRow ? { ...dense, rows: cols, cols: 1 } : dense);
}
