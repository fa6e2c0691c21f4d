export { fromDense, fromTriplets, type Triplets } from './sparse/build.js';
export type { CsrMatrix } from './sparse/csr.js';
export { type ErrorCode, SolverError } from './support/error.js';
