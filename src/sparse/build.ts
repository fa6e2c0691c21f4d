import { atOnce } from '../support/pacer.js';
import { compressing } from './compress.js';
import { type CsrMatrix, find, transpose } from './csr.js';
import { checkArrays, checkDimension, invalidMatrix, isArrayLike, shown } from './validate.js';

export interface Triplets {
  rows: number;
  cols: number;
  /** Row and column indices, from 0. Entries at the same place are added. */
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<number>;
  /** The imaginary parts, for a complex matrix. */
  imag?: ArrayLike<number>;
  /** The entries are one triangle, upper or lower, of a symmetric matrix: mirror them. */
  symmetric?: boolean;
  /** The same for a Hermitian matrix: mirror their conjugates. */
  hermitian?: boolean;
}

/** The places of a list of entries. */
export type Pattern = Omit<Triplets, 'values' | 'imag'>;

/** Gives the matrix for new values, and imaginary parts if it is complex. */
export type Assembler = ((values: ArrayLike<number>, imag: ArrayLike<number>) => CsrMatrix) &
  ((values: ArrayLike<number>) => CsrMatrix);

function checkIndices(name: string, indices: ArrayLike<number>, size: number): void {
  for (let p = 0; p < indices.length; p++) {
    const index = indices[p];
    if (typeof index === 'number' && index >>> 0 === index && index < size) continue;
    throw invalidMatrix(
      `${name}[${p}] is ${shown(index)}: out of the range 0 to ${size - 1}.${index === size ? ' Indices start at 0.' : ''}`,
    );
  }
}

function checkOneTriangle({ rows, cols, i, j, hermitian }: Pattern): void {
  const kind = hermitian ? 'hermitian' : 'symmetric';
  if (rows !== cols) throw invalidMatrix(`A ${kind} matrix must be square, not ${rows}×${cols}.`);
  let [below, above] = [-1, -1];
  for (let p = 0; p < i.length; p++) {
    if (i[p] > j[p]) below = p;
    else if (i[p] < j[p]) above = p;
  }
  if (below < 0 || above < 0) return;
  throw invalidMatrix(
    `${kind} mirrors one triangle, but there are entries in both, at (${i[below]}, ${j[below]}) and ` +
      `(${i[above]}, ${j[above]}). Give one triangle, or the whole matrix without ${kind}.`,
  );
}

function checkValues({ i, j }: Pick<Pattern, 'i' | 'j'>, values: ArrayLike<number>, name = 'values'): void {
  checkArrays('', { i, j, [name]: values });
  if (i.length !== values.length || j.length !== values.length) {
    throw invalidMatrix(
      `i, j and ${name} must have one length, but have ${i.length}, ${j.length} and ${values.length}.`,
    );
  }
  for (let p = 0; p < values.length; p++) {
    if (Number.isFinite(values[p])) continue;
    throw invalidMatrix(
      `${name}[${p}], at (${i[p]}, ${j[p]}), is ${shown(values[p])}; entries must be finite numbers.`,
    );
  }
}

function checkImag(pattern: Pick<Pattern, 'i' | 'j' | 'symmetric' | 'hermitian'>, imag: ArrayLike<number>): void {
  const { i, j, symmetric, hermitian } = pattern;
  checkValues(pattern, imag, 'imag');
  if (!hermitian) return;
  if (symmetric) throw invalidMatrix('A complex matrix is mirrored as symmetric or as hermitian, not as both.');
  for (let p = 0; p < imag.length; p++) {
    if (i[p] !== j[p] || imag[p] === 0) continue;
    throw invalidMatrix(
      `imag[${p}], at (${i[p]}, ${j[p]}), is ${imag[p]}, but a Hermitian matrix has a real diagonal.`,
    );
  }
}

/** Builds a matrix from its entries' rows, columns and values. */
export function fromTriplets(triplets: Triplets): CsrMatrix {
  if (typeof triplets !== 'object' || triplets === null || !('rows' in triplets)) {
    throw invalidMatrix('fromTriplets takes { rows, cols, i, j, values }.');
  }
  const { rows, cols, i, j, values, imag, symmetric, hermitian } = triplets;
  checkDimension(rows, 'rows');
  checkDimension(cols, 'cols');
  checkValues(triplets, values);
  if (imag !== undefined) checkImag(triplets, imag);
  checkIndices('i', i, rows);
  checkIndices('j', j, cols);
  const mirror = hermitian ? ([1, -1] as const) : symmetric ? ([1, 1] as const) : undefined;
  if (mirror) checkOneTriangle(triplets);
  return atOnce(compressing(rows, cols, [{ length: values.length, i, j, values, imag }], mirror));
}

/** Adds each value to the sum at its slot, as far as they are finite. Returns whether all were. */
export function addAt(sums: Float64Array, slots: Int32Array, values: ArrayLike<number>): boolean {
  for (let p = 0; p < slots.length; p++) {
    const value = values[p];
    if (!Number.isFinite(value)) return false;
    sums[slots[p]] += value;
  }
  return true;
}

/** Where each entry of a symmetric pattern finds its value, when only the listed triangle has been summed. */
function sourcesIn(A: CsrMatrix, slots: Int32Array): Int32Array {
  const sources = transpose({ ...A, values: A.values.map((_, p) => p) }).values;
  for (const slot of slots) sources[slot] = slot;
  return Int32Array.from(sources);
}

/**
 * Sorts a pattern once, for a list of entries whose values keep changing. The function returned gives the matrix that
 * `fromTriplets` would for such values. Its matrices share `rowPtr` and `colIdx`, and each has values of its own.
 */
export function assembler(pattern: Pattern): Assembler {
  if (typeof pattern !== 'object' || pattern === null) throw invalidMatrix('assembler takes { rows, cols, i, j }.');
  checkArrays('', { i: pattern.i });
  const A = fromTriplets({ ...pattern, values: new Float64Array(pattern.i.length), imag: undefined });
  const { symmetric, hermitian } = pattern;
  const [i, j] = [Int32Array.from(pattern.i), Int32Array.from(pattern.j)];
  const slots = i.map((row, p) => find(A, row, j[p]));
  const sources = symmetric || hermitian ? sourcesIn(A, slots) : new Int32Array(0);
  const summed = (values: ArrayLike<number>, mirror: number) => {
    const sums = new Float64Array(A.values.length);
    if (!isArrayLike(values) || values.length !== slots.length || !addAt(sums, slots, values)) {
      checkValues({ i, j }, values);
    }
    for (let p = 0; p < sources.length; p++) if (sources[p] !== p) sums[p] = mirror * sums[sources[p]];
    return sums;
  };
  return (values: ArrayLike<number>, imag?: ArrayLike<number>) => {
    // As the callback of a `map`, it is given an index there.
    if (imag === undefined || typeof imag === 'number') return { ...A, values: summed(values, 1) };
    checkImag({ i, j, symmetric, hermitian }, imag);
    return { ...A, values: summed(values, 1), imag: summed(imag, hermitian ? -1 : 1) };
  };
}

/** Builds a matrix from an array of rows. Zeros are not stored. */
export function fromDense(dense: readonly ArrayLike<number>[]): CsrMatrix {
  if (!Array.isArray(dense)) throw invalidMatrix(`fromDense takes an array of rows, not ${shown(dense)}.`);
  const cols = dense[0]?.length ?? 0;
  const rowPtr = new Int32Array(dense.length + 1);
  const colIdx: number[] = [];
  const values: number[] = [];
  for (let i = 0; i < dense.length; i++) {
    const row = dense[i] as ArrayLike<number>;
    if (!isArrayLike(row)) throw invalidMatrix(`Row ${i} must be an array of numbers, but is ${shown(row)}.`);
    if (row.length !== cols) throw invalidMatrix(`Row ${i} has ${row.length} entries, but row 0 has ${cols}.`);
    for (let j = 0; j < cols; j++) {
      if (!Number.isFinite(row[j])) {
        throw invalidMatrix(`The entry [${i}, ${j}] is ${shown(row[j])}; entries must be finite numbers.`);
      }
      if (row[j] === 0) continue;
      colIdx.push(j);
      values.push(row[j]);
    }
    rowPtr[i + 1] = values.length;
  }
  return { rows: dense.length, cols, rowPtr, colIdx: Int32Array.from(colIdx), values: Float64Array.from(values) };
}
