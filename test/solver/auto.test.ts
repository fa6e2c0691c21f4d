import { describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, solve } from '../../src/index.js';
import { add } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf, times } from '../helpers/check.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import { assemble, grid, mapEntries, ones, saddlePoint } from '../helpers/problems.js';

const steps = ({ attempts }) =>
  attempts.map(({ method, preconditioner, outcome }) => `${method} ${preconditioner}: ${outcome}`);

async function solved(A, options) {
  const b = randomVector(A.rows, 1);
  const result = await solve(A, b, options);
  expect(residualOf(A, result.x, b), steps(result).join('; ')).toBeLessThanOrEqual(1e-8);
  expect(result.attempts.reduce((sum, { iterations }) => sum + iterations, 0)).toBe(result.iterations);
  return result;
}

/** A beam's stiffness matrix, shifted: far too ill-conditioned to go without a factor. */
const beam = (n) =>
  assemble(n, (put) => {
    for (let i = 0; i < n; i++) [6 - 1e-6, -4, 1].slice(0, i + 1).map((value, back) => put(i, i - back, value));
  });

/** A cube with short waves in its lower half alone, which its rows' sums do not give away. */
const halfInWaves = (m) =>
  mapEntries(helmholtz(m, 0), (i, j, value) => (i === j && 2 * i < m ** 3 ? value - 3.1 : value));

describe('the first choice', () => {
  test('a thin problem gets a complete factor', async () => {
    expect(steps(await solved(grid(60, 0.1)))).toEqual(['sqmr ildl(complete): converged']);
  });

  test('a 3-D problem gets MINRES', async () => {
    expect(steps(await solved(helmholtz(24)))).toEqual(['minres none: converged']);
  });

  test('short waves get a complete factor', async () => {
    expect(steps(await solved(helmholtz(22, 3.1)))).toEqual(['sqmr ildl(complete): converged']);
  });

  test('a saddle point gets ILDLᵀ when a complete factor is over the budget', async () => {
    const result = await solved(saddlePoint(3000, 2000), { memoryBudget: 1.5e6 });
    expect(steps(result)).toEqual(['sqmr ildl(3, 0.001): converged']);
    expect(result.attempts[0].reason).toMatch(/diagonal/);
  });

  test('many right-hand sides on long rows get a factor and the negative subspace', async () => {
    // The 27-point stencil has the eigenvalues 26.25 − Π(1 + 2cos θ), of which four are negative.
    const m = 28;
    const A = assemble(m ** 3, (put) => {
      const near = (k) => [k - 1, k, k + 1].filter((other) => other >= 0 && other < m);
      for (let row = 0; row < m ** 3; row++) {
        const [xs, ys, zs] = [row % m, Math.floor(row / m) % m, Math.floor(row / m / m)].map(near);
        const columns = xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => x + m * (y + m * z))));
        for (const column of columns) if (column <= row) put(row, column, column === row ? 25.25 : -1);
      }
    });
    const bs = Array.from({ length: 24 }, (_, k) => randomVector(A.rows, k));
    const solver = await createSolver(A, { memoryBudget: 3e7 });
    const results = await solver.solveMany(bs);
    solver.dispose();
    expect([steps(results[0]), results[0].negativeCount]).toEqual([
      ['deflated-cg ildl(1, 0.01, diagonal raised): converged'],
      4,
    ]);
    for (const [k, { x }] of results.entries()) expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
  });

  test('fill or dropTolerance alone imply ILDLᵀ', async () => {
    expect(steps(await solved(grid(20, 0.1), { fill: 2 }))).toEqual(['sqmr ildl(2, 0.001): converged']);
  });
});

describe('escalation', () => {
  test('a wave problem with many negative eigenvalues leaves MINRES for a factor', async () => {
    const result = await solved(halfInWaves(26));
    expect(steps(result)[0]).toBe('minres none: too slow');
    expect(result.attempts.at(-1).residual).toBeLessThan(result.attempts[0].residual);
  });

  test('a solver stays on the plan that worked', async () => {
    const A = halfInWaves(26);
    const solver = await createSolver(A);
    const first = await solver.solve(randomVector(A.rows, 2));
    expect(first.attempts.length).toBeGreaterThan(1);
    expect(steps(await solver.solve(randomVector(A.rows, 1)))).toEqual(steps(first).slice(-1));
  });

  test('with no memory for any factor it says so, and keeps its best x', async () => {
    const A = beam(2000);
    const b = randomVector(2000, 1, -1, 1);
    const result = await solve(A, b, { memoryBudget: 1000, maxIterations: 2000 });
    expect([result.status, result.iterations]).toEqual(['max-iterations', 2000]);
    expect(steps(result).join()).toMatch(/ildl.*entries/);
    expect(result.residual).toBeCloseTo(residualOf(A, result.x, b), 9);
    expect(result.residual).toBe(Math.min(...result.attempts.map(({ residual }) => residual)));
  });

  test('an unsymmetric matrix with a zero pivot gets a factor that pivots', async () => {
    const shift = assemble(80, (put) => ones(80).map((_, i) => put(i, (i + 1) % 80, 1 + i)), false);
    expect(steps(await solved(shift))).toEqual(['gmres ldl(augmented): converged']);
    expect(steps(await solved(shift, { method: 'gmres' }))).toEqual([
      expect.stringMatching(/^gmres ilu0: .*pivot/),
      'gmres milu(0.001): converged',
    ]);
  });
});

describe.skipIf(!hasData)('with no options, on the public matrices', () => {
  /** Where a direct solver cannot reach 1e-8 for a random b, ten times its residual (SciPy's splu, on this b). */
  const DIRECT = { bcsstm27: 2.5e-6, shaft_K: 8.6e-7, hangGlider_2: 2.2e-8 };

  async function check(A, floor = 1e-8) {
    const consistent = times(A, randomVector(A.rows, 2));
    expect(residualOf(A, (await solve(A, consistent)).x, consistent)).toBeLessThanOrEqual(1e-8);
    const b = randomVector(A.rows, 1);
    expect(residualOf(A, (await solve(A, b)).x, b)).toBeLessThanOrEqual(floor);
  }

  const NAMES = `bcsstm10 bcsstm27 meg4 benzene Si10H16 Si2 SiH4 bcsstk11 bcsstm11 shaft_K tuma2 aug3dcqp bratu3d
    hangGlider_2 rail_5177 olm500 1138_bus`.split(/\s+/);
  test.each(NAMES)('%s', async (name) => check(await dataMatrix(name), DIRECT[name]));

  test.each([
    ['bcsstk11', 'bcsstm11', 953],
    ['shaft_K', 'shaft_M', 1.88e8],
  ])('%s − σ·%s', async (K, M, shift) => check(add(1, await dataMatrix(K), -shift, await dataMatrix(M))));

  test('laser, which is singular, ends soon and honestly', async () => {
    const A = await dataMatrix('laser');
    const b = randomVector(A.rows, 1);
    const { x, status, message, iterations, residual } = await solve(A, b);
    expect([status === 'converged', /singular/.test(message), iterations < 300]).toEqual([false, true, true]);
    expect(residual).toBeCloseTo(residualOf(A, x, b), 9);
  });
});
