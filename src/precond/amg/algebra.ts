import { SolverError } from '../../support/error.js';
import type { Heap } from '../../support/heap.js';
import type { Pacer } from '../../support/pacer.js';
import { type Kernel, Team } from '../../support/team.js';
import type { BlockMatrix } from './blocks.js';
import { code, type Kernels } from './kernels.js';
import { type BlockPattern, longestRow, productPattern, symmetrised, transposed } from './pattern.js';

/** A block matrix in the heap. Its arrays are views, which the next allocation may empty. */
export class HeapMatrix implements BlockMatrix {
  constructor(
    private readonly heap: Heap,
    readonly rows: number,
    readonly cols: number,
    readonly height: number,
    readonly width: number,
    /** What the kernels are given. */
    readonly record: number,
    readonly arrays: [rowPtr: number, colIdx: number, values: number],
  ) {}

  get rowPtr(): Int32Array {
    return this.heap.i32(this.arrays[0], this.rows + 1);
  }

  get blocks(): number {
    return this.rowPtr[this.rows];
  }

  get colIdx(): Int32Array {
    return this.heap.i32(this.arrays[1], this.blocks);
  }

  get values(): Float32Array {
    return this.heap.f32(this.arrays[2], this.blocks * this.height * this.width);
  }

  /** A copy that outlives the heap. */
  copyOut(): BlockMatrix {
    const { rows, cols, height, width, rowPtr, colIdx, values } = this;
    return { rows, cols, height, width, rowPtr: rowPtr.slice(), colIdx: colIdx.slice(), values: values.slice() };
  }
}

/** The near null space on a level, in the heap: for each slot of each node, a row of `width` numbers in f64. */
export interface Motions {
  width: number;
  address: number;
}

export interface Limits {
  maxBytes?: number;
  threads?: number;
  pacer: Pacer;
}

const PARTS = 16;
/** About how many numbers of A are worked on between looks at the clock. */
const SLAB = 4e6;
/** A product with more than this many times the blocks of A shows a matrix that multigrid does not suit. */
const MOST_FILL = 8;
/** The kernels read this far past an array. */
const OVERREAD = 4;

/** The memory, the threads and the sparse matrix operations of the set-up, which is in f32. */
export class BlockAlgebra {
  readonly pacer: Pacer;
  readonly kernels: Kernels;
  private readonly team: Team;
  private readonly slab: number;
  private readonly maxBytes: number;

  constructor(
    readonly heap: Heap,
    { maxBytes = Number.POSITIVE_INFINITY, threads, pacer }: Limits,
  ) {
    this.kernels = heap.linkStateless<Kernels>(code);
    this.team = new Team(heap, threads);
    this.slab = heap.allocate(this.kernels.recordBytes());
    this.maxBytes = maxBytes;
    this.pacer = pacer;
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
    for (const address of held.flatMap((M) => (typeof M === 'number' ? M : [M.record, ...M.arrays]))) {
      this.heap.free(address);
    }
  }

  /** A matrix of zeros. With no height it is only a pattern. */
  create({ rows, cols, rowPtr, colIdx }: BlockPattern, height = 0, width = height): HeapMatrix {
    const { heap, kernels } = this;
    const values = this.allocate(colIdx.length * height * width);
    const [record, starts, columns] = [heap.allocate(kernels.recordBytes()), heap.copy(rowPtr), heap.copy(colIdx)];
    kernels.describe(record, rows, height, width, starts, columns, values);
    return new HeapMatrix(heap, rows, cols, height, width, record, [starts, columns, values]);
  }

  /** Runs a kernel on the rows from `first` up to `end`. */
  async overSlab<Args extends number[]>(
    kernel: Kernel<[slab: number, ...Args]>,
    first: number,
    end: number,
    ...args: Args
  ): Promise<void> {
    this.kernels.setSlab(this.slab, first, end, Math.ceil((end - first) / PARTS));
    this.team.run(kernel, PARTS, this.slab, ...args);
    await this.pacer.breathe();
  }

  /** Runs a kernel on so many rows, which between them go through `work` a few times. */
  async overRows<Args extends number[]>(
    kernel: Kernel<[slab: number, ...Args]>,
    rows: number,
    work: HeapMatrix,
    ...args: Args
  ): Promise<void> {
    const step = Math.ceil(rows / Math.max(1, (work.blocks * (work.height * work.width + 8)) / SLAB));
    for (let first = 0; first < rows; first += step) {
      await this.overSlab(kernel, first, Math.min(rows, first + step), ...args);
    }
  }

  /** Mᵢⱼ ← FᵢᵀMᵢⱼGⱼ, where F and G are the addresses of lists of square blocks. */
  async transform(M: HeapMatrix, F: number, G: number): Promise<void> {
    const scratch = this.scratch(this.kernels.transformBytes(M.record));
    await this.overRows(this.kernels.transform, M.rows, M, M.record, F, G, scratch);
    this.free(scratch);
  }

  /** Makes M exactly symmetric, from its lower triangle. */
  mirror(M: HeapMatrix): Promise<void> {
    return this.overRows(this.kernels.mirror, M.rows, M, M.record);
  }

  /** PᵀAP. */
  async galerkin(A: HeapMatrix, P: HeapMatrix): Promise<HeapMatrix> {
    const { kernels, pacer } = this;
    const most = MOST_FILL * A.blocks;
    const columns = this.create(transposed(P));
    const reach = this.create(await productPattern(columns, A, most, pacer));
    const C = this.create(symmetrised(await productPattern(reach, P, most, pacer)), P.width);
    const longest = longestRow(reach);
    const scratch = this.scratch(kernels.scratchBytes(A.record, P.record, longest));
    const args = [A.record, P.record, columns.record, reach.record, longest, C.record, scratch] as const;
    await this.overRows(kernels.galerkin, C.rows, A, ...args);
    this.free(columns, reach, scratch);
    await this.mirror(C);
    return C;
  }
}
