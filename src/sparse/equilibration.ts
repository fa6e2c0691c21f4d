import { atOnce, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { passingOver } from './passes.js';
import { type Survey, surveyOf } from './survey.js';

/** Classes of rows, by their diagonal entry's share of their largest. Below the last it says nothing of their scale. */
const STRENGTHS = [1e-2, 1e-4, 1e-6];

/** A pass of `scaleRows`, which returns the strength of the strongest row that is left without a scale. */
type Pass = (least: number, weak: boolean, first?: boolean) => Steps<number>;

/** The scales that some passes make of those `given`, or of none. */
function scaling(A: CsrMatrix, survey: Survey, given: Float64Array | undefined, plan: (pass: Pass) => Steps<void>) {
  return passingOver(A, function* (passes) {
    const [diagonal, maxima] = [passes.copy(survey.diagonal), passes.copy(survey.maxima)];
    const s = given ? passes.copy(given) : passes.zeros(8 * A.rows);
    yield* plan(function* (least, weak, first = false) {
      let left = -1;
      for (const slice of passes.slices()) {
        left = Math.max(left, passes.kernels.scaleRows(...slice, diagonal, maxima, s, least, weak, first));
        yield;
      }
      return left;
    });
    return passes.vector(s);
  });
}

/**
 * The s for which every nonempty row of diag(s)·A·diag(s) has max-norm 1, for a symmetric A (Bunch, 1971): each row in
 * turn takes the largest scale that the rows before it allow. The weaker a row's diagonal, the later it goes, because
 * a tiny entry would win it a huge scale and flatten its neighbours.
 */
export function equilibrating(A: CsrMatrix, survey: Survey): Steps<Float64Array> {
  return scaling(A, survey, undefined, function* (pass) {
    let left = 1;
    for (const least of STRENGTHS) if (left > least) left = yield* pass(least, false, least === STRENGTHS[0]);
    // The first pass leaves room for the weak rows still to come; the second takes up the room they did not use.
    if (left >= 0) for (let round = 0; round < 2; round++) yield* pass(Math.min(...STRENGTHS), true);
  });
}

export const equilibrate = (A: CsrMatrix) => atOnce(equilibrating(A, surveyOf(A)));

/** Gives each row in turn the largest scale that keeps its entries within 1: first those whose scale is 0, then all. */
export function fillingUp(A: CsrMatrix, survey: Survey, s: Float64Array): Steps<Float64Array> {
  return scaling(A, survey, s, function* (pass) {
    yield* pass(-1, false);
    yield* pass(Number.POSITIVE_INFINITY, true);
  });
}
