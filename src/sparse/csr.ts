/** A sparse matrix in compressed sparse rows. It is plain data, so it survives `postMessage`. */
export interface CsrMatrix {
  rows: number;
  cols: number;
  /** Row i holds the entries from `rowPtr[i]` up to `rowPtr[i + 1]`. */
  rowPtr: Int32Array;
  colIdx: Int32Array;
  values: Float64Array;
  /** The imaginary parts of a complex matrix. */
  imag?: Float64Array;
}

/** The same in any arrays of numbers, such as `Uint32Array` and `Float32Array`. */
export type CsrInput = { [Key in keyof CsrMatrix]: CsrMatrix[Key] extends number ? number : ArrayLike<number> };

// Inside the library every matrix is canonical: each row is sorted by column and has no duplicates.

/** y = Ax. */
export function multiply(A: CsrMatrix, x: Float64Array, y: Float64Array = new Float64Array(A.rows)): Float64Array {
  const { rows, rowPtr, colIdx, values } = A;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += values[p] * x[colIdx[p]];
    y[i] = sum;
  }
  return y;
}

/** Aᵀ, with sorted rows whether or not those of A are. */
export function transpose(A: CsrMatrix): CsrMatrix {
  const count = A.rowPtr[A.rows];
  const rowPtr = new Int32Array(A.cols + 1);
  for (let p = 0; p < count; p++) rowPtr[A.colIdx[p] + 1]++;
  for (let j = 0; j < A.cols; j++) rowPtr[j + 1] += rowPtr[j];
  const next = rowPtr.slice(0, A.cols);
  const colIdx = new Int32Array(count);
  const values = new Float64Array(count);
  const source = A.imag;
  const imag = source && new Float64Array(count);
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const q = next[A.colIdx[p]]++;
      colIdx[q] = i;
      values[q] = A.values[p];
      if (imag) imag[q] = source[p];
    }
  }
  return { rows: A.cols, cols: A.rows, rowPtr, colIdx, values, ...(imag && { imag }) };
}

/** The position of the entry (i, j) in a canonical matrix, or −1. */
export function find({ rowPtr, colIdx }: Pick<CsrMatrix, 'rowPtr' | 'colIdx'>, i: number, j: number): number {
  for (let low = rowPtr[i], high = rowPtr[i + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (colIdx[middle] === j) return middle;
    if (colIdx[middle] < j) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** The diagonal of a square matrix, with 0 where nothing is stored. */
export function diagonal(A: CsrMatrix): Float64Array {
  const d = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++) {
    const p = find(A, i, i);
    if (p >= 0) d[i] = A.values[p];
  }
  return d;
}

/** Whether the only stored entries are those of the diagonal, none of which is zero. */
export function isDiagonal({ rows, rowPtr, colIdx, values }: CsrMatrix): boolean {
  let i = 0;
  while (i < rows && rowPtr[i + 1] === i + 1 && colIdx[i] === i && values[i] !== 0) i++;
  return i === rows;
}

export function identity(n: number): CsrMatrix {
  const rowPtr = Int32Array.from({ length: n + 1 }, (_, i) => i);
  return { rows: n, cols: n, rowPtr, colIdx: rowPtr.slice(0, n), values: new Float64Array(n).fill(1) };
}

/** How many columns row i of A and row i of B have between them. */
function unionLength(A: CsrMatrix, B: CsrMatrix, i: number): number {
  const endA = A.rowPtr[i + 1];
  const endB = B.rowPtr[i + 1];
  let p = A.rowPtr[i];
  let q = B.rowPtr[i];
  let count = 0;
  for (; p < endA && q < endB; count++) {
    const difference = A.colIdx[p] - B.colIdx[q];
    if (difference <= 0) p++;
    if (difference >= 0) q++;
  }
  return count + endA - p + endB - q;
}

function addRow(a: number, A: CsrMatrix, b: number, B: CsrMatrix, i: number, sum: CsrMatrix): void {
  const { colIdx, values } = sum;
  const endA = A.rowPtr[i + 1];
  const endB = B.rowPtr[i + 1];
  for (let p = A.rowPtr[i], q = B.rowPtr[i], at = sum.rowPtr[i]; p < endA || q < endB; at++) {
    const inA = p < endA ? A.colIdx[p] : A.cols;
    const inB = q < endB ? B.colIdx[q] : A.cols;
    colIdx[at] = Math.min(inA, inB);
    values[at] = (inA <= inB ? a * A.values[p++] : 0) + (inB <= inA ? b * B.values[q++] : 0);
  }
}

/** a·A + b·B on the union of the two patterns. */
export function add(a: number, A: CsrMatrix, b: number, B: CsrMatrix): CsrMatrix {
  const { rows, cols } = A;
  const rowPtr = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) rowPtr[i + 1] = rowPtr[i] + unionLength(A, B, i);
  const sum = { rows, cols, rowPtr, colIdx: new Int32Array(rowPtr[rows]), values: new Float64Array(rowPtr[rows]) };
  for (let i = 0; i < rows; i++) addRow(a, A, b, B, i, sum);
  return sum;
}

/** The largest sum of magnitudes in a row: for a symmetric matrix, a bound on every eigenvalue. */
export function infinityNorm(A: CsrMatrix): number {
  let largest = 0;
  for (let i = 0; i < A.rows; i++) {
    let sum = 0;
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) sum += Math.abs(A.values[p]);
    largest = Math.max(largest, sum);
  }
  return largest;
}

/** A without its stored zeros; A itself if it has none. */
export function withoutZeros(A: CsrMatrix): CsrMatrix {
  if (!A.values.includes(0)) return A;
  const rowPtr = new Int32Array(A.rows + 1);
  const colIdx = new Int32Array(A.colIdx.length);
  const values = new Float64Array(A.values.length);
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      if (A.values[p] === 0) continue;
      colIdx[count] = A.colIdx[p];
      values[count++] = A.values[p];
    }
    rowPtr[i + 1] = count;
  }
  return { rows: A.rows, cols: A.cols, rowPtr, colIdx: colIdx.subarray(0, count), values: values.subarray(0, count) };
}
