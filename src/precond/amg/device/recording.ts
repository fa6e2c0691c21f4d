import type { DerivedOperator, Resource } from '../../../backend/backend.js';
import type { DeviceEntries } from '../../../backend/webgpu/entries.js';
import type { GpuBackend } from '../../../backend/webgpu/gpu-backend.js';
import type { Kernel } from '../../../backend/webgpu/kernels.js';
import type { Dispatch } from '../../../backend/webgpu/recorder.js';
import type { SharedDevice } from '../../../backend/webgpu/shared-device.js';
import type { Pattern } from '../../../sparse/pattern.js';
import type { Pacer } from '../../../support/pacer.js';
import { TEAM, THREADS } from './kernels.js';

export const WHAT = 'A level of multigrid';

/** The places in `numbers` of two constants. */
export const [ONE, ZERO] = [0, 1];
/** Each level has little more than half the rows of the last at most, and takes one number. */
const NUMBERS = 64;

/** The items from `first` up to `end`, and the bytes that their threads read and write in all. */
export interface Items {
  first?: number;
  end: number;
  bytes: number;
}

/** The work of a set-up on a device. It is queued at once and kept, so that it can be done again in the same buffers. */
export class Recording implements Resource {
  readonly context: SharedDevice;
  /** Numbers that depend on the values, such as radii. They are known by their places. */
  readonly numbers: GPUBuffer;
  private numbersTaken = 2;
  private readonly steps: (() => void)[] = [];
  private readonly buffers: GPUBuffer[] = [];
  private readonly resources: Resource[] = [];

  constructor(
    readonly backend: GpuBackend,
    readonly pacer: Pacer,
  ) {
    this.context = backend.commands.session.context;
    this.numbers = this.upload(new Float32Array(NUMBERS).fill(1, ONE, ONE + 1));
    backend.fusion.flush();
  }

  /** The place of a new number, which keeps this value unless a shader writes it. */
  newNumber(value = 0): number {
    this.backend.commands.session.write(this.numbers, 4 * this.numbersTaken, Float32Array.of(value));
    return this.numbersTaken++;
  }

  /** Zeroed room for so many words. Throws `gpu-limit` if one binding cannot hold them. */
  allocate(words: number): GPUBuffer {
    const buffer = this.backend.commands.session.storage(4 * words, WHAT);
    this.buffers.push(buffer);
    return buffer;
  }

  /** A buffer with these arrays end to end. */
  upload(...arrays: (Int32Array | Float32Array)[]): GPUBuffer {
    const target = this.allocate(arrays.reduce((words, { length }) => words + length, 0));
    let at = 0;
    for (const { buffer, byteOffset, length } of arrays) {
      this.backend.commands.session.write(target, at, new Uint32Array(buffer, byteOffset, length));
      at += 4 * length;
    }
    return target;
  }

  /** The first words of a buffer, once the work so far is done. */
  read(buffer: GPUBuffer, words: number): Promise<Float32Array> {
    return this.pacer.race(this.backend.commands.read(buffer, 4 * words, (floats) => floats.slice()));
  }

  readNumbers(): Promise<Float32Array> {
    return this.read(this.numbers, this.numbersTaken);
  }

  run(...dispatches: Dispatch[]): void {
    const step = () => {
      for (const dispatch of dispatches) this.backend.commands.dispatch(dispatch);
    };
    this.steps.push(step);
    step();
  }

  /** Runs a kernel that has a thread for each item. */
  each(kernel: Kernel, items: Items, buffers: GPUBuffer[], ...args: number[]): void {
    this.run(...this.dispatchesOf(kernel, items, buffers, ...args));
  }

  /** The dispatches of `each`, as many as keep each within the device's limits and a submission's length. */
  dispatchesOf(kernel: Kernel, { first = 0, end, bytes }: Items, buffers: GPUBuffer[], ...args: number[]): Dispatch[] {
    const { device, tuning } = this.context;
    const all = Math.ceil((end - first) / THREADS);
    const even = Math.ceil(all / Math.max(1, Math.ceil(bytes / tuning.submissionBytes)));
    const step = THREADS * Math.min(even, device.limits.maxComputeWorkgroupsPerDimension);
    const dispatches: Dispatch[] = [];
    for (let from = first; from < end; from += step) {
      const count = Math.min(step, end - from);
      const work = { groups: Math.ceil(count / THREADS), bytes: (bytes * count) / (end - first) };
      dispatches.push({ kernel, lanes: 1, n: from + count, buffers, args: [from, ...args], ...work });
    }
    return dispatches;
  }

  /** Entries of a pattern, which a kernel fills range by range. It gets a range's buffers and first row before these. */
  spell(kernel: Kernel, pattern: Pattern, buffers: GPUBuffer[], ...args: number[]): DeviceEntries {
    const entries = this.backend.entries(pattern, { single: true });
    this.resources.push(entries);
    for (const range of entries.ranges) {
      const { rowPtr, colIdx } = entries.indicesOf(range);
      const items = { end: TEAM * (range.endRow - range.firstRow), bytes: 32 * (range.endEntry - range.firstEntry) };
      this.each(kernel, items, [rowPtr, colIdx, range.high, ...buffers], range.firstRow, ...args);
    }
    return entries;
  }

  /** Takes over an operator that has just been derived from some entries. */
  adopt<Derived extends DerivedOperator>(operator: Derived): Derived {
    this.resources.push(operator);
    this.steps.push(() => operator.refresh());
    return operator;
  }

  async product(entries: DeviceEntries, cols: number): Promise<DerivedOperator> {
    return this.adopt(await this.backend.product(entries, cols, this.pacer));
  }

  replay(): void {
    this.backend.fusion.flush();
    for (const step of this.steps) step();
  }

  dispose(): void {
    this.backend.fusion.free(this.buffers);
    for (const resource of this.resources) resource.dispose();
  }
}
