// Rows that fix one unknown: by a penalty on the diagonal, or by holding nothing else.
import type { Steps } from '../support/pacer.js';
import { type CsrMatrix, find } from './csr.js';
import { passingOver } from './passes.js';

/** In an equilibrated matrix, a row whose diagonal is more than so many times the sum of its other entries is fixed. */
const DOMINANCE = 1000;

/** The rows of diag(s)·A·diag(s) that are all diagonal, or nearly. */
export function dominantRows(A: CsrMatrix, d: Float64Array, s: Float64Array): Steps<number[]> {
  return passingOver(A, function* (passes) {
    const address = passes.room(4 * A.rows);
    yield* passes.share(passes.kernels.markDominant, [passes.copy(d), passes.copy(s), DOMINANCE, address]);
    const [marks, dominant] = [passes.heap.i32(address, A.rows), [] as number[]];
    for (let i = marks.indexOf(1); i >= 0; i = marks.indexOf(1, i + 1)) dominant.push(i);
    return dominant;
  });
}

/** The rows whose only nonzero is on the diagonal. */
export function unitRows(A: CsrMatrix): number[] {
  const { rows, rowPtr, colIdx, values } = A;
  const unit: number[] = [];
  for (let i = 0; i < rows; i++) {
    let p = rowPtr[i];
    while (p < rowPtr[i + 1] && (values[p] === 0) === (colIdx[p] !== i)) p++;
    if (p === rowPtr[i + 1] && find(A, i, i) >= 0) unit.push(i);
  }
  return unit;
}

/** A with zeros off the diagonal in these columns. It shares A's pattern. */
export function withoutColumns(A: CsrMatrix, columns: readonly number[]): CsrMatrix {
  const { rows, rowPtr, colIdx } = A;
  const gone = new Uint8Array(rows);
  for (const j of columns) gone[j] = 1;
  const values = A.values.slice();
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (gone[colIdx[p]] && colIdx[p] !== i) values[p] = 0;
  }
  return { ...A, values };
}

/** Solves each of these rows of Ax = b for its own unknown, in turn. */
export function relaxRows(
  { rowPtr, colIdx, values }: CsrMatrix,
  rows: readonly number[],
  x: Float64Array,
  b: Float64Array,
): void {
  for (const i of rows) {
    let rest = b[i];
    let pivot = 1;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (colIdx[p] === i) pivot = values[p];
      else rest -= values[p] * x[colIdx[p]];
    }
    x[i] = rest / pivot;
  }
}
