import { ritzValues } from '../dense/ritz.js';
import { axpy, dot, scale } from '../dense/vector.js';
import type { ShiftedInverse } from '../eigen/pencil.js';
import { type CsrMatrix, diagonal, multiply } from '../sparse/csr.js';
import { multiplyBy } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';

const STEPS = 10;
/** A step that leaves less than this share of the largest value has used up the space. */
const EXHAUSTED = 1e-10;

/** About the lowest and the highest eigenvalue of Ax = μBx, by Lanczos in the inner product of a definite B. */
export async function extremeValues(
  A: CsrMatrix,
  B: CsrMatrix,
  inverse: ShiftedInverse,
  pacer: Pacer,
): Promise<[number, number]> {
  const [alphas, betas]: number[][] = [[], []];
  // Each u is B times a Lanczos vector.
  let u = multiplyBy(diagonal(B).map(Math.sqrt), randomVector(A.rows, 0, -1, 1));
  let previous: Float64Array = new Float64Array(A.rows);
  for (;;) {
    const v = u.slice();
    await inverse.solve([v], pacer);
    const beta = Math.sqrt(Math.max(0, dot(u, v)));
    if (alphas.length > 0) betas.push(beta);
    const size = Math.max(0, ...alphas.map(Math.abs), ...betas);
    if (alphas.length === Math.min(STEPS, A.rows) || beta <= EXHAUSTED * size) break;
    const w = multiply(A, scale(1 / beta, v));
    const alpha = dot(v, w);
    axpy(-alpha, scale(1 / beta, u), w);
    axpy(-beta, previous, w);
    alphas.push(alpha);
    [previous, u] = [u, w];
  }
  const values = ritzValues(alphas, betas);
  const [low, high] = [values[0], values[values.length - 1]];
  return [low.value - low.residual, high.value + high.residual];
}
