import type { BlockPattern } from '../../../sparse/block-pattern.js';
import { SolverError } from '../../../support/error.js';
import { Heap } from '../../../support/heap.js';
import type { Pacer } from '../../../support/pacer.js';
import { type Kernel, Team } from '../../../support/team.js';
import type { BlockMatrix } from '../blocks.js';
import { code, type Kernels } from '../kernels.js';

/** A block matrix in the heap. Its values are a view, which the next allocation may empty. */
export interface HeapMatrix extends BlockMatrix {
  /** What the kernels are given. */
  readonly record: number;
  /** That of the values. */
  readonly address: number;
  /** All that it holds in the heap. */
  readonly addresses: number[];
  /** The numbers that a pass over it goes through. */
  readonly work: number;
  /** A copy that outlives the heap. */
  copyOut(): BlockMatrix;
}

export interface Limits {
  maxBytes?: number;
  threads?: number;
  pacer: Pacer;
}

/** Each has scratch of a level's size, and more gain nothing from the memory. */
const MOST_THREADS = 32;
/** A thread's share of a call: its parts, and about the numbers of A that it works on between looks at the clock. */
const SHARE = { parts: 8, numbers: 2e6 };
/** The kernels read this far past an array. */
const OVERREAD = 4;

/** The memory, the threads and the WebAssembly of the set-up. */
export class Workshop {
  readonly pacer: Pacer;
  readonly kernels: Kernels;
  private readonly team: Team;
  private readonly slab: number;
  private readonly maxBytes: number;

  private constructor(
    readonly heap: Heap,
    { maxBytes = Number.POSITIVE_INFINITY, threads = MOST_THREADS, pacer }: Limits,
  ) {
    this.kernels = heap.linkStateless<Kernels>(code);
    this.team = new Team(heap, Math.min(threads, MOST_THREADS));
    this.slab = heap.allocate(this.kernels.recordBytes());
    this.maxBytes = maxBytes;
    this.pacer = pacer;
  }

  /** Lends one to `work`, whose result must not point into its heap. */
  static lend<T>(limits: Limits, work: (workshop: Workshop) => Promise<T>): Promise<T> {
    return Heap.lend((heap) => work(new Workshop(heap, limits)));
  }

  /** Zeroed room for so many numbers of 4 bytes, or of 8. */
  allocate(count: number, bytesEach = 4): number {
    const bytes = bytesEach * count + OVERREAD;
    const address = bytes > this.maxBytes ? 0 : this.heap.allocate(bytes);
    if (address + bytes > this.maxBytes) {
      throw new SolverError('too-large', `Multigrid needs more than the ${this.maxBytes} bytes that it may take.`);
    }
    return address;
  }

  /** So many zeroed bytes for each thread. */
  scratch(bytes: number): number {
    return this.heap.allocate(this.team.size * bytes);
  }

  free(...held: (HeapMatrix | number)[]): void {
    for (const address of held.flatMap((M) => (typeof M === 'number' ? M : M.addresses))) {
      this.heap.free(address);
    }
  }

  /** A matrix of zeros. With no height it is only a pattern. */
  create({ rows, cols, rowPtr, colIdx }: BlockPattern, height = 0, width = height): HeapMatrix {
    const { heap, kernels } = this;
    const count = colIdx.length * height * width;
    const address = this.allocate(count);
    const [record, starts, columns] = [heap.allocate(kernels.recordBytes()), heap.copy(rowPtr), heap.copy(colIdx)];
    kernels.describe(record, rows, height, width, starts, columns, address);
    const shape = { rows, cols, height, width, rowPtr, colIdx };
    return {
      ...shape,
      record,
      address,
      addresses: [record, starts, columns, address],
      work: count + 8 * colIdx.length,
      get values() {
        return heap.f32(address, count);
      },
      copyOut: () => ({ ...shape, values: heap.f32(address, count).slice() }),
    };
  }

  /** Runs a kernel on the rows from `first` up to `end`. */
  async overSlab<Args extends number[]>(
    kernel: Kernel<[slab: number, ...Args]>,
    first: number,
    end: number,
    ...args: Args
  ): Promise<void> {
    const parts = Math.min(SHARE.parts * this.team.size, end - first);
    this.kernels.setSlab(this.slab, first, end, Math.ceil((end - first) / parts));
    this.team.spread(kernel, parts, this.slab, ...args);
    await this.pacer.breathe();
  }

  /** Runs a kernel on so many rows, which between them go through `work` numbers a few times. */
  async overRows<Args extends number[]>(
    kernel: Kernel<[slab: number, ...Args]>,
    rows: number,
    work: number,
    ...args: Args
  ): Promise<void> {
    for (const [first, end] of this.slabsOf(rows, work)) await this.overSlab(kernel, first, end, ...args);
  }

  /** The first and the end of the rows in each call of such a kernel. */
  slabsOf(rows: number, work: number): [number, number][] {
    const step = Math.ceil(rows / Math.max(1, work / (SHARE.numbers * this.team.size)));
    const slabs: [number, number][] = [];
    for (let first = 0; first < rows; first += step) slabs.push([first, Math.min(rows, first + step)]);
    return slabs;
  }
}
