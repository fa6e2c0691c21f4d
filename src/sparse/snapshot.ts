// A private copy of a caller's matrix, as it was when the call was made. The caller may change its arrays as soon as
// the call returns, so the copy cannot pause, not even for an abort.
import { Spares } from '../support/spares.js';
import type { CsrMatrix } from './csr.js';
import type { Pattern } from './pattern.js';

const spares = new Spares<ArrayBufferLike>();

const bufferLike = ({ byteLength }: ArrayBufferView) =>
  spares.take((buffers) => buffers.find((buffer) => buffer.byteLength === byteLength)) ?? new ArrayBuffer(byteLength);

/** Offers an array of a snapshot to the next. Nothing may read it afterwards. */
export function recycle({ buffer }: Int32Array | Float64Array): void {
  spares.offer(buffer, buffer.byteLength);
}

function areEqual(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export const hasPattern = ({ rowPtr, colIdx }: Pattern, known?: Pattern): known is Pattern =>
  known !== undefined && areEqual(rowPtr, known.rowPtr) && areEqual(colIdx, known.colIdx);

/** It shares the pattern that is `known`, if that is the same. */
export function snapshotOf({ rows, cols, rowPtr, colIdx, values }: CsrMatrix, known?: Pattern): CsrMatrix {
  const same = hasPattern({ rowPtr, colIdx }, known);
  const pattern = same ? known : { rowPtr: rowPtr.slice(), colIdx: new Int32Array(bufferLike(colIdx)) };
  const copy = { rows, cols, ...pattern, values: new Float64Array(bufferLike(values)) };
  if (!same) copy.colIdx.set(colIdx);
  copy.values.set(values);
  return copy;
}
