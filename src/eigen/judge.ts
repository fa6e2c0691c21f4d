// Judges a vector as an eigenvector, by products with a pencil's own entries.
import { dot, norm } from '../dense/vector.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { productWithMagnitude } from '../sparse/products.js';
import { multiplyBy, rowMax } from '../sparse/scaling.js';
import { type Pair, ROUNDING } from './pair.js';
import { compensatedProduct } from './products.js';

/** A value with more noise than this share of it has lost digits that are worth a slower product. */
const CANCELLED = 1e-7;
/** B all but vanishes on a vector if xᵀBx is below this share of its terms. */
export const CANCELLED_MASS = 1e-4;
/** So it does if the rows with mass hold less than this share of the terms of xᵀAx. */
const MASSLESS = 1e-12;
/** A value whose noise is below this share of the least row ratio is a zero at worst, and never spurious. */
const NEAR_ZERO = 1e-3;

export interface Judged {
  A: CsrMatrix;
  B?: CsrMatrix;
  /** The least of the pencil's row ratios. */
  least: number;
  definite: boolean;
  /** What has been added to A's diagonal. */
  springs?: Float64Array;
}

/** The sums of the magnitudes of the terms: in xᵀAx, in its rows with mass, in xᵀBx, and in the springs. */
function termsOf(x: Float64Array, sizes: Float64Array, masses: Float64Array, springs?: Float64Array) {
  let [ofA, withMass, ofB, ofSprings] = [0, 0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]);
    ofA += sizes[i] * size;
    if (masses[i] !== 0) withMass += sizes[i] * size;
    ofB += Math.abs(masses[i]) * size;
    if (springs) ofSprings += Math.abs(springs[i]) * size * size;
  }
  return { ofA, withMass, ofB, ofSprings };
}

export function createJudge({ A, B, least, definite, springs }: Judged): (vector: Float64Array) => Pair {
  // Scratch, which is kept because fresh memory costs more than the work that is done in it.
  const products = [0, 1, 2, 3].map(() => new Float64Array(A.rows));
  // A row without mass counts as if it had the most that any row has for its stiffness.
  const weights = B && diagonal(B).map((mass, i) => (mass || rowMax(A, i) / least || 1) ** -0.5);
  return (vector) => {
    const [r, sizes] = productWithMagnitude(A, vector, products);
    const [Bx, masses] = B ? productWithMagnitude(B, vector, products.slice(2)) : [vector, vector];
    const mass = dot(vector, Bx);
    let value = dot(vector, r) / mass;
    const { ofA, withMass, ofB, ofSprings } = termsOf(vector, sizes, masses, springs);
    // Rows in which A is zero are no more exact than the softest of the others, with which their vectors mix.
    const terms = Math.max(ofA, least * mass) + Math.abs(value) * ofB;
    const noise = ((ROUNDING / 16) * terms + ofSprings) / Math.abs(mass);
    const share = noise / Math.abs(value);
    if (share > CANCELLED && share < 1) value = dot(vector, compensatedProduct(A, vector)) / mass;
    for (let i = 0; i < r.length; i++) {
      r[i] -= value * Bx[i];
      sizes[i] += Math.abs(value * masses[i]);
    }
    const [residual, weight, magnitude] = [r, Bx, sizes].map((v) => norm(weights ? multiplyBy(weights, v) : v));
    const weightless = !definite && (mass < CANCELLED_MASS * ofB || withMass < MASSLESS * ofA);
    const spurious = weightless && noise > Math.max(Math.abs(value) / 4, NEAR_ZERO * least);
    return { value, vector, residual, weight, magnitude: Math.max(magnitude, least * weight), noise, spurious };
  };
}
