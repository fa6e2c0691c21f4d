import { describe, expect, test } from 'vitest';
import { randomVector } from '../../src/support/random.js';
import { times } from '../helpers/check.js';
import { frameLoop, rounded } from '../helpers/frame.js';
import { freeGrid, grid, mapEntries, saddlePoint, scaled } from '../helpers/problems.js';

const loop = frameLoop();
const SIDE = 24;
const A = grid(SIDE, 0);
const b = rounded(randomVector(A.rows, 1, -1, 1));
/** The iterations that each may take on these grids. */
const MOST = { none: 160, jacobi: 160, fsai: 50, amg: 25, ldl: 4 };

/** A's links, each times the `weight` of its ends, with the row sums that A has. */
function reweighted(matrix, weight) {
  const links = mapEntries(matrix, (i, j, value) => (i === j ? 0 : value * Math.max(weight(i), weight(j))));
  const [sums, ofLinks] = [matrix, links].map((each) => times(each, new Float64Array(matrix.rows).fill(1)));
  return mapEntries(links, (i, j, value) => (i === j ? sums[i] - ofLinks[i] : value));
}
const inPatch = (i) => Math.hypot((i % SIDE) - 8, Math.floor(i / SIDE) - 13) < 5;

describe.each(Object.keys(MOST))('with %s', (preconditioner) => {
  const maxIterations = MOST[preconditioner];

  test('CG follows values that drift, in both arithmetics, and recovers from NaN and from zero', async () => {
    const solver = await loop.solver(A, { preconditioner });
    for (const rtol of [1e-2, 1e-5]) await loop.solved(solver, A, b, { rtol, maxIterations });
    for (const factor of [NaN, 0]) {
      const { stop, x } = await loop.solve(solver, scaled(A, factor), b, { update: true, maxIterations: 3 });
      expect([stop, x.every((value) => value === 0)]).toEqual([2, true]);
    }
    const patched = reweighted(A, (i) => (inPatch(i) ? (preconditioner === 'none' ? 4 : 1024) : 1));
    for (const matrix of [scaled(A, 1e-20), scaled(patched, 2 ** 60)])
      await loop.solved(solver, matrix, b, { update: true, rtol: 1e-3 / 2, maxIterations });
    const pinned = mapEntries(A, (i, j, value) => (i === j && i % 97 === 0 ? 1e20 : value));
    if (preconditioner !== 'none') await loop.solved(solver, pinned, b, { update: true, maxIterations });
    solver.dispose();
  });

  test('CG solves a negative, singular pressure matrix, also where its weights are rounded', async () => {
    const { A: P } = freeGrid([SIDE, SIDE]);
    const solver = await loop.solver(scaled(P, -1), { preconditioner });
    for (const matrix of [P, reweighted(P, (i) => 1.5 + Math.sin(i))].map((each) => scaled(each, -1))) {
      await loop.solved(solver, matrix, times(matrix, b), { update: true, maxIterations });
      const { actual } = await loop.solve(solver, matrix, times(matrix, b), { rtol: 0, maxIterations });
      expect(actual).toBeLessThan(1e-5);
    }
    solver.dispose();
  });

  test.each(['minres', 'sqmr'])('%s solves an indefinite system', async (method) => {
    const shifted = grid(SIDE, 0.1);
    const solver = await loop.solver(A, { method, preconditioner });
    await loop.solved(solver, shifted, b, { update: true, maxIterations: 2 * maxIterations + 20 });
    solver.dispose();
  });
});

test('MINRES solves a saddle point', async () => {
  const K = saddlePoint(60, 10);
  await loop.solved(await loop.solver(K, { method: 'minres' }), K, b.slice(0, K.rows), { maxIterations: 200 });
});

test('a factor that turns poor shows in the report', async () => {
  const solver = await loop.solver(A, { preconditioner: 'ldl', method: 'sqmr' });
  await loop.solved(solver, A, b, { rtol: 1e-4, maxIterations: 1 });
  const hollow = mapEntries(A, (i, j, value) => (i === j ? 0 : value * (2 + Math.sin(i * j))));
  const { stop, residual, actual } = await loop.solve(solver, hollow, b, { update: true, maxIterations: 1 });
  expect(stop).not.toBe(0);
  expect(residual / actual).toBeCloseTo(1, 3);
});

describe('in the layouts for hardware, with small bindings', () => {
  const small = frameLoop({ hardware: true, limits: { maxStorageBufferBindingSize: 40_000 } });

  test('the values are taken in pieces', async () => {
    const first = grid(50, -4);
    const matrix = reweighted(first, (i) => 1 + (i % 5));
    await small.solved(await small.solver(first), matrix, randomVector(first.rows, 2), {
      update: true,
      maxIterations: 25,
    });
  });
});
