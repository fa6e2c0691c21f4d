// The residual row by row, each against its own terms. Unlike any norm, that does not depend on how A is scaled, and a
// few corrections by a complete factor bring it to the rounding level (Skeel, 1980).
import type { CsrMatrix } from './csr.js';
import { spreadOf } from './scaling.js';

/** A residual within this share of its row's terms is rounding. */
const ROUNDING = 2 ** -51;
/** So many digits of an entry of x may be lost to its being small. */
const HARMLESS_DIGITS = 4;
const MOST_CORRECTIONS = 5;

/**
 * Sets r = b − Ax, but 0 where that is only rounding, which would swamp the correction of far smaller rows. Returns the
 * largest |rᵢ| / (|A||x| + |b|)ᵢ.
 */
export function backwardError(A: CsrMatrix, x: Float64Array, b: Float64Array, r: Float64Array): number {
  const { rows, rowPtr, colIdx, values } = A;
  let worst = 0;
  for (let i = 0; i < rows; i++) {
    let rest = b[i];
    let terms = Math.abs(rest);
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const term = values[p] * x[colIdx[p]];
      rest -= term;
      terms += Math.abs(term);
    }
    const size = Math.abs(rest);
    r[i] = size > ROUNDING * terms ? rest : 0;
    if (size > worst * terms) worst = size / terms;
  }
  return worst;
}

/**
 * The most corrections that a matrix with weak rows may need. No scaling tells the size of each of its unknowns, and some
 * may lie below the others by as much as the entries are spread. A correction gains about twelve digits.
 */
export function correctionsFor(A: CsrMatrix): number {
  return Math.max(0, Math.min(MOST_CORRECTIONS, Math.ceil((Math.log10(spreadOf(A.values)) - HARMLESS_DIGITS) / 12)));
}
