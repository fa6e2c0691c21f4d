// Sums, products and parts of matrices for callers, whose arguments are checked.
import type { ComplexVector } from '../dense/complex.js';
import { axpy } from '../dense/vector.js';
import { SolverError } from '../support/error.js';
import { guarded } from '../support/memory.js';
import { checkComplex } from './check.js';
import { type ComplexHostVector, checkComplexVector, isComplexVector, needsComplexVector } from './complex-vectors.js';
import type { CsrMatrix } from './csr.js';
import * as csr from './csr.js';
import { type HostVector, type MatrixInput, toCsr, toFlat } from './foreign.js';
import { matrixProduct, selected } from './matrix-algebra.js';
import { checkEntries, checkIndexList, checkVector, invalidMatrix, isArrayLike, isComplex, shown } from './validate.js';

const checked = (input: MatrixInput, name: string) => checkComplex(toCsr(input, name), name);

const imagOf = ({ imag, ...A }: CsrMatrix): CsrMatrix => ({ ...A, values: imag ?? new Float64Array(A.values.length) });

/** A result, unless an entry has overflowed. */
function finite(A: CsrMatrix, name: string): CsrMatrix {
  checkEntries(A, name);
  if (A.imag) checkEntries(imagOf(A), `The imaginary part of ${name}`);
  return A;
}

function sum(a: number, A: CsrMatrix, b: number, B: CsrMatrix): CsrMatrix {
  if (A.rows !== B.rows || A.cols !== B.cols) {
    throw invalidMatrix(`A is ${A.rows}×${A.cols}, but B is ${B.rows}×${B.cols}.`);
  }
  const imag = (A.imag ?? B.imag) && csr.add(a, imagOf(A), b, imagOf(B)).values;
  return finite({ ...csr.add(a, A, b, B), ...(imag && { imag }) }, '(a·A + b·B)');
}

/** a·A + b·B, as a new matrix with an entry wherever A or B has one, even if the sum there is 0. */
export function add(a: number, A: MatrixInput, b: number, B: MatrixInput): CsrMatrix {
  for (const [name, factor] of Object.entries({ a, b })) {
    if (Number.isFinite(factor)) continue;
    throw new SolverError(
      'invalid-option',
      `add(a, A, b, B) gives a·A + b·B, so ${name} must be a finite number, but is ${shown(factor)}.`,
    );
  }
  return guarded(() => sum(a, checked(A, 'A'), b, checked(B, 'B')))();
}

function timesMatrix(A: CsrMatrix, B: CsrMatrix): CsrMatrix {
  if (A.cols !== B.rows) throw invalidMatrix(`A has ${A.cols} columns, but B has ${B.rows} rows.`);
  return finite(matrixProduct(A, B), '(AB)');
}

function timesVector(A: CsrMatrix, x: HostVector | ComplexHostVector): Float64Array | ComplexVector {
  const flat = toFlat(isComplexVector(x) ? x.re : x, 'x');
  if (isArrayLike(flat) && flat.length !== A.cols) {
    throw new SolverError('invalid-vector', `x has length ${flat.length}, but A has ${A.cols} columns.`);
  }
  if (!isComplexVector(x)) {
    if (isComplex(A)) throw needsComplexVector('x');
    return csr.multiply(A, checkVector(flat, A.cols, 'x'));
  }
  const { re, im } = checkComplexVector(x, A.cols, 'x');
  const y = { re: csr.multiply(A, re), im: csr.multiply(A, im) };
  if (A.imag) {
    axpy(-1, csr.multiply(imagOf(A), im), y.re);
    axpy(1, csr.multiply(imagOf(A), re), y.im);
  }
  return y;
}

/** AB, as a new matrix, if B is a `CsrMatrix`. */
export function multiply(A: MatrixInput, B: CsrMatrix): CsrMatrix;
/** Ax, as a new vector of x's form. */
export function multiply(A: MatrixInput, x: ComplexHostVector): ComplexVector;
export function multiply(A: MatrixInput, x: HostVector): Float64Array;
export function multiply(A: MatrixInput, other: CsrMatrix | ComplexHostVector | HostVector) {
  const isMatrix = (value: unknown): value is CsrMatrix => 'rowPtr' in Object(value);
  return guarded(() =>
    isMatrix(other) ? timesMatrix(checked(A, 'A'), checked(other, 'B')) : timesVector(checked(A, 'A'), other),
  )();
}

/** Aᵀ, as a new matrix. A complex one is not conjugated. */
export function transpose(A: MatrixInput): CsrMatrix {
  return guarded(() => csr.transpose(checked(A, 'A')))();
}

/** The entries on the diagonal, with 0 where nothing is stored: as `{ re, im }` if A has `imag`. */
export function diagonal(A: CsrMatrix & { imag: Float64Array }): ComplexVector;
export function diagonal(A: MatrixInput): Float64Array;
export function diagonal(A: MatrixInput) {
  return guarded(() => {
    const whole = checked(A, 'A');
    const square = { ...whole, rows: Math.min(whole.rows, whole.cols) };
    return square.imag ? { re: csr.diagonal(square), im: csr.diagonal(imagOf(square)) } : csr.diagonal(square);
  })();
}

/** The rows and columns that are listed, in that order, as a new matrix. Indices start at 0, and may repeat. */
export function submatrix(A: MatrixInput, rows: ArrayLike<number>, cols: ArrayLike<number> = rows): CsrMatrix {
  return guarded(() => {
    const whole = checked(A, 'A');
    return selected(whole, checkIndexList(rows, whole.rows, 'rows'), checkIndexList(cols, whole.cols, 'cols'));
  })();
}
