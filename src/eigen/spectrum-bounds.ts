import type { Backend, Operator } from '../backend/backend.js';
import { ritzValues } from '../dense/ritz.js';
import { tridiagonalise } from '../precond/polynomial/tridiagonal.js';
import type { Pacer } from '../support/pacer.js';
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

/** Bounds the spectrum and the number of negative eigenvalues with `BOUNDING_STEPS` products and one readback. */
export async function boundSpectrum(backend: Backend, operator: Operator, pacer: Pacer): Promise<SpectrumBounds> {
  const { alphas, betas } = await tridiagonalise({ backend, A: operator, pacer }, BOUNDING_STEPS, 999);
  if (![...alphas, ...betas].every(Number.isFinite)) throw notFinite();
  const nodes = ritzValues(alphas, betas);
  const [{ value: low }, { value: top, residual: error }] = [nodes[0], nodes[BOUNDING_STEPS - 1]];
  const size = Math.max(-low, top);
  // The Ritz values are the nodes of a Gauss rule for the spectral density. By the Chebyshev–Markov–Stieltjes
  // inequality, the weights of the nodes before any one sum to less than the density's mass up to it.
  const negativeNodes = nodes.filter(({ value }) => value < -1e-10 * size).length;
  const mass = nodes.slice(0, Math.max(0, negativeNodes - 1)).reduce((sum, { weight }) => sum + weight, 0);
  return { low, high: top + error + 0.005 * size, negatives: mass * backend.n };
}
