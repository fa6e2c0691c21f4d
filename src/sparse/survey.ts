import { SolverError } from '../support/error.js';
import { atOnce, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { passingOver } from './passes.js';

/** What one pass over a matrix tells. */
export interface Survey {
  diagonal: Float64Array;
  /** The largest magnitude in each row, and in all. */
  maxima: Float64Array;
  size: number;
  /** The range of the diagonal, and its smallest magnitude. */
  least: number;
  greatest: number;
  smallest: number;
  /** The ratio between the largest and the smallest of all magnitudes that are not zero. */
  spread: number;
  /** Whether pattern and values mirror exactly, by a 64-bit hash of each triangle. That reads no entry out of turn. */
  symmetric: boolean;
}

/** Surveys a matrix with sound row pointers. There is no result unless it is canonical, with finite values. */
export function surveying(A: CsrMatrix): Steps<Survey | undefined> {
  return passingOver(A, function* (passes) {
    const { heap, kernels } = passes;
    const [diagonal, maxima, minima] = [0, 0, 0].map(() => passes.room(8 * A.rows));
    const totals = passes.zeros(kernels.totalsBytes());
    yield* passes.share(kernels.surveyRows, [A.cols, diagonal, maxima, minima, totals]);
    if (!kernels.sumUp(A.rows, diagonal, maxima, minima, totals)) return undefined;
    const [size, least, greatest, smallest, faintest] = heap.f64(totals, 5);
    const ofRows = { diagonal: passes.vector(diagonal), maxima: passes.vector(maxima) };
    const symmetric = kernels.isBalanced(totals) !== 0;
    return { ...ofRows, size, least, greatest, smallest, spread: size / faintest, symmetric };
  });
}

/** The survey of one of the library's own matrices, which are canonical. Only an overflow can have spoilt it. */
export function surveyOf(A: CsrMatrix): Survey {
  const survey = atOnce(surveying(A));
  if (!survey) throw new SolverError('invalid-matrix', 'An entry overflows; scale the matrices down.');
  return survey;
}
