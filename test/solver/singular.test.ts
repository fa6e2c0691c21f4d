import { describe, expect, test } from 'vitest';
import { createSolver, fromDense, solve } from '../../src/index.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { distance, length, residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import {
  assemble,
  BACKENDS,
  diag,
  freeGrid,
  grid,
  gridNegatives,
  ones,
  SYMMETRIC_METHODS,
  saddlePoint,
} from '../helpers/problems.js';

const METHODS = ['auto', ...SYMMETRIC_METHODS];
const largest = (x) => x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const meanOf = (x) => x.reduce((sum, value) => sum + value) / x.length;

function withMean(n, mean) {
  const b = randomVector(n, 1, -1, 1);
  const shift = mean - meanOf(b);
  return b.map((value) => value + shift);
}

/** On a free grid, the mean of b is what no x can reach. */
async function expectLeastSquares(sides, mean, options) {
  const { A } = freeGrid(sides);
  const b = withMean(A.rows, mean);
  const { x, status, message, iterations } = await solve(A, b, options);
  expect([status, message]).toEqual(['stagnated', expect.stringMatching(/b is outside its range/)]);
  expect(residualOf(A, x, b)).toBeLessThan((1.01 * mean * Math.sqrt(A.rows)) / length(b));
  expect(largest(x)).toBeLessThan(1e3);
  return iterations;
}

test('the 150² grid with a b that is consistent to the tolerance', async () => {
  const { A } = freeGrid([150, 150]);
  const b = withMean(A.rows, 1e-10);
  const { x, status } = await solve(A, b);
  expect([status, residualOf(A, x, b) <= 1e-8, largest(x) < 1e3]).toEqual(['converged', true, true]);
});

describe.each([1e-6, 0.1])('a b with the mean %d', (mean) => {
  test.each([[[30, 30]], [[150, 150]], [[20, 20, 20]]])('on the grid %j', async (sides) => {
    expect(await expectLeastSquares(sides, mean)).toBeLessThan(1000);
  });

  describe.each(METHODS)('%s', (method) => {
    test.each([
      ['cpu', 'auto'],
      ['cpu', 'none'],
      ['cpu', 'ildl'],
      ['webgpu', 'auto'],
    ])('on %s with the preconditioner %s', async (backend, preconditioner) => {
      expect(await expectLeastSquares([12, 12], mean, { method, backend, preconditioner })).toBeLessThan(2000);
    });
  });
});

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(['auto', 'none'])('diag(1, 2, 3, 0) with the preconditioner %s', async (preconditioner) => {
    const { x, status, iterations } = await solve(diag(1, 2, 3, 0), ones(4), {
      method: 'minres',
      preconditioner,
      backend,
    });
    expect([status, iterations < 100]).toEqual(['stagnated', true]);
    expect(distance(x, [1, 1 / 2, 1 / 3, 0])).toBeLessThan(1e-6);
  });

  test.each(METHODS)('%s solves consistent systems on 1-D grids', async (method) => {
    for (const n of [20, 50, 200]) {
      for (let seed = 0; seed < (backend === 'cpu' ? 10 : 1); seed++) {
        const { A } = freeGrid([n]);
        const expected = randomVector(n, seed, -1, 1);
        const { x, status } = await solve(A, times(A, expected), { method, backend });
        const offset = meanOf(x) - meanOf(expected);
        expect([status, largest(x) < 10], `${n}, seed ${seed}`).toEqual(['converged', true]);
        expect(
          distance(
            x.map((value) => value - offset),
            expected,
          ),
        ).toBeLessThan(1e-4);
      }
    }
  });
});

test.each([{}, { preconditioner: 'none' }])('three bodies that float apart, with %j', async (options) => {
  const A = assemble(90, (put) => {
    for (let i = 0; i < 90; i++) {
      if (i % 30 === 0) continue;
      for (const [row, column, sign] of [
        [i, i, 1],
        [i - 1, i - 1, 1],
        [i, i - 1, -1],
      ])
        put(row, column, sign * (1 + (i % 7)));
    }
  });
  const bs = [1, 2, 3, 4, 5].map((seed) => randomVector(90, seed));
  const solver = await createSolver(A, options);
  const results = await solver.solveMany([...bs, times(A, bs[0])]);
  solver.dispose();
  for (const [k, b] of bs.entries()) {
    const least = length(b.map((_, i) => meanOf(b.subarray(i - (i % 30), i - (i % 30) + 30)))) / length(b);
    expect(residualOf(A, results[k].x, b)).toBeCloseTo(least, 6);
    expect([results[k].status, largest(results[k].x) < 1e2]).toEqual(['stagnated', true]);
  }
  expect(results[5].status).toBe('converged');
});

test('a b in the range of a sparse, singular, unsymmetric matrix is never blamed', async () => {
  for (let seed = 0; seed < 5; seed++) {
    const next = randomSource(seed);
    const index = () => Math.floor(100 * next());
    const A = assemble(100, (put) => ones(100).forEach(() => void put(index(), index(), next())), false);
    const b = times(A, ones(100));
    const { x, status, message } = await solve(A, b);
    expect(message).not.toMatch(/\bb\b/);
    expect(status === 'converged').toBe(residualOf(A, x, b) <= 1e-8);
  }
});

test('a constraint that is there twice', async () => {
  const A = assemble(3001, (put) => {
    for (let i = 0; i < 2000; i++) put(i, i, 1);
    for (let c = 0; c <= 1000; c++) for (const k of [0, 1]) put(2000 + c, 2 * (c % 1000) + k, 1 + k);
  });
  const b = randomVector(A.rows, 1);
  const { x, message } = await solve(A, b, { fill: Infinity, dropTolerance: 0 });
  expect(message).toMatch(/A is singular/);
  expect(message).not.toMatch(/auto/);
  expect(residualOf(A, x, b)).toBeCloseTo(Math.abs(b[2000] - b[3000]) / Math.SQRT2 / length(b), 8);
});

test('advice names only the options that are set', async () => {
  const [A, b] = [grid(30, 0.7), randomVector(900, 1)];
  const messageWith = async (options) => (await solve(A, b, { maxIterations: 2, ...options })).message;
  expect(await messageWith({ preconditioner: 'none' })).toMatch(/Leave out the option preconditioner,/);
  expect(await messageWith({ memoryBudget: 1000 })).toMatch(/A larger memoryBudget/);
});

describe('inertia', () => {
  async function inertiaOf(A, options) {
    const solver = await createSolver(A, options);
    return solver.inertia().finally(() => solver.dispose());
  }

  test.each([[[30, 30]], [[77, 77]], [[150, 150]], [[20, 20, 20]]])('of the free grid %j', async (sides) => {
    const { A } = freeGrid(sides);
    expect(await inertiaOf(A)).toMatchObject({ negative: 0, zero: 1, positive: A.rows - 1 });
  });

  test.each([{}, { preconditioner: 'none' }, { preconditioner: 'ldl' }, { backend: 'webgpu' }])(
    'of a saddle point, with %j',
    async (options) => {
      expect(await inertiaOf(saddlePoint(300, 200), options)).toEqual({
        negative: 200,
        zero: 0,
        positive: 300,
        certain: true,
      });
    },
  );

  test('follows update at the price of one factorisation, which the next solve uses', async () => {
    const started = [];
    const solver = await createSolver(grid(12, 0), { onProgress: ({ stage }) => started.push(stage) });
    await solver.inertia();
    for (const shift of [0.2, 1.05, -1]) {
      const A = grid(12, shift);
      await solver.update(A);
      started.length = 0;
      expect(await solver.inertia()).toMatchObject({ negative: gridNegatives(12, shift), zero: 0, certain: true });
      const { x } = await solver.solve(ones(144));
      expect([started.includes('factor'), residualOf(A, x, ones(144)) <= 1e-8]).toEqual([false, true]);
    }
    solver.dispose();
  });

  test('is refused for what has none, or does not fit', async () => {
    await expect(
      inertiaOf(
        fromDense([
          [1, 2],
          [3, 4],
        ]),
      ),
    ).rejects.toMatchObject({ code: 'not-symmetric' });
    await expect(inertiaOf({ rows: 1, apply: (x, y) => y.set(x) })).rejects.toThrow('needs the entries');
    await expect(inertiaOf(grid(30, 0), { memoryBudget: 1000 })).rejects.toMatchObject({ code: 'too-large' });
  });
});
