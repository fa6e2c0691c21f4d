import { type Asymmetry, asymmetryOf } from './asymmetry.js';
import { add, type CsrMatrix, transpose } from './csr.js';
import { type Survey, surveyOf } from './survey.js';

/** `rounding`: symmetric but for the last digits. */
export type Symmetry = { kind: 'exact' | 'rounding' } | Asymmetry;

export const isExactlySymmetric = (A: CsrMatrix) => surveyOf(A).symmetric;

/** How far a square matrix is from `sign` times its transpose. */
export function symmetryOf(
  A: CsrMatrix,
  { symmetric, maxima: sizes }: Pick<Survey, 'symmetric' | 'maxima'> = surveyOf(A),
  sign: 1 | -1 = 1,
): Symmetry {
  return symmetric ? { kind: 'exact' } : (asymmetryOf(A, sizes, sign) ?? { kind: 'rounding' });
}

/** (A + Aᵀ)/2. */
export function symmetricPart(A: CsrMatrix): CsrMatrix {
  return add(0.5, A, 0.5, transpose(A));
}
