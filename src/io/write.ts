import { canonical } from '../sparse/canonical.js';
import { checkComplexVector, isComplexVector } from '../sparse/complex-vectors.js';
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

/** Columns of one length. If one of them is complex, all have imaginary parts. */
type Columns = { re: ArrayLike<number>; im?: ArrayLike<number> }[];

function* arrayLines(columns: Columns): Generator<string> {
  const [{ re, im }] = columns;
  yield `%%MatrixMarket matrix array ${im ? 'complex' : 'real'} general\n${re.length} ${columns.length}`;
  for (const { re, im } of columns) {
    for (let i = 0; i < re.length; i++) yield im ? `${exact(re[i])} ${exact(im[i])}` : exact(re[i]);
  }
}

function* csvLines(columns: readonly ArrayLike<number>[], names?: string[]): Generator<string> {
  if (names) yield names.join();
  for (let i = 0; i < columns[0].length; i++) yield csvRow(columns.map((column) => column[i]));
}

const partsOf = (columns: Columns) => columns.flatMap(({ re, im }) => (im ? [re, im] : [re]));

function namesOf(columns: Columns): string[] {
  const numbered = (name: string, k: number) => (columns.length > 1 ? `${name}${k + 1}` : name);
  return columns.flatMap(({ im }, k) => (im ? ['re', 'im'] : ['value']).map((name) => numbered(name, k)));
}

function* npyVectors(columns: Columns): Generator<Bytes> {
  const { length } = columns[0].re;
  const [type, size] = columns[0].im ? ['c16', 16] : ['f8', 8];
  yield columns.length === 1 ? npyHeader(type, [length], true) : npyHeader(type, [length, columns.length], false);
  for (const { re, im } of columns) {
    const view = new DataView(new ArrayBuffer(size * length));
    for (let i = 0; i < length; i++) {
      view.setFloat64(size * i, re[i], true);
      if (im) view.setFloat64(size * i + 8, im[i], true);
    }
    yield new Uint8Array(view.buffer);
  }
}

/** A vector to write: real, or as `{ re, im }`. */
export type Writable = ArrayLike<number> | Columns[number];

function checkedColumns(columns: readonly Writable[]): Columns {
  const realPart = (column: unknown) => (isComplexVector(column) ? column.re : column);
  const first = Array.isArray(columns) ? realPart(columns[0]) : undefined;
  if (!isArrayLike(first)) {
    throw new SolverError(
      'invalid-vector',
      'writeVectors takes an array of one or more arrays of numbers, such as [x].',
    );
  }
  const { length } = first;
  const hasParts = columns.some((column) => isComplexVector(column) && column.im !== undefined);
  return columns.map((column, j) => {
    const [re, name] = [realPart(column), `columns[${j}]`];
    if (isArrayLike(re) && re.length !== length) {
      throw new SolverError('invalid-vector', `${name} has length ${re.length}, but columns[0] has ${length}.`);
    }
    if (!hasParts) return { re: checkVector(re, length, name) };
    return checkComplexVector(isComplexVector(column) ? column : { re: column }, length, name);
  });
}

/** The bytes of a file that holds vectors of one length as its columns, in chunks. CSV names a complex one's two columns. */
export function writeVectors(columns: readonly Writable[], format: OutputFormat): Iterable<Bytes> {
  checkFormat(format);
  const vectors = checkedColumns(columns);
  if (format === 'npy') return npyVectors(vectors);
  return encodeLines(
    format === 'mtx' ? arrayLines(vectors) : csvLines(partsOf(vectors), vectors[0].im && namesOf(vectors)),
  );
}

/** CSV under a line of names, in which each row starts with its node and direction if there are labels. */
export function writeLabelled(columns: readonly Writable[], labels?: Labels, names?: string[]): Iterable<Bytes> {
  const vectors = checkedColumns(columns);
  const places = labels ? { node: labels.node, direction: labels.direction } : {};
  const given = vectors[0].im ? names?.flatMap((name) => [`${name}_re`, `${name}_im`]) : names;
  const heading = [...Object.keys(places), ...(given ?? namesOf(vectors))];
  return encodeLines(csvLines([...Object.values(places), ...partsOf(vectors)], heading));
}
