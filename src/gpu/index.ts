export type { CsrInput, CsrMatrix } from '../sparse/csr.js';
export { type ErrorCode, SolverError } from '../support/error.js';
export { createDeviceSolver } from './device-solver.js';
export type {
  DeviceBuffer,
  DeviceMatrix,
  DeviceMethod,
  DeviceOperator,
  DevicePreconditioner,
  DeviceSolver,
  DeviceSolverOptions,
  EncodeSolveOptions,
} from './types.js';
