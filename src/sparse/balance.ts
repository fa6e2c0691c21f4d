import type { Pacer } from '../support/pacer.js';
import { type CsrMatrix, isDiagonal } from './csr.js';
import { equilibrating } from './equilibration.js';
import { hasWeakRows } from './scaling.js';
import { surveyOf } from './survey.js';

/**
 * Scales that give a symmetric A rows of max-norm 1, and that undo any diagonal scaling which it came with. One pass
 * does that where the diagonal is strong; otherwise a matching follows.
 */
export async function balancedScales(A: CsrMatrix, pacer: Pacer, survey = surveyOf(A)): Promise<Float64Array> {
  if (isDiagonal(A)) return survey.maxima.map((size) => 1 / Math.sqrt(size));
  const s = await pacer.run(equilibrating(A, survey));
  if (!hasWeakRows(survey.diagonal, s)) return s;
  const { matchedScales } = await import('./matched-scaling.js');
  return pacer.run(matchedScales(A, survey, s));
}
