import { symmetricEigen } from './eigen.js';

/**
 * The Ritz values of some Lanczos steps, ascending, with the norms of their residuals. `alphas` is the tridiagonal's
 * diagonal, and `betas[k]` lies below `alphas[k]`.
 */
export function ritzValues(alphas: readonly number[], betas: readonly number[]): { value: number; residual: number }[] {
  const m = alphas.length;
  const tridiagonal = new Float64Array(m * m);
  for (let k = 0; k < m; k++) {
    tridiagonal[k * m + k] = alphas[k];
    if (k > 0) tridiagonal[k * m + k - 1] = tridiagonal[(k - 1) * m + k] = betas[k - 1];
  }
  const { values, vectors } = symmetricEigen(tridiagonal, m);
  return Array.from(values, (value, k) => ({ value, residual: Math.abs(betas[m - 1] * vectors[k][m - 1]) }));
}
