// Nested arrays and the matrices of mathjs and ml-matrix, which are known by the marks that those packages set.
import { SolverError } from '../support/error.js';
import { fromDense, fromTriplets } from './build.js';
import type { CsrInput, CsrMatrix } from './csr.js';
import { invalidMatrix, isArrayLike } from './validate.js';

type Rows = readonly ArrayLike<number>[];

/** A `DenseMatrix` or a `SparseMatrix` of mathjs. */
export interface MathjsMatrix {
  size(): number[];
  storage(): string;
  toArray(): unknown;
  toJSON(): unknown;
}

/** A `Matrix` of ml-matrix, or a view of one. */
export interface MlMatrix {
  to2DArray(): Rows;
}

export type MatrixInput = CsrMatrix | CsrInput | Rows | MathjsMatrix | MlMatrix;

/** A list of numbers, or a matrix with one column or one row. */
export type HostVector = ArrayLike<number> | Rows | MathjsMatrix | MlMatrix;

/** How mathjs writes out a sparse matrix: by columns, and without values if it is only a pattern. */
interface Columns {
  size: [number, number];
  ptr: number[];
  index: number[];
  values?: number[];
}

const isMathjs = (value: unknown): value is MathjsMatrix => Object(value).isMatrix === true;
export const isMlMatrix = (value: unknown): value is MlMatrix => Object(value).klass === 'Matrix';

function checkPlainNumbers(entries: unknown[]): void {
  const other = entries.find((entry) => typeof entry === 'object' && entry !== null);
  if (other === undefined) return;
  const cure = Object(other).isComplex
    ? 'give fromTriplets its real parts as values and its imaginary parts as imag'
    : 'convert it with math.number(matrix)';
  throw invalidMatrix(`It holds a ${Object(other).type ?? 'nested array'}, not plain numbers: ${cure}.`);
}

function fromColumns({ size: [rows, cols], ptr, index, values }: Columns): CsrMatrix {
  if (!values) throw invalidMatrix('It is a pattern, with no values.');
  checkPlainNumbers(values);
  const j = new Int32Array(index.length);
  for (let column = 0; column < cols; column++) j.fill(column, ptr[column], ptr[column + 1]);
  return fromTriplets({ rows, cols, i: index, j, values });
}

function fromMathjs(matrix: MathjsMatrix): CsrMatrix {
  if (matrix.storage() === 'sparse') return fromColumns(matrix.toJSON() as Columns);
  const size = matrix.size();
  if (size.length !== 2) throw invalidMatrix(`It has the size [${size.join(', ')}], but needs rows and columns.`);
  const rows = matrix.toArray() as number[][];
  for (const row of rows) checkPlainNumbers(row);
  return fromDense(rows);
}

/** A foreign matrix as CSR, without the zeros of a dense one. Anything else comes back as it is, to be checked. */
export function toCsr(input: unknown, name: string): unknown {
  try {
    if (isMathjs(input)) return fromMathjs(input);
    if (isMlMatrix(input)) return fromDense(input.to2DArray());
    return Array.isArray(input) ? fromDense(input) : input;
  } catch (error) {
    throw error instanceof SolverError ? new SolverError(error.code, `${name}: ${error.message}`) : error;
  }
}

/** A foreign vector, or a matrix with one column or row, as a flat array. Anything else comes back as it is. */
export function toFlat(input: unknown, name: string): unknown {
  const nested = isMathjs(input) ? input.toArray() : isMlMatrix(input) ? input.to2DArray() : input;
  if (!Array.isArray(nested) || nested.length === 0 || !nested.every(isArrayLike)) return nested;
  if (nested.length === 1) return nested[0];
  const wide = nested.find((row) => row.length !== 1);
  if (!wide) return nested.map((row) => row[0]);
  throw new SolverError(
    'invalid-vector',
    `${name} is ${nested.length}×${wide.length}, but a vector has one column or one row. ` +
      'For several right-hand sides, give solveMany an array of them.',
  );
}
