// Rows of very different size. Each test judges x, since the residual is what such rows deceive.
import { describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { ALL_METHODS, BACKENDS, freeGrid, grid, mapEntries, ones, SYMMETRIC_METHODS } from '../helpers/problems.js';

const worstError = (x, expected) => Math.max(...x.map((value, i) => Math.abs(value - expected[i])));

/** Laplace's equation with the value 1 held on the boundary by a penalty. */
function penalised(side, P) {
  const { A, boundary } = freeGrid([side, side, side], { onBoundary: P });
  return { A, b: Float64Array.from(boundary, (held) => held * P) };
}

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each([1e8, 1e12, 1e30])('a penalty of %d', (P) => {
    test('is solved with no options, also for several right-hand sides', async () => {
      const { A, b } = penalised(20, P);
      const solver = await createSolver(A, { backend });
      const results = [await solver.solve(b), ...(await solver.solveMany([b, b.map((value) => -3 * value)]))];
      solver.dispose();
      for (const [k, { x, status }] of results.entries()) {
        expect(status).toBe('converged');
        expect(worstError(x, ones(8000).fill([1, 1, -3][k]))).toBeLessThan(1e-6);
      }
    });

    test.each(ALL_METHODS)('is solved by %s', async (method) => {
      const { A, b } = penalised(7, P);
      const { x, status } = await solve(A, b, { backend, method, preconditioner: 'jacobi' });
      expect([status, worstError(x, ones(A.rows)) < 1e-6]).toEqual(['converged', true]);
    });

    test('is solved or not called so, where the rows cannot be scaled', async () => {
      const { A, b } = penalised(5, P);
      const matrixFree = { rows: A.rows, apply: (x, y) => y.set(times(A, x)) };
      for (const [matrix, options] of [[matrixFree], [A, { scaling: 'none', preconditioner: 'none' }]]) {
        const { x, status } = await solve(matrix, b, { backend, maxIterations: 150, ...options });
        expect(status === 'converged').toBe(worstError(x, ones(A.rows)) < 1e-6);
      }
    });
  });

  const { A: free, boundary } = freeGrid([9, 9]);
  const expected = randomVector(81, 1);

  test.each(ALL_METHODS)('%s sees rows that hold only a 1 beside a stiffness of 2e11', async (method) => {
    const A = mapEntries(free, (i, j, a) => (boundary[i] || boundary[j] ? Number(i === j) : 2e11 * a));
    const { x, status } = await solve(A, times(A, expected), { backend, method, preconditioner: 'jacobi' });
    expect([status, worstError(x, expected) < 1e-6]).toEqual(['converged', true]);
    expect(x.filter((_, i) => boundary[i])).toEqual(expected.filter((_, i) => boundary[i]));
  });

  test.each(['auto', ...SYMMETRIC_METHODS])('%s eliminates unit rows whose columns were left', async (method) => {
    const A = mapEntries(free, (i, j, a) => (boundary[i] ? Number(i === j) : a - 0.5 * (i === j)));
    const result = await solve(A, times(A, expected), { backend, method });
    expect(SYMMETRIC_METHODS).toContain(result.method);
    expect([result.status, worstError(result.x, expected) < 1e-6]).toEqual(['converged', true]);
  });

  test.each(['auto', ...SYMMETRIC_METHODS])(
    '%s refines against a matrix that is symmetric only in f32',
    async (method) => {
      const noise = randomVector(81 * 81, 2, -1e-7, 1e-7);
      const A = mapEntries(grid(9, 0.5), (i, j, a) => Math.fround((a / 3) * (1 + noise[81 * i + j])));
      const b = times(A, expected);
      const result = await solve(A, b, { backend, method, rtol: 1e-12 });
      expect(SYMMETRIC_METHODS).toContain(result.method);
      expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-12);
      expect(distance(result.x, expected)).toBeLessThan(1e-10);
    },
  );
});

test('a penalty costs no more iterations than its rows eliminated', async () => {
  const { A, b } = penalised(20, 1e30);
  const inner = mapEntries(freeGrid([18, 18, 18]).A, (i, j, a) => (i === j ? 6 : a));
  const options = { method: 'minres', preconditioner: 'none' };
  const eliminated = await solve(inner, times(inner, ones(inner.rows)), options);
  expect((await solve(A, b, options)).iterations).toBeLessThanOrEqual(1.1 * eliminated.iterations);
});

test('a penalty on an unsymmetric matrix', async () => {
  const A = mapEntries(grid(10, 0, 0.5), (i, j, a) => (i === j && i % 10 === 0 ? 1e30 : a));
  const expected = randomVector(100, 1);
  const { x, status } = await solve(A, times(A, expected));
  expect([status, worstError(x, expected) < 1e-6]).toEqual(['converged', true]);
});

test('a first guess that satisfies only the penalty rows is not taken for the answer', async () => {
  const { A, b } = penalised(6, 1e30);
  const from = (inside) => solve(A, b, { x0: b.map((value) => value / 1e30 || inside), maxIterations: 0 });
  expect((await from(0)).status).toBe('max-iterations');
  const { status, message } = await from(0.5);
  expect([status, /with the rows equilibrated/.test(message)]).toEqual(['max-iterations', true]);
});
