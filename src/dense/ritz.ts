import { symmetricEigen } from './eigen.js';

export interface RitzValue {
  value: number;
  /** The norm of its residual. */
  residual: number;
  /** The share of the starting vector's square that lies along its vector. */
  weight: number;
}

/** The Ritz values of some Lanczos steps, ascending. `alphas` is the diagonal, and `betas[k]` lies below `alphas[k]`. */
export function ritzValues(alphas: readonly number[], betas: readonly number[]): RitzValue[] {
  const m = alphas.length;
  const tridiagonal = new Float64Array(m * m);
  for (let k = 0; k < m; k++) {
    tridiagonal[k * m + k] = alphas[k];
    if (k > 0) tridiagonal[k * m + k - 1] = tridiagonal[(k - 1) * m + k] = betas[k - 1];
  }
  const { values, vectors } = symmetricEigen(tridiagonal, m);
  return Array.from(values, (value, k) => ({
    value,
    residual: Math.abs(betas[m - 1] * vectors[k][m - 1]),
    weight: vectors[k][0] ** 2,
  }));
}
