// What differs from call to call reaches the device through the offsets of bindings. A write through the queue would not
// do: it takes effect before the whole encoder, and even if that is dropped.
import copy from '../../shaders/frame/copy.wgsl';
import word from '../../shaders/frame/word.wgsl';
import { compileShader } from '../backend/webgpu/pipelines.js';
import { type Session, USAGE } from '../backend/webgpu/session.js';
import type { Pipeline } from '../backend/webgpu/shared-device.js';
import { invalidBuffer, type Region } from './regions.js';
import type { BoundDispatch } from './steps.js';

const BYTE: GPUBufferBindingLayout = { type: 'uniform', hasDynamicOffset: true };

/** So many words of one of the solver's buffers, from its start. They are those from `first` on in a caller's region. */
export interface Span {
  buffer: GPUBuffer;
  first: number;
  words: number;
}

/** The dispatches that copy between some spans and a caller's region. */
export type Port = (region: Region) => BoundDispatch[];

/** The solver's ways in and out. A dispatch binds one of the caller's buffers at most, so their regions may share one. */
export class Ports {
  /** The buffers that have been met, with the device's objection to each, if it has made one. */
  private readonly objections = new WeakMap<GPUBuffer, GPUError | undefined>();

  private constructor(
    private readonly session: Session,
    private readonly copying: Pipeline,
    private readonly setting: Pipeline,
  ) {}

  static async create(session: Session): Promise<Ports> {
    const { context } = session;
    const ends = (['read-only-storage', 'storage'] as const).map((type) => ({ type, hasDynamicOffset: true }));
    const [copying, setting] = await Promise.all([
      compileShader(context, 'frame: copy', `const SLOTS = ${context.tuning.slots}u;${copy}`, ends),
      compileShader(context, 'frame: word', word, [BYTE, BYTE, BYTE, BYTE, { type: 'storage' }]),
    ]);
    return new Ports(session, copying, setting);
  }

  /** The dispatch that sets a buffer's first word. */
  setter(target: GPUBuffer): (value: number) => BoundDispatch {
    const { session } = this;
    const { alignment } = session.context;
    const bytes = new Uint32Array((256 * alignment) / 4);
    for (let byte = 0; byte < 256; byte++) bytes[(byte * alignment) / 4] = byte;
    const table = { buffer: session.allocate(bytes.byteLength, USAGE.uniform | USAGE.copyTarget, 'Bytes'), size: 16 };
    session.write(table.buffer, 0, bytes);
    const { pipeline, layout } = this.setting;
    const group = session.bindGroup(layout, [table, table, table, table, { buffer: target }]);
    return (value) => {
      const offsets = [0, 8, 16, 24].map((shift) => ((value >>> shift) & 255) * alignment);
      return { pipeline, group, offsets, workgroups: 1 };
    };
  }

  /** A way into the spans or, for spans that begin a region, out of them. */
  port(direction: 'in' | 'out', spans: readonly Span[]): Port {
    const { context } = this.session;
    const { device, tuning } = context;
    const { pipeline, layout } = this.copying;
    const ordered = <T>(callers: T, own: T) => (direction === 'in' ? [callers, own] : [own, callers]);
    const pieces = spans.flatMap((span) => this.piecesOf(span));
    const groups = new WeakMap<GPUBuffer, GPUBindGroup[]>();
    const groupsFor = (buffer: GPUBuffer) =>
      pieces.map(({ callers, own }) => {
        const bindings = ordered({ buffer, size: callers.size }, { buffer: own.buffer, size: own.size });
        const entries = bindings.map((resource, binding) => ({ binding, resource }));
        return device.createBindGroup({ layout, entries });
      });
    return ({ name, buffer, offset }) => {
      this.admit(name, buffer, groupsFor);
      const known = groups.get(buffer) ?? groupsFor(buffer);
      groups.set(buffer, known);
      return pieces.map(({ callers, own }, k) => {
        const tiles = Math.ceil(own.size / 4 / tuning.slots);
        const offsets = ordered(offset + callers.offset, own.offset);
        return { pipeline, group: known[k], offsets, workgroups: context.groupsFor(tiles, tiles) };
      });
    };
  }

  /** Cuts a span so that both ends of each piece can be bound. The caller's begins at a legal offset, and so may early. */
  private piecesOf({ buffer, first, words }: Span) {
    const { device, maxBytes } = this.session.context;
    const alignment = device.limits.minStorageBufferOffsetAlignment;
    const most = Math.max(1, Math.floor(maxBytes / alignment) - 1) * alignment;
    const early = (4 * first) % alignment;
    return Array.from({ length: Math.ceil((4 * words) / most) }, (_, k) => {
      const [offset, size] = [k * most, Math.min(most, 4 * words - k * most)];
      return { own: { buffer, offset, size }, callers: { offset: 4 * first - early + offset, size: early + size } };
    });
  }

  /**
   * Throws if the device objects to a buffer. WebGPU cannot be asked whose a buffer is, so a new one is bound on trial.
   * Dawn in Node objects at once, by an event; a browser only later, in time for a later call.
   */
  private admit(name: string, buffer: GPUBuffer, bind: (buffer: GPUBuffer) => void): void {
    const { objections } = this;
    if (!objections.has(buffer)) {
      const { device } = this.session.context;
      const listen = (event: Event) => {
        objections.set(buffer, (event as GPUUncapturedErrorEvent).error);
        event.preventDefault();
      };
      objections.set(buffer, undefined);
      device.addEventListener('uncapturederror', listen);
      try {
        bind(buffer);
      } catch (error) {
        objections.set(buffer, error as GPUError);
      }
      device.removeEventListener('uncapturederror', listen);
      if (!objections.get(buffer)) {
        device.pushErrorScope('validation');
        bind(buffer);
        const note = (error: GPUError | null) => error && objections.set(buffer, error);
        device.popErrorScope().then(note, () => {});
      }
    }
    const objection = objections.get(buffer);
    if (objection)
      throw invalidBuffer(
        name,
        `must be a buffer of the solver's device. ${objection.message.split('\n')[0]}`,
        objection,
      );
  }
}
