import type { Backend, Operator } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { symmetricEigen } from '../dense/eigen.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { notFinite } from './basis.js';

export const BOUNDING_STEPS = 20;

/** A first look at a spectrum. */
export interface SpectrumBounds {
  /** At least the smallest eigenvalue. */
  low: number;
  /** A little above the largest eigenvalue, unless the random start hid that. */
  high: number;
  /** A lower bound on a random estimate of the number k of negative eigenvalues, whose deviation is about √k. */
  negatives: number;
}

const NORMALISE = formulas(`
  beta = sqrt(ww)
  inverse = 1 / beta
  record alpha
  record beta
`);

/** A few steps of Lanczos from a random vector: α₀ = 0, β₀ = its norm, α₁, β₁, … */
async function lanczos(backend: Backend, operator: Operator, pacer: Pacer): Promise<number[]> {
  const work = backend.workspace(1);
  try {
    let [previous, v, w] = [0, 1, 2].map(() => work.vector());
    work.write(w, [randomVector(backend.n, 999, -1, 1)]);
    for (let step = 0; ; step++) {
      work.dot('ww', w, w);
      work.compute(NORMALISE);
      if (step === BOUNDING_STEPS) return (await work.snapshot())[0].records;
      [previous, v] = [v, previous];
      work.combine(v, ['inverse', w]);
      await operator.apply(v, w);
      work.dot('alpha', v, w);
      work.combine(w, [1, w], ['-alpha', v], ['-beta', previous]);
      await pacer.breathe();
    }
  } finally {
    work.dispose();
  }
}

/** Bounds the spectrum and the number of negative eigenvalues with `BOUNDING_STEPS` products and one readback. */
export async function boundSpectrum(backend: Backend, operator: Operator, pacer: Pacer): Promise<SpectrumBounds> {
  const records = await lanczos(backend, operator, pacer);
  if (!records.every(Number.isFinite)) throw notFinite();
  const m = BOUNDING_STEPS;
  const T = new Float64Array(m * m);
  for (let i = 0; i < m; i++) {
    T[i * m + i] = records[2 * i + 2];
    if (i > 0) T[i * m + i - 1] = T[(i - 1) * m + i] = records[2 * i + 1];
  }
  const { values, vectors } = symmetricEigen(T, m);
  const [low, top] = [values[0], values[m - 1]];
  const size = Math.max(-low, top);
  // The Ritz values are the nodes of a Gauss rule for the spectral density. By the Chebyshev–Markov–Stieltjes
  // inequality, the weights of the nodes before any one sum to less than the density's mass up to it.
  const negativeNodes = values.filter((value) => value < -1e-10 * size).length;
  const mass = vectors.slice(0, Math.max(0, negativeNodes - 1)).reduce((sum, y) => sum + y[0] ** 2, 0);
  const error = Math.abs(records[2 * m + 1] * vectors[m - 1][m - 1]);
  return { low, high: top + error + 0.005 * size, negatives: mass * backend.n };
}
