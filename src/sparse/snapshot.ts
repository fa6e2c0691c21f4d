// A private copy of a caller's matrix, as it was when the call was made. The caller may change its arrays as soon as
// the call returns, so the copy cannot pause, not even for an abort. Where there are threads it lies in a heap, so
// that they can pass over it in place.
import { Heap } from '../support/heap.js';
import { Spares } from '../support/spares.js';
import { Team } from '../support/team.js';
import { threadProvider } from '../support/threads.js';
import type { CsrMatrix } from './csr.js';
import { linkKernels } from './kernels.js';
import type { Pattern } from './pattern.js';

type Numbers = Int32Array | Float64Array;

/** A smaller matrix is not worth a memory of its own. A larger one would leave no room for new values, and for work. */
const HOUSED = { leastEntries: 2 ** 15, mostBytes: 3e9, entryBytes: 28, rowBytes: 200 };
/** The numbers that are copied at a time, and the pages that a thread touches at a time. */
const PIECE = 2 ** 21;
const PAGES = 64;
/** The integers that are realigned at a time. */
const REALIGNED = 2 ** 14;

/** Into a shared memory, only arrays that are aligned to 8 bytes are copied quickly. */
function fill(target: Numbers, source: Numbers): void {
  if (source.byteOffset % 8 === 0) target.set(source);
  else for (let at = 0; at < source.length; at += REALIGNED) target.set(source.slice(at, at + REALIGNED), at);
}

/** A heap that holds snapshots. It is a shared one, so views of it outlast its growth. */
export class Home {
  private users = 0;

  constructor(
    readonly heap: Heap,
    /** The most threads that may work on them. */
    readonly threads?: number,
  ) {}

  /** A copy of an array, which is a user of this home until it is recycled. */
  copy<Kind extends Numbers>(array: Kind): Kind {
    const { heap } = this;
    const { untouched } = heap.arena;
    const address = heap.allocateDirty(array.byteLength);
    const copy = heap[array instanceof Int32Array ? 'i32' : 'f64'](address, array.length);
    const team = new Team(heap, this.threads);
    for (let from = 0; from < array.length; from += PIECE) {
      const [source, target] = [array, copy].map((whole) => whole.subarray(from, from + PIECE));
      const pages = Math.floor(target.byteLength / 4096);
      // A page's first touch takes several times as long as filling it.
      if (target.byteOffset >= untouched)
        team.spread(linkKernels(heap).touch, Math.ceil(pages / PAGES), target.byteOffset, pages, PAGES);
      fill(target, source);
    }
    homes.set(copy, this);
    this.enter();
    return copy as Kind;
  }

  enter(): void {
    this.users++;
  }

  leave(): void {
    if (--this.users === 0) this.heap.release();
  }
}

const homes = new WeakMap<Numbers, Home>();
const spares = new Spares<ArrayBuffer>();

/** The home of a snapshot, or of a matrix that shares all its arrays with snapshots. */
export function homeOf({ rowPtr, colIdx, values }: CsrMatrix): Home | undefined {
  const home = homes.get(colIdx);
  return home === homes.get(values) && home === homes.get(rowPtr) ? home : undefined;
}

function newHome({ rows, cols, values: { length } }: CsrMatrix, threads?: number): Home | undefined {
  const bytes = HOUSED.entryBytes * length + HOUSED.rowBytes * Math.max(rows, cols);
  if (threadProvider.cores === 1 || length < HOUSED.leastEntries || bytes > HOUSED.mostBytes) return undefined;
  const heap = Heap.borrow(12 * length);
  return heap.arena.shared ? new Home(heap, threads) : undefined;
}

function copied<Kind extends Numbers>(array: Kind, home?: Home): Kind {
  if (home) return home.copy(array);
  const { byteLength } = array;
  const spare = spares.take((buffers) => buffers.find((buffer) => buffer.byteLength === byteLength));
  const copy = new (array instanceof Int32Array ? Int32Array : Float64Array)(spare ?? new ArrayBuffer(byteLength));
  copy.set(array);
  return copy as Kind;
}

/** Offers arrays of a snapshot to the next. Nothing may read them afterwards. */
export function recycle(...arrays: Numbers[]): void {
  for (const array of arrays) {
    const home = homes.get(array);
    homes.delete(array);
    home?.heap.free(array.byteOffset);
    home?.leave();
    if (array.buffer instanceof ArrayBuffer) spares.offer(array.buffer, array.buffer.byteLength);
  }
}

function areEqual(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export const hasPattern = ({ rowPtr, colIdx }: Pattern, known?: Pattern): known is Pattern =>
  known !== undefined && areEqual(rowPtr, known.rowPtr) && areEqual(colIdx, known.colIdx);

/** It shares the pattern that is `known`, if that is the same. */
export function snapshotOf(A: CsrMatrix, threads?: number, known?: Pattern): CsrMatrix {
  const same = hasPattern(A, known);
  // The pattern of a later matrix is never recycled, and would hold on to its home.
  const home = known ? (same ? homes.get(known.colIdx) : undefined) : newHome(A, threads);
  const pattern = same ? known : { rowPtr: copied(A.rowPtr, home), colIdx: copied(A.colIdx, home) };
  return { rows: A.rows, cols: A.cols, ...pattern, values: copied(A.values, home) };
}
