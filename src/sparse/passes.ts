// Passes over a matrix on the host by WebAssembly kernels, which unlike loops in JavaScript are quick from their first
// call on. A snapshot that lies in a heap is read in place, by all threads. Any other matrix is streamed.
import { Heap } from '../support/heap.js';
import type { Steps } from '../support/pacer.js';
import { startThreads, Team } from '../support/team.js';
import type { CsrMatrix } from './csr.js';
import { type Kernels, linkKernels, type RowKernel } from './kernels.js';
import { type Home, homeOf } from './snapshot.js';
import { type Slice, slicesOf } from './stream.js';

type Address = number;

/** About the entries in one call of a kernel. A call that is under way never gets the optimised code. */
const PART = 2 ** 15;
/** The most parts between looks at the clock. */
const PARTS = 128;

/** The least milliseconds that a solve or a factor takes for each entry of A. */
const MS_AN_ENTRY = 4e-5;

/** Starts the threads that any solve with A would repay. */
export const startThreadsFor = (A: CsrMatrix, threads?: number) => startThreads(threads, MS_AN_ENTRY * A.colIdx.length);

/** A matrix with a heap to work in. What is allocated here is freed when the passes end. */
export class Passes {
  readonly heap: Heap;
  readonly kernels: Kernels;
  readonly team: Team;
  /** The rows of a part. */
  readonly step: number;
  private readonly home?: Home;
  private readonly held: Address[] = [];

  constructor(
    readonly A: CsrMatrix,
    threads?: number,
  ) {
    this.home = homeOf(A);
    this.home?.enter();
    this.heap = this.home?.heap ?? Heap.borrow(0);
    this.kernels = linkKernels(this.heap);
    this.team = new Team(this.heap, this.home ? this.home.threads : threads);
    this.step = Math.ceil((PART * (A.rows + 1)) / (A.colIdx.length + A.rows + 1));
  }

  room(bytes: number): Address {
    return this.hold(this.heap.allocateDirty(bytes));
  }

  zeros(bytes: number): Address {
    return this.hold(this.heap.allocate(bytes));
  }

  copy(array: Int32Array | Float64Array): Address {
    return this.hold(this.heap.copy(array));
  }

  /** The address of one of the matrix's arrays, for work that reads its rows out of turn. */
  *whole(name: 'rowPtr' | 'colIdx' | 'values'): Steps<Address> {
    const array = this.A[name];
    if (this.home) return array.byteOffset;
    const address = this.room(array.byteLength);
    const view = () => this.heap[name === 'values' ? 'f64' : 'i32'](address, array.length);
    for (let from = 0; from < array.length; from += PARTS * PART)
      yield view().set(array.subarray(from, from + PARTS * PART), from);
    return address;
  }

  *wholeMatrix(): Steps<[rowPtr: Address, colIdx: Address, values: Address]> {
    return [yield* this.whole('rowPtr'), yield* this.whole('colIdx'), yield* this.whole('values')];
  }

  /** A copy of the numbers at an address, one for each row. */
  vector(address: Address): Float64Array {
    return this.heap.f64(address, this.A.rows).slice();
  }

  /** A copy of the integers at an address, by default one for each row. */
  integers(address: Address, length = this.A.rows): Int32Array {
    return this.heap.i32(address, length).slice();
  }

  /** The rows in order. A slice of a snapshot that is read in place has so many parts. */
  *slices(parts = 1): Generator<Slice> {
    const { A, heap, home, step } = this;
    if (!home) return yield* slicesOf(A, heap);
    const arrays = [A.rowPtr.byteOffset, A.colIdx.byteOffset, A.values.byteOffset] as const;
    const rows = parts * step;
    for (let from = 0; from < A.rows; from += rows) yield [from, Math.min(A.rows, from + rows), ...arrays];
  }

  /** Runs a kernel on all rows. It is called so many `times` for each part of them. */
  *share<Args extends number[]>(kernel: RowKernel<Args>, args: [...Args], times = 1): Steps<void> {
    for (const slice of this.slices(PARTS)) {
      const step = this.home ? this.step : slice[1] - slice[0];
      this.team.spread(kernel, times * Math.ceil((slice[1] - slice[0]) / step), step, ...slice, ...args);
      yield;
    }
  }

  end(): void {
    for (const address of this.held) this.heap.free(address);
    if (this.home) this.home.leave();
    else this.heap.release();
  }

  private hold(address: Address): Address {
    this.held.push(address);
    return address;
  }
}

/** Lets `work` pass over A. Its result must not point into the heap. A snapshot knows its own `threads`. */
export function* passingOver<T>(A: CsrMatrix, work: (passes: Passes) => Steps<T>, threads?: number): Steps<T> {
  const passes = new Passes(A, threads);
  try {
    return yield* work(passes);
  } finally {
    passes.end();
  }
}
