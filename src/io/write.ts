import { canonical } from '../sparse/canonical.js';
import { type CsrMatrix, find } from '../sparse/csr.js';
import { type MatrixInput, toCsr } from '../sparse/foreign.js';
import {
  checkArrays,
  checkDimension,
  checkEntries,
  checkRowPointers,
  checkVector,
  invalidMatrix,
  isArrayLike,
  MAX_HELD,
  shown,
} from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import type { Bytes } from './bytes/input.js';
import type { Labels } from './model/labels.js';

export const OUTPUT_FORMATS = ['mtx', 'npy', 'csv'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The shortest text that reads back as the same double. */
const exact = (value: number) => (Object.is(value, -0) ? '-0' : String(value));

/** In two columns, 1,5 could be one number with a decimal comma, so a space follows the comma. */
const csvRow = (values: number[]) => values.map(exact).join(values.length === 2 ? ', ' : ',');

function checkFormat(format: OutputFormat): void {
  if (!OUTPUT_FORMATS.includes(format)) {
    throw new SolverError(
      'invalid-option',
      `The format must be one of ${OUTPUT_FORMATS.join(', ')}, not ${shown(format)}.`,
    );
  }
}

function* encodeLines(lines: Iterable<string>): Generator<Bytes> {
  const encoder = new TextEncoder();
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < 2 ** 16) continue;
    yield encoder.encode(text);
    text = '';
  }
  yield encoder.encode(text);
}

function* entryLines(A: CsrMatrix, separator: string, lowerOnly: boolean): Generator<string> {
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1] && !(lowerOnly && A.colIdx[p] > i); p++) {
      const imag = A.imag ? separator + exact(A.imag[p]) : '';
      yield `${i + 1}${separator}${A.colIdx[p] + 1}${separator}${exact(A.values[p])}${imag}`;
    }
  }
}

/** The number of entries in the lower triangle, if the upper one mirrors it bit for bit. */
function triangleCount(A: CsrMatrix): number | undefined {
  if (A.rows !== A.cols) return undefined;
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const q = find(A, A.colIdx[p], i);
      if (q < 0 || !Object.is(A.values[p], A.values[q]) || !Object.is(A.imag?.[p], A.imag?.[q])) return undefined;
      if (A.colIdx[p] <= i) count++;
    }
  }
  return count;
}

function* matrixMarketLines(A: CsrMatrix): Generator<string> {
  const triangle = triangleCount(A);
  yield `%%MatrixMarket matrix coordinate ${A.imag ? 'complex' : 'real'} ${triangle === undefined ? 'general' : 'symmetric'}`;
  yield `${A.rows} ${A.cols} ${triangle ?? A.rowPtr[A.rows]}`;
  yield* entryLines(A, ' ', triangle !== undefined);
}

function* tripletLines(A: CsrMatrix): Generator<string> {
  const { rows, cols, rowPtr, colIdx, imag } = A;
  yield `row,column,${imag ? 'real,imag' : 'value'}`;
  yield* entryLines(A, ',', false);
  // A list has no size line, so an empty last row or column is marked by a zero, as MATLAB's spconvert expects.
  if (rows > 0 && (rowPtr[rows - 1] === rowPtr[rows] || !colIdx.includes(cols - 1))) {
    yield `${rows},${cols},0${imag ? ',0' : ''}`;
  }
}

function npyHeader(type: string, shape: number[], byRow: boolean): Bytes {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '<${type}', 'fortran_order': ${byRow ? 'False' : 'True'}, 'shape': (${sizes}), }`;
  const header = `${fields.padEnd(117)}\n`;
  return Uint8Array.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, (c) => c.charCodeAt(0));
}

function* npyMatrix({ rows, cols, rowPtr, colIdx, values, imag }: CsrMatrix): Generator<Bytes> {
  yield npyHeader(imag ? 'c16' : 'f8', [rows, cols], true);
  const size = imag ? 16 : 8;
  for (let i = 0; i < rows; i++) {
    const row = new Uint8Array(size * cols);
    const view = new DataView(row.buffer);
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      view.setFloat64(size * colIdx[p], values[p], true);
      if (imag) view.setFloat64(size * colIdx[p] + 8, imag[p], true);
    }
    yield row;
  }
}

/** A caller's matrix, which may be rectangular or complex, in canonical form. */
function checked(matrix: MatrixInput): CsrMatrix {
  const A = toCsr(matrix, 'A') as CsrMatrix;
  if (typeof A !== 'object' || A === null) throw invalidMatrix(`A must be a CSR matrix, but is ${shown(A)}.`);
  const { rows, cols, rowPtr, colIdx, values, imag } = A;
  checkDimension(rows, 'A.rows');
  checkDimension(cols, 'A.cols');
  checkArrays('A.', { rowPtr, colIdx, values, imag: imag ?? [] });
  checkRowPointers(A, 'A');
  checkEntries(A, 'A');
  if (imag) checkEntries({ ...A, values: imag }, 'A.imag');
  return canonical(A);
}

/** The bytes of a file that holds a matrix, in chunks that are made as they are asked for. */
export function writeMatrix(matrix: MatrixInput, format: OutputFormat): Iterable<Bytes> {
  checkFormat(format);
  const A = checked(matrix);
  if (format === 'mtx') return encodeLines(matrixMarketLines(A));
  if (format === 'csv') {
    if (A.rows * A.cols === 0 && A.rows !== A.cols)
      throw new SolverError('unsupported-format', `CSV cannot hold a ${A.rows}×${A.cols} matrix.`);
    return encodeLines(tripletLines(A));
  }
  if (A.rows * A.cols * (A.imag ? 16 : 8) + 128 >= MAX_HELD) {
    throw new SolverError(
      'too-large',
      `.npy stores every zero, so ${A.rows}×${A.cols} passes its limit of ${MAX_HELD / 2 ** 30} GiB. Write .mtx.`,
    );
  }
  return npyMatrix(A);
}

function* arrayLines(columns: Float64Array[]): Generator<string> {
  yield `%%MatrixMarket matrix array real general\n${columns[0].length} ${columns.length}`;
  for (const column of columns) for (const value of column) yield exact(value);
}

function* csvLines(columns: readonly ArrayLike<number>[], names?: string[]): Generator<string> {
  if (names) yield names.join();
  for (let i = 0; i < columns[0].length; i++) yield csvRow(columns.map((column) => column[i]));
}

function* npyVectors(columns: Float64Array[]): Generator<Bytes> {
  const { length } = columns[0];
  yield columns.length === 1 ? npyHeader('f8', [length], true) : npyHeader('f8', [length, columns.length], false);
  for (const column of columns) {
    const view = new DataView(new ArrayBuffer(8 * length));
    for (let i = 0; i < length; i++) view.setFloat64(8 * i, column[i], true);
    yield new Uint8Array(view.buffer);
  }
}

/** The bytes of a file that holds vectors of one length as its columns, in chunks. */
export function writeVectors(columns: readonly ArrayLike<number>[], format: OutputFormat): Iterable<Bytes> {
  checkFormat(format);
  if (!Array.isArray(columns) || !isArrayLike(columns[0])) {
    throw new SolverError(
      'invalid-vector',
      'writeVectors takes an array of one or more arrays of numbers, such as [x].',
    );
  }
  const { length } = columns[0];
  const odd = columns.findIndex((column) => isArrayLike(column) && column.length !== length);
  if (odd >= 0) {
    throw new SolverError(
      'invalid-vector',
      `columns[${odd}] has length ${columns[odd].length}, but columns[0] has ${length}.`,
    );
  }
  const vectors = columns.map((column, j) => checkVector(column, length, `columns[${j}]`));
  if (format === 'npy') return npyVectors(vectors);
  return encodeLines(format === 'mtx' ? arrayLines(vectors) : csvLines(vectors));
}

/** CSV in which each row starts with its node and direction, under a line of names. */
export function writeLabelled(columns: readonly ArrayLike<number>[], { node, direction }: Labels): Iterable<Bytes> {
  const names = columns.length === 1 ? ['value'] : columns.map((_, k) => `value${k + 1}`);
  return encodeLines(csvLines([node, direction, ...columns], ['node', 'direction', ...names]));
}
