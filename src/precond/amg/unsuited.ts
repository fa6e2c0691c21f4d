// The reasons for which multigrid refuses a matrix.
import { type ErrorCode, SolverError } from '../../support/error.js';

const unsuited = (code: ErrorCode, why: string) =>
  new SolverError(code, `Multigrid does not suit this matrix: ${why}.`);

/** A level has left the range of f32. */
export const nearlyZero = () => unsuited('zero-pivot', 'a diagonal entry is nearly zero');

export const fillsIn = () => unsuited('too-large', 'its coarse levels fill in');
