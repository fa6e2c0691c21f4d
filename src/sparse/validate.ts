import { SolverError } from '../support/error.js';
import { canonical } from './canonical.js';
import type { CsrMatrix } from './csr.js';

/** The most rows or columns of a matrix. */
export const MAX_DIMENSION = 100_000_000;
/** The most stored entries of a matrix, both triangles counted. */
export const MAX_ENTRIES = 500_000_000;
/** The most bytes of a binary file or variable, which is held in memory whole. */
export const MAX_HELD = 2 * 2 ** 30;

export function invalidMatrix(message: string): SolverError {
  return new SolverError('invalid-matrix', message);
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** A value as an error message shows it: `"1"` is told from `1`. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function checkDimension(value: unknown, name: string): asserts value is number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0) {
    throw invalidMatrix(`${name} must be a whole number, 0 or more, but is ${shown(value)}.`);
  }
  if (value > MAX_DIMENSION) throw new SolverError('too-large', `${name} is ${value}; the limit is ${MAX_DIMENSION}.`);
}

export function checkEntryCount(count: number, name: string): void {
  if (count > MAX_ENTRIES)
    throw new SolverError('too-large', `${name} has ${count} entries; the limit is ${MAX_ENTRIES}.`);
}

export function checkArrays(owner: string, arrays: Record<string, unknown>): void {
  for (const [key, array] of Object.entries(arrays)) {
    if (!isArrayLike(array)) throw invalidMatrix(`${owner}${key} must be an array of numbers, but is ${shown(array)}.`);
  }
}

export function checkRowPointers({ rows, rowPtr, colIdx, values }: CsrMatrix, name: string): void {
  if (rowPtr.length !== rows + 1) {
    throw invalidMatrix(`${name}.rowPtr has ${rowPtr.length} entries, but ${rows} rows need ${rows + 1}.`);
  }
  if (rowPtr[0] !== 0) throw invalidMatrix(`${name}.rowPtr[0] is ${shown(rowPtr[0])}, but indices start at 0.`);
  for (let i = 1; i <= rows; i++) {
    if (!Number.isInteger(rowPtr[i]) || rowPtr[i] < rowPtr[i - 1]) {
      throw invalidMatrix(
        `${name}.rowPtr[${i}] is ${shown(rowPtr[i])}, but must be a whole number ≥ ${rowPtr[i - 1]}.`,
      );
    }
  }
  if (colIdx.length !== rowPtr[rows] || values.length !== rowPtr[rows]) {
    throw invalidMatrix(
      `${name}.rowPtr promises ${rowPtr[rows]} entries, but colIdx has ${colIdx.length} and values ${values.length}.`,
    );
  }
}

export function checkEntries({ rows, cols, rowPtr, colIdx, values }: CsrMatrix, name: string): void {
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      if (!Number.isInteger(j) || j < 0 || j >= cols) {
        throw invalidMatrix(`${name}.colIdx[${p}], in row ${i}, is ${shown(j)}: out of the range 0 to ${cols - 1}.`);
      }
      if (!Number.isFinite(values[p])) {
        throw invalidMatrix(
          `${name}[${i}, ${j}] is ${shown(values[p])} (indices from 0); entries must be finite numbers.`,
        );
      }
    }
  }
}

export const isTyped = ({ rowPtr, colIdx, values }: CsrMatrix) =>
  rowPtr instanceof Int32Array && colIdx instanceof Int32Array && values instanceof Float64Array;

/** Checks all of a caller's real matrix but its entries. */
export function checkFrame(input: unknown, name: string): CsrMatrix {
  if (typeof input !== 'object' || input === null || !('rowPtr' in input)) {
    throw invalidMatrix(
      `${name} must be a CSR matrix, as fromTriplets and await readMatrix make, an array of rows, or a matrix of mathjs or ml-matrix.`,
    );
  }
  const { rows, cols, rowPtr, colIdx, values, imag } = input as CsrMatrix;
  checkDimension(rows, `${name}.rows`);
  checkDimension(cols, `${name}.cols`);
  checkArrays(`${name}.`, { rowPtr, colIdx, values, imag: imag ?? [] });
  if (imag?.some((part) => part !== 0)) {
    throw new SolverError('unsupported-format', `${name} is complex, but here it must be real.`);
  }
  const given = { rows, cols, rowPtr, colIdx, values };
  checkRowPointers(given, name);
  return given;
}

/** Checks the entries of a matrix that cannot be used as it is, and returns it in canonical form. */
export function mended(given: CsrMatrix, name: string): CsrMatrix {
  const { rows, cols, rowPtr, colIdx, values } = given;
  checkEntries(given, name);
  const typed = {
    rows,
    cols,
    rowPtr: rowPtr instanceof Int32Array ? rowPtr : Int32Array.from(rowPtr),
    colIdx: colIdx instanceof Int32Array ? colIdx : Int32Array.from(colIdx),
    values: values instanceof Float64Array ? values : Float64Array.from(values),
  };
  const clean = canonical(typed);
  if (clean !== typed) checkEntries(clean, name); // duplicates may add up to Infinity
  return clean;
}

export const hasImag = (input: unknown): input is CsrMatrix & { imag: Float64Array } => Object(input).imag != null;

/** Whether a matrix has an imaginary part that is not zero. */
export const isComplex = (input: unknown) =>
  hasImag(input) && isArrayLike(input.imag) && input.imag.some((part) => part !== 0);

/** Checks a caller's list of rows or columns, of which there are `count`, and returns a copy. */
export function checkIndexList(input: unknown, count: number, name: string): Int32Array {
  if (!isArrayLike(input)) {
    throw new SolverError('invalid-option', `${name} must be an array of indices, but is ${shown(input)}.`);
  }
  return Int32Array.from(input, (index, k) => {
    if (typeof index === 'number' && index >>> 0 === index && index < count) return index;
    const hint = index === count ? ' Indices start at 0.' : '';
    throw new SolverError(
      'invalid-option',
      `${name}[${k}] is ${shown(index)}: out of the range 0 to ${count - 1}.${hint}`,
    );
  });
}

export function checkSquare(A: CsrMatrix, name: string): CsrMatrix {
  if (A.rows !== A.cols) throw invalidMatrix(`${name} must be square, but is ${A.rows}×${A.cols}.`);
  return A;
}

/** Checks a caller's vector of length n and returns a copy. */
export function checkVector(input: unknown, n: number, name: string): Float64Array {
  const vector = asVector(input, n, name);
  return vector === input ? vector.slice() : vector;
}

/** As `checkVector`, but a Float64Array is not copied. */
export function asVector(input: unknown, n: number, name: string): Float64Array {
  checkNumbers(input, n, name);
  return input instanceof Float64Array ? input : new Float64Array(input);
}

export function checkNumbers(input: unknown, n: number, name: string): asserts input is ArrayLike<number> {
  if (!isArrayLike(input)) {
    throw new SolverError('invalid-vector', `${name} must be an array of numbers, but is ${shown(input)}.`);
  }
  if (input.length !== n) {
    throw new SolverError('invalid-vector', `${name} has length ${input.length}, but the matrix has ${n} rows.`);
  }
  for (let i = 0; i < n; i++) {
    if (!Number.isFinite(input[i])) {
      throw new SolverError('invalid-vector', `${name}[${i}] is ${shown(input[i])}; entries must be finite numbers.`);
    }
  }
}
