import { atOnce, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { slicesOf, withKernels } from './stream.js';
import { type Survey, surveyOf } from './survey.js';

/** Classes of rows, by their diagonal entry's share of their largest. Below the last it says nothing of their scale. */
const STRENGTHS = [1e-2, 1e-4, 1e-6];

/**
 * The s for which every nonempty row of diag(s)·A·diag(s) has max-norm 1, for a symmetric A (Bunch, 1971): each row in
 * turn takes the largest scale that the rows before it allow. The weaker a row's diagonal, the later it goes, because
 * a tiny entry would win it a huge scale and flatten its neighbours.
 */
export function equilibrating(A: CsrMatrix, survey: Survey): Steps<Float64Array> {
  return withKernels(function* (heap, kernels) {
    const [diagonal, maxima, s] = [heap.copy(survey.diagonal), heap.copy(survey.maxima), heap.allocate(8 * A.rows)];
    /** The strength of the strongest row without a scale. */
    let left = 1;
    function* pass(least: number, weak: boolean) {
      left = -1;
      for (const slice of slicesOf(A, heap)) {
        left = Math.max(left, kernels.scaleRows(...slice, diagonal, maxima, s, least, weak));
        yield;
      }
    }
    for (const least of STRENGTHS) if (left > least) yield* pass(least, false);
    // The first pass leaves room for the weak rows still to come; the second takes up the room they did not use.
    if (left >= 0) for (let round = 0; round < 2; round++) yield* pass(Math.min(...STRENGTHS), true);
    return heap.f64(s, A.rows).slice();
  });
}

export const equilibrate = (A: CsrMatrix) => atOnce(equilibrating(A, surveyOf(A)));
