// A preconditioner needs nothing but its entry in the table.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { PRECONDITIONER_KINDS } from '../../src/precond/table.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import '../helpers/gpu.js';
import { ALL_METHODS, assemble, BACKENDS, grid } from '../helpers/problems.js';

let applications = 0;

/** Each row's 1-norm, inverted. */
PRECONDITIONER_KINDS.toy = () => ({
  name: 'toy',
  label: 'toy(1-norm)',
  traits: { needsEntries: true },
  cost: ({ n, plainIterations }) => ({ setUp: n, apply: n, iterations: plainIterations, dependentSteps: 1 }),
  async setUp({ unscaled: A, row, column }) {
    const inverse = assemble(A.rows, (put) => {
      for (let i = 0; i < A.rows; i++) {
        let sum = 0;
        for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) sum += Math.abs(row[i] * A.values[p] * column[A.colIdx[p]]);
        put(i, i, 1 / sum);
      }
    });
    return {
      async on({ backend, pacer }) {
        const product = await backend.matrix(inverse, { symmetric: true }, pacer);
        return {
          apply(x, y) {
            applications++;
            return product.apply(x, y);
          },
        };
      },
    };
  },
});

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(ALL_METHODS)('%s runs with a preconditioner that only the table knows', async (method) => {
    const A = grid(6, 0.7);
    const b = randomVector(A.rows, 1);
    applications = 0;
    const result = await solve(A, b, { method, backend, preconditioner: 'toy' });
    expect(result).toMatchObject({ status: 'converged', preconditioner: 'toy', backend });
    expect(result.attempts[0].preconditioner).toBe('toy(1-norm)');
    expect(applications).toBeGreaterThanOrEqual(result.iterations);
    expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  });
});
