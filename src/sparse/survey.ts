import { SolverError } from '../support/error.js';
import { atOnce, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { SLICE_ROWS, slicesOf, withKernels } from './stream.js';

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
  /** Whether pattern and values mirror exactly, by a 64-bit hash of each triangle. That reads no entry out of turn. */
  symmetric: boolean;
}

/** Surveys a matrix with sound row pointers. There is no result unless it is canonical, with finite values. */
export function surveying(A: CsrMatrix): Steps<Survey | undefined> {
  return withKernels(function* (heap, kernels) {
    const sizes = [8 * SLICE_ROWS, 8 * SLICE_ROWS, kernels.totalsBytes()];
    const [diagonal, maxima, totals] = sizes.map((bytes) => heap.allocateDirty(bytes));
    const ofRows = { diagonal: new Float64Array(A.rows), maxima: new Float64Array(A.rows) };
    kernels.beginSurvey(totals);
    for (const slice of slicesOf(A, heap)) {
      const [from, to] = slice;
      if (!kernels.surveyRows(...slice, A.cols, diagonal, maxima, totals)) return undefined;
      ofRows.diagonal.set(heap.f64(diagonal, to - from), from);
      ofRows.maxima.set(heap.f64(maxima, to - from), from);
      yield;
    }
    const [size, least, greatest, smallest] = heap.f64(totals, 4);
    return { ...ofRows, size, least, greatest, smallest, symmetric: kernels.isBalanced(totals) !== 0 };
  });
}

/** The survey of one of the library's own matrices, which are canonical. Only an overflow can have spoilt it. */
export function surveyOf(A: CsrMatrix): Survey {
  const survey = atOnce(surveying(A));
  if (!survey) throw new SolverError('invalid-matrix', 'An entry overflows; scale the matrices down.');
  return survey;
}
