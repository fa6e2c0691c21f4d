// A private copy of a caller's matrix, as it was when the call was made.
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { Spares } from '../support/spares.js';
import type { CsrMatrix } from './csr.js';
import type { Pattern } from './pattern.js';

/** The 32-bit words that are copied between looks at the clock. */
const PIECE = 2 ** 18;
/** A loop that is optimised while it runs stays five times slower than one that is short and often called. */
const RUN = 64;
/** A copy of so many entries is short enough to be made at once. */
const AT_ONCE = 2 ** 21;

const spares = new Spares<ArrayBufferLike>();

const bufferLike = ({ byteLength }: ArrayBufferView) =>
  spares.take((buffers) => buffers.find((buffer) => buffer.byteLength === byteLength)) ?? new ArrayBuffer(byteLength);

/** Offers an array of a snapshot to the next. Nothing may read it afterwards. */
export function recycle({ buffer }: Int32Array | Float64Array): void {
  spares.offer(buffer, buffer.byteLength);
}

const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

function sumOfRun(words: Int32Array, from: number): number {
  let sum = 0;
  for (let k = from, end = Math.min(words.length, from + RUN); k < end; k++)
    sum = (sum + Math.imul(words[k] ^ (words[k] >>> 16), 2 * k + 1)) | 0;
  return sum;
}

function checksum(words: Int32Array, from = 0, to = words.length): number {
  let sum = 0;
  for (let k = from; k < to; k += RUN) sum = (sum + sumOfRun(words, k)) | 0;
  return sum;
}

/** Copies in pieces. The caller's code runs between them, so the copies must have the checksum that the sources had. */
async function copyInPieces(sources: Int32Array[], targets: Int32Array[], pacer: Pacer): Promise<void> {
  let difference = sources.reduce((sum, source) => (sum + checksum(source)) | 0, 0);
  for (const [k, target] of targets.entries()) {
    for (let from = 0; from < target.length; from += PIECE) {
      if (pacer.due()) await pacer.pause();
      target.set(sources[k].subarray(from, from + PIECE), from);
      difference = (difference - checksum(target, from, from + PIECE)) | 0;
    }
  }
  if (difference === 0) return;
  throw new SolverError(
    'invalid-matrix',
    'A was changed while it was being copied. With a signal, leave it alone until the first progress report.',
  );
}

function areEqual(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** It shares the pattern that is `known`, if that is the same. Only a long copy that may be aborted pauses. */
export async function snapshotOf(A: CsrMatrix, pacer: Pacer, known?: Pattern): Promise<CsrMatrix> {
  const { rows, cols, rowPtr, colIdx, values } = A;
  const same = known && areEqual(rowPtr, known.rowPtr) && areEqual(colIdx, known.colIdx);
  const pattern = same ? known : { rowPtr: rowPtr.slice(), colIdx: new Int32Array(bufferLike(colIdx)) };
  const copy = { rows, cols, ...pattern, values: new Float64Array(bufferLike(values)) };
  const [sources, targets] = [A, copy].map((of) => (same ? [of.values] : [of.colIdx, of.values]).map(wordsOf));
  if (pacer.signal && values.length > AT_ONCE) await copyInPieces(sources, targets, pacer);
  else for (const [k, target] of targets.entries()) target.set(sources[k]);
  return copy;
}
