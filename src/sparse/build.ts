import { canonical } from './canonical.js';
import type { CsrMatrix } from './csr.js';
import { checkArrays, checkDimension, invalidMatrix, isArrayLike, shown } from './validate.js';

export interface Triplets {
  rows: number;
  cols: number;
  /** Row and column indices, from 0. Entries at the same place are added. */
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<number>;
  /** The entries are one triangle, upper or lower, of a symmetric matrix: mirror them. */
  symmetric?: boolean;
}

function checkTriplets({ rows, cols, i, j, values, symmetric }: Triplets): void {
  checkDimension(rows, 'rows');
  checkDimension(cols, 'cols');
  checkArrays('', { i, j, values });
  if (i.length !== values.length || j.length !== values.length) {
    throw invalidMatrix(
      `i, j and values must have one length, but have ${i.length}, ${j.length} and ${values.length}.`,
    );
  }
  if (symmetric && rows !== cols) throw invalidMatrix(`A symmetric matrix must be square, not ${rows}×${cols}.`);
  const checkIndex = (name: string, p: number, index: number, size: number) => {
    if (Number.isInteger(index) && index >= 0 && index < size) return;
    throw invalidMatrix(`${name}[${p}] is ${shown(index)}: out of the range 0 to ${size - 1}.`);
  };
  let below = -1;
  let above = -1;
  for (let p = 0; p < values.length; p++) {
    checkIndex('i', p, i[p], rows);
    checkIndex('j', p, j[p], cols);
    if (!Number.isFinite(values[p])) {
      throw invalidMatrix(
        `values[${p}], at (${i[p]}, ${j[p]}), is ${shown(values[p])}; entries must be finite numbers.`,
      );
    }
    if (i[p] > j[p]) below = p;
    else if (i[p] < j[p]) above = p;
  }
  if (symmetric && below >= 0 && above >= 0) {
    throw invalidMatrix(
      `symmetric mirrors one triangle, but there are entries in both, at (${i[below]}, ${j[below]}) and ` +
        `(${i[above]}, ${j[above]}). Give one triangle, or the whole matrix without symmetric.`,
    );
  }
}

/** Builds a matrix from its entries' rows, columns and values. */
export function fromTriplets(triplets: Triplets): CsrMatrix {
  if (typeof triplets !== 'object' || triplets === null) {
    throw invalidMatrix('fromTriplets takes { rows, cols, i, j, values }.');
  }
  checkTriplets(triplets);
  const { rows, cols, i, j, symmetric } = triplets;
  const rowPtr = new Int32Array(rows + 1);
  for (let p = 0; p < i.length; p++) {
    rowPtr[i[p] + 1]++;
    if (symmetric && i[p] !== j[p]) rowPtr[j[p] + 1]++;
  }
  for (let row = 0; row < rows; row++) rowPtr[row + 1] += rowPtr[row];
  const next = rowPtr.slice(0, rows);
  const colIdx = new Int32Array(rowPtr[rows]);
  const values = new Float64Array(rowPtr[rows]);
  const place = (row: number, column: number, value: number) => {
    colIdx[next[row]] = column;
    values[next[row]++] = value;
  };
  for (let p = 0; p < i.length; p++) {
    place(i[p], j[p], triplets.values[p]);
    if (symmetric && i[p] !== j[p]) place(j[p], i[p], triplets.values[p]);
  }
  return canonical({ rows, cols, rowPtr, colIdx, values });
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
