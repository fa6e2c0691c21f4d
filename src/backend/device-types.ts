// The public API's view of WebGPU, by shape, so that its declarations compile without WebGPU's own.

/** The type of one of WebGPU's classes where a program declares it, and otherwise `Shape`. */
type Declared<Name extends string, Shape> =
  typeof globalThis extends Record<Name, { prototype: infer Own }> ? Own : Shape;

/** A `GPUDevice`. */
export interface DeviceHandle {
  readonly queue: object;
  readonly limits: object;
}

/** A `GPUBuffer`. A vector in it is n pairs of f32, `array<vec2f>` in WGSL, and each number is its pair's sum. */
export interface BufferHandle {
  readonly size: number;
  readonly usage: number;
}

/** A linear map as GPU work. */
export interface RecordedOperator {
  /**
   * Records into a `GPUCommandEncoder` the work that sets the `GPUBuffer` y from the `GPUBuffer` x.
   * It is called for every product, with the same few buffers, so keep the bind groups.
   */
  record(
    encoder: Declared<'GPUCommandEncoder', object>,
    x: Declared<'GPUBuffer', BufferHandle>,
    y: Declared<'GPUBuffer', BufferHandle>,
  ): void;
}

/** What a probe found on a device. */
export interface GpuSpeeds {
  /** Bytes a second, in a pass over double-single vectors. */
  bandwidth: number;
  /** The seconds of a dispatch that has next to nothing to do, and waits for the one before. */
  dispatch: number;
  /** The seconds of a round trip to the host. */
  readback: number;
  /** The flops a second of a complete factor's dense kernel, once that is of interest. */
  flops?: number;
}

/** What some calls ask of a device. */
export interface Work {
  dispatches: number;
  bytes: number;
  /** As `bytes`, but a dispatch that is bound by one workgroup's loop counts what could be moved meanwhile. */
  cost: number;
}

/** The work that ended in one readback, and the seconds for which the host waited for it. */
export interface Batch {
  dispatches: number;
  bytes: number;
  waited: number;
}
