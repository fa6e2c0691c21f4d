import type { Batch } from '../device-types.js';
import { ARGUMENT_BYTES, type Kernel } from './kernels.js';
import { type Decoder, Readback } from './readback.js';
import { type Session, USAGE } from './session.js';
import type { Pipeline, SharedDevice } from './shared-device.js';

/** The arguments of one submission's dispatches lie side by side in a buffer of this size. */
const ARGUMENT_BUFFER_BYTES = 65536;

/** After a read, the device is given work again within so many dispatches, or as many as it has in hand. Each submission may then be twice the last. */
const FIRST_SUBMISSION = 16;

export interface Dispatch {
  kernel: Kernel;
  lanes: number;
  /** The length of the vectors that it writes. */
  n: number;
  buffers: readonly GPUBuffer[];
  /** The words of the kernel's `Args` that follow `n`. */
  args: readonly number[];
  groups: number;
  /** What it must read and write. */
  bytes: number;
  /** The trips of its longest workgroup, where those and not the bytes may set its time. */
  trips?: number;
}

/** The time of a dispatch, as the bytes that could be moved in it. */
export const costOf = ({ bytes, trips = 0 }: Dispatch, { tuning }: SharedDevice) =>
  Math.max(bytes, trips * tuning.tripBytes);

/** The bind groups of a pipeline, as a tree with a level for each buffer. */
interface Bindings {
  group?: GPUBindGroup;
  next: WeakMap<object, Bindings>;
}

/** Encodes work, submits it in short pieces, and makes each bind group once. */
export class Recorder {
  private readonly readback: Readback;
  private readonly argumentBuffer: GPUBuffer;
  private readonly argumentWords: Uint32Array;
  private readonly bindings: Bindings = { next: new WeakMap() };
  private readonly dynamicOffset = [0];
  private encoder?: GPUCommandEncoder;
  private pass?: GPUComputePassEncoder;
  private bound?: Pipeline;
  private argumentOffset = 0;
  /** The work since the last read. */
  private batch = { dispatches: 0, bytes: 0 };
  /** The estimated cost of what has not been submitted, in bytes moved. */
  private cost = 0;
  /** The dispatches that have not been submitted, and how many may gather. */
  private gathered = 0;
  private mayGather = FIRST_SUBMISSION;
  /** The words to clear as soon as the waiting reads have been copied. */
  private clearances: { buffer: GPUBuffer; offset: number }[] = [];

  /** `watch` is told of each batch, and what it throws is the outcome of that batch's read. */
  constructor(
    private readonly session: Session,
    private readonly watch?: (batch: Batch) => void,
  ) {
    const size = Math.min(ARGUMENT_BUFFER_BYTES, session.context.device.limits.maxBufferSize) & ~3;
    this.readback = new Readback(session);
    this.argumentBuffer = session.allocate(size, USAGE.uniform | USAGE.copyTarget, 'Arguments');
    this.argumentWords = new Uint32Array(size / 4);
  }

  dispatch(compiled: Pipeline, dispatch: Dispatch): void {
    const { n, buffers, args, groups, bytes } = dispatch;
    const { alignment, traffic, stopwatch } = this.session.context;
    if (this.session.failure) return;
    const group = this.bindGroup(compiled, buffers);
    const encoder = this.reserve(costOf(dispatch, this.session.context));
    const at = this.argumentOffset / 4;
    this.argumentWords[at] = n;
    this.argumentWords.set(args, at + 1);
    this.pass ??= encoder.beginComputePass(stopwatch && { timestampWrites: stopwatch.next() });
    if (compiled !== this.bound) this.pass.setPipeline(compiled.pipeline);
    this.bound = compiled;
    this.dynamicOffset[0] = this.argumentOffset;
    this.pass.setBindGroup(0, group, this.dynamicOffset);
    this.pass.dispatchWorkgroups(groups);
    this.argumentOffset += Math.ceil((4 * (args.length + 1)) / alignment) * alignment;
    for (const tally of [traffic, this.batch]) {
      tally.dispatches++;
      tally.bytes += bytes;
    }
    if (++this.gathered < this.mayGather) return;
    this.mayGather *= 2;
    this.submit();
  }

  encode(cost: number, record: (encoder: GPUCommandEncoder) => void): void {
    if (this.session.failure) return;
    const encoder = this.reserve(cost);
    this.endPass();
    this.session.guard(() => record(encoder));
  }

  write(buffer: GPUBuffer, offset: number, data: Float32Array | Uint32Array): void {
    this.submit();
    this.session.write(buffer, offset, data);
  }

  read<T>(buffer: GPUBuffer, bytes: number, decode: Decoder<T>, thenClear: readonly number[]): Promise<T> {
    // A second read of words that are to be cleared must see them cleared.
    if (this.clearances.some((clearance) => clearance.buffer === buffer)) this.submit();
    const sharesTrip = this.readback.waiting;
    for (const offset of thenClear) this.clearances.push({ buffer, offset });
    const copy = this.readback.request(buffer, bytes, decode);
    if (sharesTrip) return copy;
    queueMicrotask(() => this.readback.waiting && this.submit());
    const [{ batch }, start] = [this, performance.now()];
    this.batch = { dispatches: 0, bytes: 0 };
    return copy.then((result) => {
      this.mayGather = Math.max(FIRST_SUBMISSION, this.batch.dispatches);
      this.watch?.({ ...batch, waited: (performance.now() - start) / 1000 });
      return result;
    });
  }

  free(buffers: readonly GPUBuffer[]): void {
    this.submit();
    for (const buffer of buffers) this.session.free(buffer);
  }

  /** Submits what has been recorded, and then the waiting reads. A fault shows in the reads. */
  submit(): void {
    const { encoder, clearances, session } = this;
    const attempt = (calls: (queue: GPUQueue) => void) => {
      try {
        if (!session.failure) session.guard(({ queue }) => calls(queue));
      } catch {
        // The session has noted it.
      }
    };
    if (encoder)
      attempt((queue) => {
        this.endPass();
        queue.writeBuffer(this.argumentBuffer, 0, this.argumentWords.buffer, 0, this.argumentOffset);
        queue.submit([encoder.finish()]);
      });
    this.encoder = undefined;
    this.argumentOffset = 0;
    this.cost = this.gathered = 0;
    this.clearances = [];
    this.readback.send();
    if (clearances.length > 0)
      attempt((queue) => {
        for (const { buffer, offset } of clearances) queue.writeBuffer(buffer, offset, new Uint32Array(1));
      });
  }

  /** The encoder for work of this cost, which is a new one if the submission would grow too long. */
  private reserve(cost: number): GPUCommandEncoder {
    const { device, tuning } = this.session.context;
    const full = this.argumentOffset + ARGUMENT_BYTES > this.argumentWords.byteLength;
    if (full || this.readback.waiting || this.cost + cost > tuning.submissionBytes) this.submit();
    this.cost += cost;
    this.encoder ??= device.createCommandEncoder();
    return this.encoder;
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = this.bound = undefined;
  }

  private bindGroup(compiled: Pipeline, buffers: readonly GPUBuffer[]): GPUBindGroup {
    let node = branch(this.bindings, compiled);
    for (const buffer of buffers) node = branch(node, buffer);
    node.group ??= this.session.bindGroup(compiled.layout, [
      { buffer: this.argumentBuffer, size: ARGUMENT_BYTES },
      ...buffers.map((buffer) => ({ buffer })),
    ]);
    return node.group;
  }
}

function branch({ next }: Bindings, key: object): Bindings {
  if (!next.has(key)) next.set(key, { next: new WeakMap() });
  return next.get(key) as Bindings;
}
