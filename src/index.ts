export type { BufferHandle, DeviceHandle, RecordedOperator } from './backend/device-types.js';
export { readMatrix, readSystem, readVectors } from './io/lazy.js';
export type { ReadOptions, Source } from './io/read.js';
export { writeMatrix, writeVectors } from './io/write.js';
export { type EigenOptions, type Eigenpairs, negativeEigenpairs } from './solver/eigenpairs.js';
export { createSolver, solve } from './solver/solver.js';
export type {
  Attempt,
  MatrixFree,
  Method,
  Progress,
  SolveOptions,
  SolveResult,
  Solver,
  SolverOptions,
  Status,
  UserOperator,
} from './solver/types.js';
export { fromDense, fromTriplets, type Triplets } from './sparse/build.js';
export type { CsrMatrix } from './sparse/csr.js';
export { type ErrorCode, SolverError } from './support/error.js';
