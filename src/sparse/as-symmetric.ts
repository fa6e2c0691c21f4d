import { SolverError } from '../support/error.js';
import { asymmetryInWords } from './asymmetry.js';
import type { CsrMatrix } from './csr.js';
import { symmetricPart, symmetryOf } from './symmetry.js';

/** A itself, or its symmetric part if the two differ by rounding. `advice` is for a matrix that has both triangles. */
export function asSymmetric(A: CsrMatrix, name: string, advice = ''): CsrMatrix {
  const symmetry = symmetryOf(A);
  if (symmetry.kind !== 'none') return symmetry.kind === 'exact' ? A : symmetricPart(A);
  const words = asymmetryInWords(symmetry, name);
  throw new SolverError('not-symmetric', `${name} must be symmetric, but ${words}${symmetry.triangle ? '' : advice}`);
}
