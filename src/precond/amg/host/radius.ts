import { ritzValues } from '../../../dense/ritz.js';
import { randomSource } from '../../../support/random.js';
import { LANCZOS_STEPS, LARGEST_RADIUS } from '../algebra.js';
import { nearlyZero } from '../unsuited.js';
import type { HeapMatrix, Workshop } from './workshop.js';

// The loops over f32 are apart from those of dense/vector.ts, which are quick because they see one type of array.

function dot(x: Float32Array, y: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** previous ← a·w + b·r + c·previous. */
function recur(a: number, w: Float32Array, b: number, r: Float32Array, c: number, previous: Float32Array): void {
  for (let i = 0; i < w.length; i++) previous[i] = a * w[i] + b * r[i] + c * previous[i];
}

/** The largest eigenvalue of inverse·A. The Lanczos vectors r are left with their lengths β, in the inverse's norm. */
export async function radiusOf(workshop: Workshop, A: HeapMatrix, inverse?: HeapMatrix): Promise<number> {
  await workshop.pacer.breathe();
  const n = A.rows * A.height;
  const [alphas, betas]: number[][] = [[], []];
  const random = randomSource(1);
  const addresses = [0, 1, 2, 3].map(() => workshop.allocate(n));
  let [z, w, r, previous] = addresses.map((address) => workshop.heap.f32(address, n));
  const multiply = (M: HeapMatrix, x: Float32Array, y: Float32Array) =>
    workshop.overRows(workshop.kernels.multiply, M.rows, M.work, M.record, x.byteOffset, y.byteOffset).then(() => y);
  for (let i = 0; i < n; i++) r[i] = random() - 0.5;
  for (let k = 0; k < LANCZOS_STEPS; k++) {
    const u = inverse ? await multiply(inverse, r, z) : r;
    const beta = Math.sqrt(Math.abs(dot(r, u)));
    if (beta <= 1e-4) break;
    const alpha = dot(u, await multiply(A, u, w)) / beta ** 2;
    if (!(Math.abs(alpha) + beta < LARGEST_RADIUS)) throw nearlyZero();
    recur(1 / beta, w, -alpha / beta, r, k > 0 ? -beta / betas[k - 1] : 0, previous);
    alphas.push(alpha);
    betas.push(beta);
    [previous, r] = [r, previous];
  }
  workshop.free(...addresses);
  return Math.max(1, ...ritzValues(alphas, betas.slice(1)).map(({ value }) => value));
}
