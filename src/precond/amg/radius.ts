import { ritzValues } from '../../dense/ritz.js';
import { randomSource } from '../../support/random.js';
import type { BlockAlgebra, HeapMatrix } from './algebra.js';
import { applyPatches, type Patch } from './patches.js';
import { nearlyZero } from './unsuited.js';

const STEPS = 12;
/** Past this, the cube of an eigenvalue, which the next level may hold, is at the end of f32's range. */
const LARGEST = 1e12;

// The loops over f32 are apart from those of dense/vector.ts, which are quick because they see one type of array.

function dot(x: Float32Array, y: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** next ← w − αv − β·next, and its norm. */
function recur(next: Float32Array, w: Float32Array, alpha: number, v: Float32Array, beta: number): number {
  let squares = 0;
  for (let i = 0; i < next.length; i++) {
    const entry = w[i] - alpha * v[i] - beta * next[i];
    next[i] = entry;
    squares += entry * entry;
  }
  return Math.sqrt(squares);
}

function scale(factor: number, x: Float32Array): void {
  for (let i = 0; i < x.length; i++) x[i] *= factor;
}

/** The largest eigenvalue of EᵀAE, from a few Lanczos steps: a little too low. */
export async function radiusOf(algebra: BlockAlgebra, A: HeapMatrix, patches: Patch[]): Promise<number> {
  await algebra.pacer.breathe();
  const n = A.rows * A.height;
  const [alphas, betas]: number[][] = [[], []];
  const random = randomSource(1);
  const addresses = [0, 1, 2, 3].map(() => algebra.allocate(n));
  let [u, w, v, previous] = addresses.map((address) => algebra.heap.f32(address, n));
  for (let i = 0; i < n; i++) v[i] = random() - 0.5;
  let beta = Math.sqrt(dot(v, v));
  for (let k = 0; k < STEPS && beta > 1e-4; k++) {
    scale(1 / beta, v);
    u.set(v);
    applyPatches(patches, u, false);
    await algebra.overRows(algebra.kernels.multiply, A.rows, A, A.record, u.byteOffset, w.byteOffset);
    applyPatches(patches, w, true);
    const alpha = dot(v, w);
    beta = recur(previous, w, alpha, v, beta);
    alphas.push(alpha);
    betas.push(beta);
    [previous, v] = [v, previous];
    if (!(Math.abs(alpha) + beta < LARGEST)) throw nearlyZero();
  }
  algebra.free(...addresses);
  return Math.max(1, ...ritzValues(alphas, betas).map(({ value }) => value));
}
