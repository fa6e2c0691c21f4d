// Small inputs of the kinds that break solvers, for every method on both backends.
import { describe, expect, test } from 'vitest';
import { createSolver, fromDense, SolverError, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf } from '../helpers/check.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import '../helpers/gpu.js';
import {
  ALL_METHODS,
  BACKENDS,
  cycle,
  diag,
  grid,
  ones,
  SUBSPACE_METHODS,
  SYMMETRIC_METHODS,
  scaled,
} from '../helpers/problems.js';

async function failure(work) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SolverError);
  return `${error.code}: ${error.message}`;
}

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each(ALL_METHODS)('%s', (method) => {
    /** With the automatic preconditioner, and with none and no scaling, which leaves the work to the method. */
    const SETTINGS = [{}, { preconditioner: 'none', scaling: 'none' }].map((more) => ({ method, backend, ...more }));

    async function expectSolved(A, b, expected, more = {}) {
      const results = [];
      for (const options of SETTINGS) {
        const result = await solve(A, b, { ...options, ...more });
        expect([result.status, result.backend], result.message).toEqual(['converged', backend]);
        expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
        if (expected) expect(distance(result.x, expected)).toBeLessThan(1e-6);
        results.push(result);
      }
      return results;
    }

    test('tiny eigenvalues of both signs', () => expectSolved(diag(1, -1e-6, 2e-6), ones(3), [1, -1e6, 5e5]));

    test('a preconditioner that hides half of the residual', async () => {
      const preconditioner = (x, y) => y.set([x[0], 1e-12 * x[1]]);
      const { x, status, residual } = await solve(diag(1, -2), ones(2), { method, backend, preconditioner });
      expect(residual).toBeCloseTo(residualOf(diag(1, -2), x, ones(2)), 12);
      expect(status === 'converged').toBe(distance(x, [1, -0.5]) < 2e-8);
    });

    test.each([1e-18, 1e200, 1e-300])('b of size %d', (size) =>
      expectSolved(diag(1, -2, 3), [size, size, size], [size, -size / 2, size / 3]),
    );

    test.each([1e-60, 1e60, 1e-300, 1e300])('A of size %d', (size) =>
      expectSolved(scaled(diag(1, -2, 3), size), ones(3), [1 / size, -0.5 / size, 1 / 3 / size]),
    );

    test.each([undefined, [1, 2, 3]])('b = 0 with x0 = %j', async (x0) => {
      for (const { x, iterations, residual } of await expectSolved(diag(1, -2, 3), [0, 0, 0], undefined, { x0 })) {
        expect([[...x], iterations, residual]).toEqual([[0, 0, 0], 0, 0]);
      }
    });

    test('an exact x0 comes back', async () => {
      for (const { x, iterations } of await expectSolved(diag(1, -2, 4), ones(3), undefined, { x0: [1, -0.5, 0.25] })) {
        expect([[...x], iterations]).toEqual([[1, -0.5, 0.25], 0]);
      }
    });

    test('the identity', async () => {
      const b = randomVector(9, 1);
      for (const { iterations } of await expectSolved(diag(...ones(9)), b, b))
        expect(iterations).toBeLessThanOrEqual(2);
    });

    test('bᵀAb = 0', () => expectSolved(diag(1, -1), ones(2), [1, -1]));

    const exchange = fromDense([
      [0, 1],
      [1, 0],
    ]);
    test('no stored diagonal', async () => {
      await expectSolved(exchange, [1, 2], [2, 1]);
      expect(await failure(solve(exchange, [1, 2], { method, backend, preconditioner: 'ilu0' }))).toMatch(
        /^zero-pivot.*row 0/,
      );
    });

    test('a singular leading block', () => {
      const rows = [
        [1, 1, 0],
        [1, 1, 1],
        [0, 1, 1],
      ];
      return expectSolved(fromDense(rows), [1, 2, 3], [-1, 2, 1]);
    });

    test.each([
      ['a double eigenvalue', diag(-1, -1, 2, 3), 2],
      ['the 20-cycle', cycle(20, 0.5), 5],
      ['positive definite', grid(4, 0), 0],
      ['negative definite', scaled(grid(4, 0), -1), 16],
      ['1×1', diag(-3), 1],
      ['0×0', diag(), 0],
    ])('%s', async (_name, A, negatives) => {
      for (const { negativeCount } of await expectSolved(A, randomVector(A.rows, 2))) {
        expect(negativeCount).toBe(SUBSPACE_METHODS.includes(method) ? negatives : undefined);
      }
    });

    test.each([
      ['diag(1, 0)', diag(1, 0)],
      ['the zero matrix', diag(0, 0)],
    ])('%s with b outside its range', async (_name, A) => {
      for (const options of SETTINGS) {
        const { x, status, message, residual } = await solve(A, ones(2), options);
        expect(status).not.toBe('converged');
        expect(message).toMatch(/singular/);
        expect(x.every(Number.isFinite)).toBe(true);
        expect(residual).toBeCloseTo(residualOf(A, x, ones(2)), 12);
      }
    });

    test('singular, with b in its range', () => expectSolved(diag(1, 0), [1, 0]));

    test('symmetric but for the last digits', () => {
      const A = grid(4, 1);
      A.values[1] *= 1 + 4e-16;
      A.values[5] *= 1 - 1e-13;
      return expectSolved(A, ones(16));
    });

    test('unsorted rows with duplicates, and no input is changed', async () => {
      const make = () => ({
        A: {
          rows: 2,
          cols: 2,
          rowPtr: Int32Array.of(0, 3, 5),
          colIdx: Int32Array.of(1, 0, 1, 1, 0),
          values: Float64Array.of(1, 1, 1, -3, 2),
        },
        b: Float64Array.of(5, -4),
        x0: Float64Array.of(1, 1.5),
      });
      const given = make();
      await expectSolved(given.A, given.b, [1, 2], { x0: given.x0 });
      expect(given).toEqual(make());
    });

    test('two solves at once on one solver', async () => {
      const A = grid(5, 1);
      const solver = await createSolver(A, { method, backend, preconditioner: 'ilu0' });
      const bs = [randomVector(25, 1), randomVector(25, 2)];
      const results = await Promise.all(bs.map((b) => solver.solve(b)));
      solver.dispose();
      for (const [k, b] of bs.entries()) expect(residualOf(A, results[k].x, b)).toBeLessThanOrEqual(1e-8);
    });

    test('a matrix that is not symmetric', async () => {
      const full = fromDense([
        [4, 1, 0.5],
        [1.1, -3, 2],
        [0.5, 7, 5],
      ]);
      const lower = fromDense([
        [4, 0],
        [1, -3],
      ]);
      if (SYMMETRIC_METHODS.includes(method)) {
        expect(await failure(solve(full, ones(3), { method, backend }))).toMatch(
          /^not-symmetric.*A\[1, 2\] is 2 and A\[2, 1\] is 7/,
        );
        expect(await failure(solve(lower, ones(2), { method, backend }))).toMatch(/looks like one triangle/);
      } else {
        for (const result of await expectSolved(full, ones(3)))
          expect(result.method).toBe(method === 'auto' ? 'gmres' : method);
      }
    });

    test.skipIf(!hasData)('a tolerance below the rounding level', async () => {
      const A = await dataMatrix('bcsstm27');
      const b = randomVector(A.rows, 1);
      const { x, status, residual, iterations } = await solve(A, b, { method, backend, rtol: 1e-14 });
      expect(status).toBe('stagnated');
      expect(iterations).toBeLessThan(1000);
      expect(residual).toBeLessThan(2e-6);
      expect(residualOf(A, x, b) / residual).toBeCloseTo(1, 6);
    });
  });

  const A = diag(1, -2);
  test.each([
    [{ ...A, values: Float64Array.of(1, Number.NaN) }, [1, 1], {}, /^invalid-matrix: A\[1, 1\] is NaN/],
    [{ ...A, values: Float64Array.of(1 / 0, 1) }, [1, 1], {}, /^invalid-matrix: A\[0, 0\] is Infinity/],
    [{ ...A, cols: 3 }, [1, 1], {}, /^invalid-matrix.*square, but is 2×3/],
    [{ ...A, colIdx: Int32Array.of(0, 2) }, [1, 1], {}, /^invalid-matrix: A.colIdx\[1\], in row 1, is 2/],
    [{ ...A, rowPtr: Int32Array.of(1, 2, 3) }, [1, 1], {}, /rowPtr\[0\] is 1/],
    [{ ...A, imag: Float64Array.of(0, 1) }, [1, 1], {}, /^unsupported-format: A is complex/],
    [42, [1], {}, /must be a CSR matrix/],
    [A, [1, Number.NaN], {}, /^invalid-vector: b\[1\] is NaN/],
    [A, [1, '2'], {}, /^invalid-vector: b\[1\] is "2"/],
    [A, [1, 1, 1], {}, /^invalid-vector: b has length 3, but the matrix has 2 rows/],
    [A, [1.7e308, 1.7e308], {}, /norm of b overflows/],
    [A, undefined, {}, /b must be an array/],
    [A, [1, 1], { x0: [1] }, /x0 has length 1/],
    [A, [1, 1], { tol: 1e-3 }, /^invalid-option: Unknown option "tol"/],
    [A, [1, 1], { method: 'lu' }, /method must be one of auto, minres-cg.*"lu"/],
    [A, [1, 1], { rtol: -1 }, /rtol must be a finite number, 0 or more, but is -1/],
    [A, [1, 1], { maxIterations: 1.5 }, /maxIterations must be a whole number/],
    [A, [1, 1], { eigenpairs: { values: [1], vectors: [[1, 0]] } }, /eigenpairs.values\[0\] is 1/],
    [A, [1, 1], { method: 'minres-cg', eigenpairs: { values: [-1], vectors: [[1, 0]] } }, /Only 0 of the 1/],
  ])('bad input %#', async (matrix, b, options, expected) => {
    expect(await failure(solve(matrix, b, { backend, ...options }))).toMatch(expected);
  });
});
