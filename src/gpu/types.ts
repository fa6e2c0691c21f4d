import type { Geometry } from '../sparse/geometry.js';

/** A buffer with the usage STORAGE, or its part from an offset that the device allows for a binding. */
export type DeviceBuffer = GPUBuffer | { buffer: GPUBuffer; offset?: number };

/** A linear map as the caller's own GPU work. */
export interface DeviceOperator {
  /**
   * Records the work that sets y from x, both `array<f32>`. It is called for every product, within `encodeSolve`,
   * and always with the same two buffers.
   */
  record(encoder: GPUCommandEncoder, x: GPUBuffer, y: GPUBuffer): void;
}

/** A symmetric matrix of which the solver sees only products. */
export interface DeviceMatrix extends DeviceOperator {
  rows: number;
}

export type DeviceMethod = 'cg' | 'minres' | 'sqmr';
export type DevicePreconditioner = 'none' | 'jacobi' | 'fsai' | 'amg' | 'ldl';

export interface DeviceSolverOptions extends Geometry {
  /** `cg` by default. */
  method?: DeviceMethod;
  /** By default `jacobi`, or `none` for a `DeviceMatrix`. */
  preconditioner?: DevicePreconditioner | DeviceOperator;
  /** The arithmetic of the iterations. By default each solve takes what its tolerance needs. */
  precision?: 'auto' | 'single' | 'double-single';
}

export interface EncodeSolveOptions {
  /** `array<f32>`. */
  b: DeviceBuffer;
  /** `array<f32>`: the first guess, and then the answer. */
  x: DeviceBuffer;
  /** So many iterations are encoded: 100 by default. */
  maxIterations?: number;
  /** The ‖b − Ax‖/‖b‖ to reach: 1e-4 by default. */
  rtol?: number;
  /**
   * Receives `{ iterations: u32, stop: u32, residual: f32 }`. The residual is that of the x that was written. `stop` is
   * 0 if it is within `rtol`, 1 at the limit of iterations or of precision, and 2 after a breakdown.
   */
  report?: DeviceBuffer;
}

/** Its methods only add passes to an encoder. The work happens when, and as often as, the caller submits that. */
export interface DeviceSolver {
  /** Takes new values, `array<f32>` in the order of A's entries, and refreshes the preconditioner from them. */
  encodeUpdate(encoder: GPUCommandEncoder, values: DeviceBuffer): void;
  encodeSolve(encoder: GPUCommandEncoder, options: EncodeSolveOptions): void;
  /** Frees the solver's buffers. Submit what has been encoded first. */
  dispose(): void;
}
