// What a matrix of any shape and kind is like, from a few passes over its entries.
import { add, type CsrMatrix, diagonal, transpose, withoutZeros } from './csr.js';
import { rowMax } from './scaling.js';
import { symmetryOf } from './symmetry.js';

/** The least and the greatest of some numbers. */
export type Range = [least: number, greatest: number];

export interface Sizes {
  /** The magnitudes of the nonzeros. Absent if there are none. */
  magnitudes?: Range;
  /** The max-norms of the rows that have a nonzero. */
  rowNorms?: Range;
}

export interface Profile extends Sizes {
  rows: number;
  cols: number;
  field: 'real' | 'complex';
  entries: number;
  nonzeros: number;
  /** The nonzeros in a row that has any. */
  rowLengths?: Range;
  emptyRows: number;
  emptyColumns: number;
  /** The largest |i − j| of a nonzero. */
  bandwidth: number;
  symmetry: 'symmetric' | 'symmetric-to-rounding' | 'hermitian' | 'skew-symmetric' | 'unsymmetric' | 'rectangular';
  /** Of a real unsymmetric matrix: the pair that differs most, and the triangle if only one has entries. */
  asymmetry?: { i: number; j: number; aij: number; aji: number; triangle?: 'lower' | 'upper' };
  /** Of a real square matrix. */
  diagonal?: { positive: number; negative: number; zero: number };
}

/** The range of the positive numbers among `count`. */
function rangeOf(count: number, value: (k: number) => number): Range | undefined {
  let [least, greatest] = [Number.POSITIVE_INFINITY, 0];
  for (let k = 0; k < count; k++) {
    const size = value(k);
    if (size > 0 && size < least) least = size;
    if (size > greatest) greatest = size;
  }
  return greatest > 0 ? [least, greatest] : undefined;
}

export function sizesOf(A: CsrMatrix): Sizes {
  return {
    magnitudes: rangeOf(A.values.length, (p) => Math.abs(A.values[p])),
    rowNorms: rangeOf(A.rows, (i) => rowMax(A, i)),
  };
}

/** The real matrix of the magnitudes of A's nonzeros. */
export function magnitudesOf({ imag, ...A }: CsrMatrix): CsrMatrix {
  return withoutZeros({ ...A, values: A.values.map((value, p) => Math.hypot(value, imag?.[p] ?? 0)) });
}

const isSkew = (A: CsrMatrix) => add(1, A, 1, transpose(A)).values.every((value) => value === 0);

function classify(real: CsrMatrix, imag: Float64Array | undefined): Pick<Profile, 'symmetry' | 'asymmetry'> {
  if (real.rows !== real.cols) return { symmetry: 'rectangular' };
  const parts = imag ? [real, { ...real, values: imag }] : [real];
  const found = parts.map((part) => symmetryOf(part));
  if (found.every(({ kind }) => kind === 'exact')) return { symmetry: 'symmetric' };
  if (found.every(({ kind }) => kind !== 'none')) return { symmetry: 'symmetric-to-rounding' };
  if (parts.every(isSkew)) return { symmetry: 'skew-symmetric' };
  if (found[0].kind !== 'none') return { symmetry: isSkew(parts[1]) ? 'hermitian' : 'unsymmetric' };
  const { kind: _, ...asymmetry } = found[0];
  return { symmetry: 'unsymmetric', asymmetry: imag ? undefined : asymmetry };
}

function patternOf({ rows, cols, rowPtr, colIdx }: CsrMatrix) {
  const used = new Uint8Array(cols);
  let [emptyRows, emptyColumns, bandwidth] = [0, cols, 0];
  for (let i = 0; i < rows; i++) {
    if (rowPtr[i] === rowPtr[i + 1]) emptyRows++;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      emptyColumns -= 1 - used[colIdx[p]];
      used[colIdx[p]] = 1;
      bandwidth = Math.max(bandwidth, Math.abs(i - colIdx[p]));
    }
  }
  const rowLengths = rangeOf(rows, (i) => rowPtr[i + 1] - rowPtr[i]);
  return { nonzeros: rowPtr[rows], rowLengths, emptyRows, emptyColumns, bandwidth };
}

function signsOf(d: Float64Array): Profile['diagonal'] {
  const count = (sign: number) => d.reduce((sum, value) => sum + Number(Math.sign(value) === sign), 0);
  return { positive: count(1), negative: count(-1), zero: count(0) };
}

/** The profile of a matrix with sorted rows. One whose imaginary parts are all zero counts as real. */
export function profileOf(A: CsrMatrix): Profile {
  const { imag: stored, ...real } = A;
  const imag = stored?.some((part) => part !== 0) ? stored : undefined;
  const magnitudes = magnitudesOf(A);
  return {
    rows: A.rows,
    cols: A.cols,
    field: imag ? 'complex' : 'real',
    entries: A.values.length,
    ...patternOf(magnitudes),
    ...classify(real, imag),
    ...sizesOf(magnitudes),
    diagonal: imag || A.rows !== A.cols ? undefined : signsOf(diagonal(A)),
  };
}
