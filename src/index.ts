export type { BufferHandle, DeviceHandle, RecordedOperator } from './backend/device-types.js';
export type { ComplexVector } from './dense/complex.js';
export type { Inertia } from './direct/factorisation.js';
export { factor } from './factor/factor.js';
export {
  type LeastSquaresOptions,
  type LeastSquaresResult,
  leastSquares,
} from './factor/least-squares/least-squares.js';
export { schurComplement } from './factor/schur-complement.js';
export type { Factor, FactorOptions } from './factor/types.js';
export { readComplexVectors, readCoordinates, readLabels, readMatrix, readSystem, readVectors } from './io/lazy.js';
export type { Labels } from './io/model/labels.js';
export type { Note } from './io/notes.js';
export type { ReadOptions, Source, System, VectorOptions } from './io/read.js';
export { writeMatrix, writeVectors } from './io/write.js';
export { buckling } from './modes/buckling.js';
export { type EigenOptions, type Eigenpairs, negativeEigenpairs } from './modes/eigenpairs.js';
export { modes } from './modes/modes.js';
export type { Buckling, BucklingOptions, ModalReport, Modes, ModesOptions } from './modes/types.js';
export { createSolver, solve } from './solver/solver.js';
export type {
  Attempt,
  ComplexSolveOptions,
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
export { add, diagonal, multiply, submatrix, transpose } from './sparse/arithmetic.js';
export { assembler, fromDense, fromTriplets, type Pattern, type Triplets } from './sparse/build.js';
export type { ComplexHostVector } from './sparse/complex-vectors.js';
export type { CsrInput, CsrMatrix } from './sparse/csr.js';
export type { HostVector, MatrixInput } from './sparse/foreign.js';
export type { Coordinates, NearNullSpace } from './sparse/geometry.js';
export { type ErrorCode, SolverError } from './support/error.js';
