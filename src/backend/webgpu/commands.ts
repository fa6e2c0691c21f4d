import { DISPATCHES_IN_A_READBACK } from '../../support/heuristics.js';
import type { Batch, Work } from '../device-types.js';
import type { Kernel } from './kernels.js';
import { type Forms, pipelineOf } from './pipelines.js';
import type { Decoder } from './readback.js';
import { costOf, type Dispatch, Recorder } from './recorder.js';
import type { Session } from './session.js';
import type { Compilation, Pipeline } from './shared-device.js';

/** A dispatch, or someone's own commands. */
export type Command = Dispatch | ((encoder: GPUCommandEncoder) => void);

/** A backend's ordered stream of work. No call waits for a compiler: what follows a new kernel waits in a backlog. */
export class Commands {
  /** How many f32 make a number. */
  readonly parts: number;
  /** While this is set, dispatches are counted in it and not run. */
  tally?: Work;
  /** While this is set, commands are listed in it and not run. */
  captured?: Command[];
  /** The dispatches so far. A read counts as those that it takes the time of, and so do a caller's own commands. */
  overhead = 0;
  private readonly recorder: Recorder;
  private backlog: { run(): void; needs?: Compilation }[] = [];

  constructor(
    readonly session: Session,
    readonly n: number,
    private readonly forms: Forms,
    watch?: (batch: Batch) => void,
  ) {
    this.parts = forms === 'single' ? 1 : 2;
    this.recorder = new Recorder(session, watch);
  }

  /** The bytes of `count` numbers in each of `lanes` lanes. */
  bytesOf(count: number, lanes: number): number {
    return 4 * this.parts * count * lanes;
  }

  /** Starts compiling a kernel, if that has not been done. */
  prepare(kernel: Kernel, lanes = 1): Compilation {
    return pipelineOf(this.session.context, kernel, this.forms, lanes);
  }

  dispatch(dispatch: Dispatch): void {
    if (this.session.failure) return;
    if (this.captured) return void this.captured.push(dispatch);
    const compilation = this.prepare(dispatch.kernel, dispatch.lanes);
    const { tally } = this;
    this.overhead++;
    if (tally) {
      tally.dispatches++;
      tally.bytes += dispatch.bytes;
      tally.cost += costOf(dispatch, this.session.context);
    } else this.inTurn(() => this.recorder.dispatch(compilation.done as Pipeline, dispatch), compilation);
  }

  /** Lets `record` add its own commands, at a guessed cost. */
  encode(cost: number, record: (encoder: GPUCommandEncoder) => void): void {
    this.overhead += DISPATCHES_IN_A_READBACK;
    if (this.captured) this.captured.push(record);
    else this.inTurn(() => this.recorder.encode(cost, record));
  }

  /** The data must not change afterwards. */
  write(buffer: GPUBuffer, offset: number, data: Float32Array | Uint32Array): void {
    this.inTurn(() => this.recorder.write(buffer, offset, data));
  }

  /** Hands the work so far to the device. */
  submit(): void {
    this.inTurn(() => this.recorder.submit());
  }

  /** Waits until the work so far is in the device's queue, so that a direct write through the session follows it. */
  submitted(): Promise<void> {
    return new Promise((resolve) =>
      this.inTurn(() => {
        resolve();
        this.recorder.submit();
      }),
    );
  }

  /** The buffer's first bytes at this point of the stream. The words at the offsets `thenClear` are then zeroed. */
  read<T>(buffer: GPUBuffer, bytes: number, decode: Decoder<T>, thenClear: readonly number[] = []): Promise<T> {
    this.overhead += DISPATCHES_IN_A_READBACK;
    return new Promise((resolve) => this.inTurn(() => resolve(this.recorder.read(buffer, bytes, decode, thenClear))));
  }

  /** Destroys buffers once the work so far is done with them. */
  free(buffers: readonly GPUBuffer[]): void {
    this.inTurn(() => this.recorder.free(buffers));
  }

  private inTurn(run: () => void, needs?: Compilation): void {
    if (this.backlog.length === 0 && (!needs || needs.done)) run();
    else if (this.backlog.push({ run, needs }) === 1) this.catchUp();
  }

  /** A fault is noted in the session, and shows in the next read. */
  private async catchUp(): Promise<void> {
    for (const { run, needs } of this.backlog) {
      try {
        if (needs && !needs.done) await needs.promise;
        run();
      } catch (error) {
        this.session.fail(error);
      }
    }
    this.backlog = [];
  }
}
