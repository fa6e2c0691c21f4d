import { expect, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { multiply } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { diag, freeGrid, mapEntries } from '../helpers/problems.js';

const MINRES = { method: 'minres', preconditioner: 'none', backend: 'cpu' };
const shifted = (sides, shift) => freeGrid(sides, { shift, onBoundary: 1 }).A;
const rising = (sides, shift, count, step = 0.01) =>
  Array.from({ length: count }, (_, k) => shifted(sides, shift * (1 + k * step)));

/** The iterations of one kept solver on each matrix, with a new b each time. */
async function counts(matrices, options, given = (A) => A) {
  const solver = await createSolver(given(matrices[0]), { ...MINRES, ...options });
  const found = [];
  for (const [k, A] of matrices.entries()) {
    const b = randomVector(A.rows, k + 1, -1, 1);
    if (k > 0) await solver.update(given(A));
    const { x, status, iterations, backend } = await solver.solve(b);
    expect([status, backend]).toEqual(['converged', options.backend ?? 'cpu']);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    found.push(iterations);
  }
  solver.dispose();
  return found;
}

/** Each solve's iterations with recycling, over those without. */
async function ratios(matrices, options, given) {
  const plain = await counts(matrices, { ...options, recycle: 0, backend: 'cpu' }, given);
  return (await counts(matrices, options, given)).map((count, k) => count / plain[k]);
}

test('from the third solve on, MINRES takes at most 0.35 of the iterations', async () => {
  const [first, , ...later] = await ratios(rising([50, 44], 0.1, 6), { recycle: 30 });
  expect(first).toBeCloseTo(1, 1);
  expect(Math.max(...later)).toBeLessThan(0.35);
});

test.each([
  ['with a preconditioner', { preconditioner: 'fsai' }],
  ['around CG', { method: 'minres-cg', preconditioner: 'ilu0' }],
  ['for a matrix-free A', {}, (A) => ({ rows: A.rows, apply: (x, y) => multiply(A, x, y) })],
])('it gains %s', async (_, options, given) => {
  const all = await ratios(rising([24, 21], 0.15, 6), { ...options, recycle: 24 }, given);
  expect(Math.max(...all)).toBeLessThan(1.1);
  expect(all.at(-1)).toBeLessThan(0.6);
});

test('it gains on WebGPU', async () => {
  expect((await ratios(rising([14, 13], 0.4, 3), { recycle: 12, backend: 'webgpu' })).at(-1)).toBeLessThan(0.6);
});

test('the directions survive new scales, and eigenvalues that change their sign', async () => {
  const matrices = rising([24, 21], 0.1, 9, 0.15).map((A, k) => {
    const scales = randomVector(A.rows, 7, -3, 3).map((power) => 10 ** power);
    return mapEntries(A, (i, j, a) => a * (scales[i] * scales[j]) ** 0.25 * 3 ** k);
  });
  expect(Math.max(...(await ratios(matrices, { recycle: 20 })).slice(3))).toBeLessThan(0.6);
});

test('directions that a new matrix has made useless are replaced', async () => {
  const before = rising([24, 21], 0.15, 6);
  const bumps = randomVector(24 * 21, 3, -1, 1);
  const after = rising([24, 21], 0.15, 7).map((A) => mapEntries(A, (i, j, a) => (i === j ? a + bumps[i] : a)));
  const all = await ratios([...before, ...after], { recycle: 20 });
  expect(all[6]).toBeGreaterThan(1.25 * all[5]);
  expect(all.at(-1)).toBeLessThan(0.75 * all[6]);
});

test('the right-hand sides of one call learn from each other, and a repeated one converges', async () => {
  const A = shifted([24, 21], 0.15);
  const bs = [1, 2, 3, 4, 4].map((seed) => randomVector(A.rows, seed, -1, 1));
  const solver = await createSolver(A, { ...MINRES, recycle: 20 });
  const results = await solver.solveMany(bs);
  solver.dispose();
  for (const [k, { x }] of results.entries()) expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
  expect(results[3].iterations).toBeLessThan(results[0].iterations / 2);
});

test('more directions than unknowns leave nothing to iterate on', async () => {
  const A = diag(-2, -1, 1, 3, 5);
  expect((await counts([A, A, A], { recycle: 30, scaling: 'none' })).slice(1)).toEqual([0, 0]);
});

test('a singular system that has no solution, or an abort, does not spoil the next solves', async () => {
  const { A } = freeGrid([12, 11]);
  const solver = await createSolver(A, { ...MINRES, recycle: 10 });
  const stop = new AbortController();
  for (let seed = 1; seed < 4; seed++) {
    expect((await solver.solve(randomVector(A.rows, seed))).status).toBe('stagnated');
    const b = times(A, randomVector(A.rows, seed));
    if (seed === 2) await solver.solve(b, { signal: stop.signal, onProgress: () => stop.abort() });
    expect(residualOf(A, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
  }
  solver.dispose();
});

test.each([{ recycle: -1 }, { recycle: 1.5 }, { recycle: 5, method: 'cg' }])('%j is refused', async (options) => {
  await expect(solve([[1]], [1], options)).rejects.toMatchObject({ code: 'invalid-option', message: /recycle/ });
});
