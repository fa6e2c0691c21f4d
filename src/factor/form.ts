// The real symmetric matrix that is factored in place of a square matrix of any kind.
import { joined } from '../dense/complex.js';
import type { Analysis } from '../direct/symbolic.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import { augmented, partnersFor } from '../sparse/augmented.js';
import { add, type CsrMatrix, identity } from '../sparse/csr.js';
import { type ComplexKind, doubled, entrySizes, kindOf, twinScales } from '../sparse/doubled.js';
import { equilibrating } from '../sparse/equilibration.js';
import { matchedColumns, matchedScales } from '../sparse/matched-scaling.js';
import { equilibrateGeneral, hasWeakRows } from '../sparse/scaling.js';
import { surveyOf } from '../sparse/survey.js';
import { symmetricPart, symmetryOf } from '../sparse/symmetry.js';
import type { Pacer, Steps } from '../support/pacer.js';

export interface Form {
  /** That of a complex matrix. */
  kind?: ComplexKind;
  /** The matrix itself, or its real form. Residuals are taken with it. */
  R: CsrMatrix;
  /** R, its symmetric part if the two differ by rounding, or [0 R; Rᵀ 0]. */
  S: CsrMatrix;
  /** Whether it is the last of those. */
  isAugmented: boolean;
  /** The scales of S's rows. */
  scale: Float64Array;
  /** The rows of an augmented S that make a pivot together. */
  partner?: Int32Array;
}

export type AnalysedForm = Form & { analysis: Analysis };

/** The form of A. After an `earlier` one of that pattern, it stays augmented if that was. */
export function* formOf(A: CsrMatrix, earlier?: Form): Steps<Form> {
  const kind = A.imag && (earlier?.isAugmented ? 'general' : kindOf(A));
  const R = kind ? doubled(A, kind) : A;
  const survey = surveyOf(R);
  const symmetry = earlier?.isAugmented || kind === 'general' ? 'none' : symmetryOf(R, survey).kind;
  yield;
  if (symmetry === 'none') {
    const { row, column, columnOf } = yield* matchedColumns(R, equilibrateGeneral(R));
    return { kind, R, S: augmented(R), isAugmented: true, scale: joined(row, column), partner: partnersFor(columnOf) };
  }
  const S = symmetry === 'exact' ? R : symmetricPart(R);
  const real = kind ? entrySizes(A) : S;
  const sizes = real === R ? survey : surveyOf(real);
  const s = yield* equilibrating(real, sizes);
  const scale = hasWeakRows(sizes.diagonal, s) ? yield* matchedScales(real, sizes, s) : s;
  return { kind, R, S, isAugmented: false, scale: kind ? twinScales(scale) : scale };
}

/** A's form with its analysis, which has room for the diagonal of A⁻¹ whether or not A stores its own. */
export async function analysedForm(A: CsrMatrix, pacer: Pacer, threads?: number): Promise<AnalysedForm> {
  const form = await pacer.run(formOf(A));
  const { kind, S, isAugmented, partner } = form;
  let pattern = S;
  if (kind || isAugmented) {
    const full = add(1, A, 1, identity(A.rows));
    if (full.values.length > A.values.length) {
      const R = kind ? doubled(full, kind) : full;
      pattern = isAugmented ? augmented(R) : add(1, S, 0, R);
    }
  }
  return { ...form, analysis: await cheapestAnalysis(pattern, pacer, threads, { partner, scale: form.scale }) };
}
