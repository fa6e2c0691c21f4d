import { hasCode, SolverError } from '../../support/error.js';
import { useTheCpu } from '../../support/wording.js';
import type { SharedDevice } from './shared-device.js';

/** The words of shared memory that are copied at a time. */
const SHARED_PIECE = 2 ** 18;

/** WebGPU's buffer usages. Their global object is missing in Node. */
export const USAGE = {
  mapRead: 0x1,
  copySource: 0x4,
  copyTarget: 0x8,
  uniform: 0x40,
  storage: 0x80,
  queryResolve: 0x200,
};

const SCOPES: GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];

const abandoned = new FinalizationRegistry<Set<GPUBuffer>>((buffers) => {
  for (const buffer of buffers) buffer.destroy();
});

/** One user's buffers on a device, and the first fault in its work. After a fault, no result is handed out. */
export class Session {
  /** If this is set, the next round trip is left to it. It fetches the whole of a buffer. */
  courier?: (buffer: GPUBuffer) => Promise<ArrayBuffer>;
  private readonly buffers = new Set<GPUBuffer>();
  private checks: Promise<unknown> = Promise.resolve();
  private fault?: SolverError;

  constructor(readonly context: SharedDevice) {}

  get failure(): SolverError | undefined {
    return this.fault ?? this.context.loss;
  }

  /** Notes a fault, and returns the error to throw for it. */
  fail(cause: unknown): SolverError {
    if (!this.failure) {
      const reason = (cause as Error | undefined)?.message?.trim() || 'the device was lost, or gave no reason';
      this.fault = hasCode(cause, 'gpu-failure')
        ? cause
        : new SolverError('gpu-failure', `The GPU failed: ${reason}`, { cause });
    }
    return this.failure as SolverError;
  }

  /** Makes calls on the device and collects their errors. The scopes close before anyone else can use the device. */
  guard<T>(calls: (device: GPUDevice) => T): T {
    const { device } = this.context;
    for (const scope of SCOPES) device.pushErrorScope(scope);
    try {
      return calls(device);
    } catch (cause) {
      throw this.fail(cause);
    } finally {
      const note = (error: unknown) => error && this.fail(error);
      const checks = SCOPES.map(() => device.popErrorScope().then(note, note));
      this.checks = Promise.all([this.checks, ...checks]).then(() => {});
    }
  }

  /** Waits for `work` and for the verdict on every call so far, and throws if anything has failed. */
  async verify(work?: Promise<unknown>): Promise<void> {
    const { checks } = this;
    // The scopes' errors say more than the rejection that follows from them.
    const finished = work?.catch((cause) => checks.then(() => this.fail(cause)));
    await this.context.unlessLost(Promise.all([checks, finished]));
    if (this.failure) throw this.failure;
  }

  /** Throws `gpu-limit` if `what` cannot have that many bytes in one binding. */
  requireRoom(bytes: number, what: string): void {
    const { maxBytes } = this.context;
    if (bytes <= maxBytes) return;
    const message = `${what} needs ${bytes} bytes in one GPU buffer, and this device allows ${maxBytes}.`;
    throw new SolverError('gpu-limit', `${message} ${useTheCpu()}, or a device with higher limits.`);
  }

  /** A zeroed buffer that kernels can bind. */
  storage(bytes: number, what: string): GPUBuffer {
    this.requireRoom(bytes, what);
    return this.allocate(Math.max(bytes, 8), USAGE.storage | USAGE.copySource | USAGE.copyTarget, what);
  }

  /** The same for several, which the device may have no memory for. That throws `gpu-limit`, and is no fault. */
  async storageIfRoom(sizes: readonly number[], what: string): Promise<GPUBuffer[]> {
    for (const bytes of sizes) this.requireRoom(bytes, what);
    const trial = new Session(this.context);
    try {
      const buffers = sizes.map((bytes) => trial.storage(bytes, what));
      await trial.verify();
      if (this.failure) throw this.failure;
      for (const buffer of buffers) this.buffers.add(buffer);
      return buffers;
    } catch (cause) {
      trial.dispose();
      const needed = Math.ceil(sizes.reduce((sum, bytes) => sum + bytes, 0) / 2 ** 20);
      const message = `${what} needs ${needed} MiB, and the GPU's memory ran out.`;
      throw this.failure ?? new SolverError('gpu-limit', message, { cause });
    }
  }

  allocate(size: number, usage: number, label: string): GPUBuffer {
    if (this.failure) throw this.failure;
    const buffer = this.guard((device) => device.createBuffer({ size, usage, label }));
    this.buffers.add(buffer);
    return buffer;
  }

  bindGroup(layout: GPUBindGroupLayout, resources: readonly GPUBufferBinding[]): GPUBindGroup {
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return this.guard((device) => device.createBindGroup({ layout, entries }));
  }

  write(buffer: GPUBuffer, offset: number, data: Float32Array | Uint32Array): void {
    // Deno crashes on an empty array.
    if (this.failure || data.length === 0) return;
    if (data.buffer[Symbol.toStringTag] === 'SharedArrayBuffer') {
      // A matrix's pattern may lie in shared memory, which Dawn does not take.
      for (let from = 0; from < data.length; from += SHARED_PIECE) {
        this.write(buffer, offset + 4 * from, data.slice(from, from + SHARED_PIECE));
      }
    } else this.guard(({ queue }) => queue.writeBuffer(buffer, offset, data.buffer, data.byteOffset, data.byteLength));
  }

  free(buffer: GPUBuffer): void {
    if (this.buffers.delete(buffer)) buffer.destroy();
  }

  /** Frees the buffers once this session is collected. Not for work in a caller's encoder, which may be submitted later. */
  freeWhenCollected(): void {
    abandoned.register(this, this.buffers);
  }

  dispose(): void {
    this.fault = new SolverError('disposed', 'The GPU backend has been disposed.');
    for (const buffer of this.buffers) this.free(buffer);
  }
}
