import { atOnce, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';

const SHORT_ROW = 48;
const ROWS_AT_ONCE = 256;

function ascends(colIdx: Int32Array, start: number, end: number): boolean {
  for (let p = start + 1; p < end; p++) if (colIdx[p] <= colIdx[p - 1]) return false;
  return true;
}

/** The first row from `first` on that is unsorted or has duplicates, or else `last`. */
function firstUnclean({ rowPtr, colIdx }: CsrMatrix, first: number, last: number): number {
  let i = first;
  while (i < last && ascends(colIdx, rowPtr[i], rowPtr[i + 1])) i++;
  return i;
}

export function sortRange(list: Int32Array, start: number, end: number): void {
  if (end - start > SHORT_ROW) {
    if (!ascends(list, start, end)) list.subarray(start, end).sort();
    return;
  }
  for (let p = start + 1; p < end; p++) {
    const item = list[p];
    let q = p;
    for (; q > start && list[q - 1] > item; q--) list[q] = list[q - 1];
    list[q] = item;
  }
}

/** A full row in which duplicates add up, in the order they come. Only the distinct columns are then sorted. */
class RowSums {
  /** The row, from 1, in which each column was last seen. */
  private readonly seenIn: Int32Array;
  private readonly real: Float64Array;
  private readonly imag: Float64Array;

  constructor(private readonly A: CsrMatrix) {
    this.seenIn = new Int32Array(A.cols);
    this.real = new Float64Array(A.cols);
    this.imag = new Float64Array(A.imag ? A.cols : 0);
  }

  /** Moves the row that lies from `start` to `end` down to `rowPtr[i]`, cleaned, and sets its end. */
  clean(i: number, start: number, end: number): void {
    const { seenIn, real, imag } = this;
    const { rowPtr, colIdx, values, imag: parts } = this.A;
    let count = rowPtr[i];
    for (let p = start; p < end; p++) {
      const j = colIdx[p];
      if (seenIn[j] === i + 1) {
        real[j] += values[p];
        if (parts) imag[j] += parts[p];
      } else {
        seenIn[j] = i + 1;
        colIdx[count++] = j;
        real[j] = values[p];
        if (parts) imag[j] = parts[p];
      }
    }
    sortRange(colIdx, rowPtr[i], count);
    for (let p = rowPtr[i]; p < count; p++) {
      values[p] = real[colIdx[p]];
      if (parts) parts[p] = imag[colIdx[p]];
    }
    rowPtr[i + 1] = count;
  }
}

/** A's entries in new arrays of the right types, without any spare room. */
export function copyOf({ rows, cols, rowPtr, colIdx, values, imag }: CsrMatrix): CsrMatrix {
  const used = <List extends Int32Array | Float64Array>(list: List) =>
    list.length > rowPtr[rows] ? list.slice(0, rowPtr[rows]) : list;
  const reals = (list: Float64Array) => new Float64Array(used(list));
  const pattern = { rowPtr: new Int32Array(rowPtr), colIdx: new Int32Array(used(colIdx)) };
  return { rows, cols, ...pattern, values: reals(values), ...(imag && { imag: reals(imag) }) };
}

/** Sorts the rows of A and adds its duplicates, in place. */
export function* cleaning(A: CsrMatrix): Steps<CsrMatrix> {
  const { rows, rowPtr } = A;
  let i = 0;
  for (let last = 0; i === last && last < rows; yield) {
    last = Math.min(i + ROWS_AT_ONCE, rows);
    i = firstUnclean(A, i, last);
  }
  if (i === rows) return A;
  const sums = new RowSums(A);
  for (let start = rowPtr[i]; i < rows; i++) {
    const end = rowPtr[i + 1];
    sums.clean(i, start, end);
    start = end;
    if (i % ROWS_AT_ONCE === 0) yield;
  }
  return rowPtr[rows] === A.colIdx.length ? A : copyOf(A);
}

/** A itself if its rows are sorted and free of duplicates; otherwise such a copy, in which duplicates are added. */
export function canonical(A: CsrMatrix): CsrMatrix {
  return firstUnclean(A, 0, A.rows) === A.rows ? A : atOnce(cleaning(copyOf(A)));
}
