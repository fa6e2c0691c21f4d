import { expect, test } from 'vitest';
import { createSolver, factor, fromDense, solve, submatrix } from '../../src/index.js';
import { balancedScales } from '../../src/sparse/balance.js';
import { identity } from '../../src/sparse/csr.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf, times } from '../helpers/check.js';
import { gradedCase } from '../helpers/graded.js';
import { assemble, grid, gridNegatives, mapEntries, ones, saddlePoint } from '../helpers/problems.js';

async function examined(A, b) {
  const solver = await createSolver(A);
  const found = { ...(await solver.solve(b)), inertia: await solver.inertia() };
  solver.dispose();
  return found;
}

async function expectAsUnscaled(C, d, negative) {
  const A = mapEntries(C, (i, j, value) => value * (d[i] * d[j]));
  const { x, inertia } = await examined(
    A,
    times(C, ones(C.rows)).map((value, i) => value * d[i]),
  );
  expect(inertia).toEqual({ negative, zero: 0, positive: C.rows - negative, certain: true });
  expect(Math.max(...x.map((value, i) => Math.abs(value * d[i] - 1)))).toBeLessThan(1e-8);
}

test('rows of max-norm 1 that look singular are scaled anew', () => {
  const C = [
    [0, 2, 1, 0],
    [2, 1, 2, 2],
    [1, 2, 2, -1],
    [0, 2, -1, -1],
  ];
  return expectAsUnscaled(fromDense(C), [1e9, 1e-9, 1e-9, 1], 2);
});

test('the inertia and x of D·C·D are those of C, with zero and faint diagonals', async () => {
  const cases = Array.from({ length: 400 }, (_, seed) => gradedCase(seed, { largest: seed % 8 ? 8 : 40 }) ?? []).flat();
  let converged = 0;
  for (const { A, b, inertia, errorOf } of cases) {
    const found = await examined(A, b);
    expect(found.inertia).toEqual({ ...inertia, certain: true });
    expect(errorOf(found.x)).toBeLessThan(1e-8);
    if (found.status === 'converged') converged++;
  }
  // Where the largest row of b cancels, the plain residual of the exact x is too large.
  expect([cases.length > 300, converged > 0.98 * cases.length]).toEqual([true, true]);
});

test.each([
  { largest: 8, nullity: 1 },
  { largest: 12, nullity: 2 },
  { largest: 12, nullity: 2, powers: 0 },
  { largest: 12, nullity: 3, terms: 2 },
])('the inertia of a singular D·C·D is that of C, or else not certain: %o', async (options) => {
  const cases = Array.from({ length: 250 }, (_, seed) => gradedCase(seed, options) ?? []).flat();
  let sure = 0;
  for (const { A, b, inertia } of cases) {
    const F = await factor(A);
    for (const { certain, ...counts } of [(await examined(A, b)).inertia, F.inertia]) {
      if (!certain) continue;
      expect(counts).toEqual(inertia);
      sure++;
    }
    F.dispose();
  }
  expect([cases.length > 200, sure > 0.99 * 2 * cases.length]).toEqual([true, true]);
});

test('a faint block of rank one, which misleads both scalings, gives no false zero that is certain', async () => {
  const { A, b, inertia } = gradedCase(2778, { largest: 10, nullity: 3, powers: 0 });
  const { certain, zero } = (await examined(A, b)).inertia;
  expect(certain).toBe(zero === inertia.zero);
});

test('a graded saddle point with repeated constraints has a zero for each, and is solved', async () => {
  const [C, repeats] = [saddlePoint(900, 600), 50];
  const d = randomVector(C.rows + repeats, 1, -16, 16).map((power) => 10 ** power);
  const rows = Array.from(d, (_, i) => (i < C.rows ? i : i - repeats));
  const A = mapEntries(submatrix(C, rows, rows), (i, j, value) => value * (d[i] * d[j]));
  const b = times(
    A,
    d.map((entry) => 1 / entry),
  );
  const { x, inertia } = await examined(A, b);
  expect(inertia).toEqual({ negative: 600, zero: repeats, positive: 900, certain: true });
  expect(residualOf(A, x, b)).toBeLessThan(1e-8);
});

test.each([
  ['a saddle point', saddlePoint(900, 600), 600],
  ['a grid with a faint diagonal', grid(30, 4 - 1e-3), gridNegatives(30, 4 - 1e-3)],
])('%s may be scaled within 1e±16', (_, C, negative) =>
  expectAsUnscaled(
    C,
    randomVector(C.rows, 1, -16, 16).map((power) => 10 ** power),
    negative,
  ),
);

test('a well-scaled matrix with weak rows keeps its scales', async () => {
  for (const A of [saddlePoint(90, 60), grid(10, 4)])
    expect(await balancedScales(A, new Pacer())).toEqual(equilibrate(A));
});

test('a chain that is as good as singular is not scaled until it looks regular', async () => {
  const A = assemble(200, (put) => {
    for (let i = 1; i < 200; i++) put(i, i - 1, i % 2 ? 1e-3 : 1);
  });
  const b = times(A, ones(200));
  expect(residualOf(A, (await solve(A, b)).x, b)).toBeLessThan(1e-8);
});

test.each([1, 1e-12, 1e-30])('a block %d·I under dense rows delays no pivots', async (delta) => {
  const n = 4000;
  const A = assemble(n + 3, (put) => {
    for (let i = 0; i < n; i++) put(i, i, delta);
    for (let k = 0; k < 3; k++) for (const [i, value] of randomVector(n, k, -1, 1).entries()) put(n + k, i, value);
  });
  const { inertia, factor } = await examined(A, ones(n + 3));
  expect(inertia).toEqual({ negative: 3, zero: 0, positive: n, certain: true });
  expect(factor.entries).toBeLessThan(3.1 * n);
});

test('a diagonal matrix is solved in one step with no work space', async () => {
  const n = 300_000;
  const A = { ...identity(n), values: randomVector(n, 1, -16, 16).map((power, i) => (i % 3 ? 1 : -1) * 10 ** power) };
  const { x, inertia, ...result } = await examined(A, A.values);
  expect(result).toMatchObject({ status: 'converged', iterations: 1, vectors: 3, factor: { entries: 0 } });
  expect([inertia.negative, x.every((value) => Math.abs(value - 1) < 1e-14)]).toEqual([n / 3, true]);
});
