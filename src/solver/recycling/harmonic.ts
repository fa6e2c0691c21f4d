// Harmonic Ritz pairs of TA in the span of some columns W: Hy = μFy, with H = WᵀAW and F = (AW)ᵀT(AW). The μ of the largest
// size are the inverses of the eigenvalues nearest 0, and unlike Ritz values they never pass those.
import { pacedEigen } from '../../dense/eigen.js';
import { axpy, dot, scale } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';

/** A column is left out if no more than this share of its square is new. */
const DEPENDENT = 1e-8;
/** Negative pairs go before positive ones of about their size: they are few, and a spectrum on one side is easier. */
const NEGATIVE_FIRST = 1.01;

export interface HarmonicPair {
  mu: number;
  /** y, with yᵀFy = 1. */
  coordinates: Float64Array;
}

/** Coordinates q that are orthonormal in F, each with Fq and Hq. */
function orthonormalise(H: Float64Array[], F: Float64Array[]): Float64Array[][] {
  const kept: Float64Array[][] = [];
  for (const [j, row] of F.entries()) {
    const triple = [new Float64Array(F.length).fill(1, j, j + 1), row.slice(), H[j].slice()];
    for (const earlier of kept) for (let k = 0; k < 3; k++) axpy(-earlier[1][j], earlier[k], triple[k]);
    const square = triple[1][j];
    if (square > DEPENDENT * Math.abs(row[j])) kept.push(triple.map((each) => scale(square ** -0.5, each)));
  }
  return kept;
}

/** The `count` pairs of the largest |μ|, as far as that is at least `least`. */
export async function harmonicPairs(
  H: Float64Array[],
  F: Float64Array[],
  { count, least = 0 }: { count: number; least?: number },
  pacer: Pacer,
): Promise<HarmonicPair[]> {
  const kept = orthonormalise(H, F);
  const size = kept.length;
  const reduced = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) reduced[i * size + j] = reduced[j * size + i] = dot(kept[i][2], kept[j][0]);
  const { values, vectors } = await pacedEigen(reduced, size, pacer);
  const worth = (j: number) => Math.max(values[j], -NEGATIVE_FIRST * values[j]);
  const best = [...values.keys()].filter((j) => Math.abs(values[j]) > least).sort((i, j) => worth(j) - worth(i));
  return best.slice(0, count).map((j) => {
    const coordinates = new Float64Array(F.length);
    for (let i = 0; i < size; i++) axpy(vectors[j][i], kept[i][0], coordinates);
    return { mu: values[j], coordinates };
  });
}
