// The residual row by row, each against its own terms. Unlike any norm, that does not depend on how A is scaled, and a
// few corrections by a complete factor bring it to the rounding level (Skeel, 1980).

/** A residual within this share of its row's terms is rounding. */
const ROUNDING = 2 ** -51;
/** So many digits of an entry of x may be lost to its being small. */
const HARMLESS_DIGITS = 4;
const MOST_CORRECTIONS = 5;

/**
 * Turns r = Ax into b − Ax, but 0 where that is only rounding, which would swamp the correction of far smaller rows.
 * Given |A||x|, it returns the largest |rᵢ| / (|A||x| + |b|)ᵢ.
 */
export function backwardError([r, magnitude]: Float64Array[], b: Float64Array): number {
  let worst = 0;
  for (let i = 0; i < r.length; i++) {
    const rest = b[i] - r[i];
    const terms = magnitude[i] + Math.abs(b[i]);
    const size = Math.abs(rest);
    r[i] = size > ROUNDING * terms ? rest : 0;
    if (size > worst * terms) worst = size / terms;
  }
  return worst;
}

/**
 * The most corrections that a matrix with weak rows may need. No scaling tells the size of each of its unknowns, and some
 * may lie below the others by as much as the entries are `spread`. A correction gains about twelve digits.
 */
export function correctionsFor(spread: number): number {
  return Math.max(0, Math.min(MOST_CORRECTIONS, Math.ceil((Math.log10(spread) - HARMLESS_DIGITS) / 12)));
}
