import type { CsrMatrix } from '../sparse/csr.js';
import type { Factorisation } from './factorisation.js';

/** The factor of diag(scale)·A·diag(scale) for an A that `isDiagonal`. It is its own, and takes no memory. */
export function diagonalFactor({ rows, values }: CsrMatrix, scale: Float64Array): Factorisation {
  let negative = 0;
  for (let i = 0; i < rows; i++) if (values[i] < 0) negative++;
  return {
    entries: 0,
    bytes: 0,
    precision: 'double',
    inertia: { negative, zero: 0, positive: rows - negative, certain: true },
    async solve(vectors, _, { definite = false } = {}) {
      for (const x of vectors) {
        for (let i = 0; i < rows; i++) x[i] /= (definite ? Math.abs(values[i]) : values[i]) * scale[i] * scale[i];
      }
    },
    nullVectors: async () => [],
    dispose() {},
  };
}
