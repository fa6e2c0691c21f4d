import { describe, expect, test } from 'vitest';
import { createShiftedSolver, sweep } from '../../src/quadratic/index.js';
import { fromDense } from '../../src/sparse/build.js';
import { randomVector } from '../../src/support/random.js';
import { distance } from '../helpers/check.js';
import '../helpers/gpu.js';
import { BACKENDS } from '../helpers/problems.js';
import {
  chainModel,
  collect,
  denseCompanionSolve,
  denseEigenvalues,
  diagonalMatrix,
  mismatch,
  pairResidual,
  within,
} from '../helpers/quadratic.js';

const N = 14;
const model = chainModel(N);
const randomSide = (length) => ({ re: randomVector(length, 1, -1, 1), im: randomVector(length, 2, -1, 1) });
const gap = (z, expected) => distance([...z.re, ...z.im], [...expected.re, ...expected.im]);

describe.each(BACKENDS.flatMap((backend) => ['reduced', 'paper'].map((route) => [route, backend])))(
  'the %s route on %s',
  (route, backend) => {
    test.each([
      [0.5, 9],
      [-0.2, -14],
      [3, 0],
      [3, 1e-12],
      [0, 0],
    ])('agrees with a dense solve at γ = %d + %di', async (re, im) => {
      const solver = await createShiftedSolver(model, { route, backend, rtol: 1e-11 });
      const f = randomSide(2 * N);
      const result = await solver.solve(3, { re, im }, f);
      solver.dispose();
      expect(result).toMatchObject({ status: 'converged', backend, route: Math.abs(im) > 1 ? route : 'reduced' });
      expect(gap(result.z, denseCompanionSolve(model, 3, { re, im }, f))).toBeLessThan(1e-8);
    });

    test('takes MINRES-CG at the bottom', async () => {
      const solver = await createShiftedSolver(model, { route, backend, method: 'minres-cg', rtol: 1e-11 });
      const [f, gamma] = [randomSide(2 * N), { re: 0.5, im: 9 }];
      const { z } = await solver.solve(7, gamma, f);
      solver.dispose();
      expect(gap(z, denseCompanionSolve(model, 7, gamma, f))).toBeLessThan(1e-8);
    });
  },
);

test('a right-hand side of n entries solves the quadratic system', async () => {
  const solver = await createShiftedSolver(model, { rtol: 1e-11 });
  const [f, gamma] = [randomSide(N), { re: 0.5, im: 9 }];
  const padded = (part) => [...new Float64Array(N), ...part];
  const { re, im } = denseCompanionSolve(model, 3, gamma, { re: padded(f.re), im: padded(f.im) });
  expect(gap((await solver.solve(3, gamma, f)).z, { re: re.slice(0, N), im: im.slice(0, N) })).toBeLessThan(1e-8);
});

test('a shift at an eigenvalue is reported, not solved', async () => {
  const solver = await createShiftedSolver({ M: diagonalMatrix([1, 1]), KE: diagonalMatrix([4, 9]) });
  const { status, z } = await solver.solve(1, { re: 0, im: 2 }, { re: [1, 1] });
  expect([status, [...z.re, ...z.im].every(Number.isFinite)]).toEqual(['stagnated', true]);
});

describe('sweep', () => {
  test.each([1, 2, 3, 4])('finds exactly what a dense solver finds, on chain %i', async (seed) => {
    const chain = chainModel(40, seed);
    const region = { reMin: -1, reMax: 0.7, imMin: -10, imMax: 80 };
    for (const { omega, eigenvalues, covered } of await collect(sweep(chain, { omega: [2, 9], region }))) {
      expect([covered, eigenvalues.length > 20]).toEqual([true, true]);
      expect(mismatch(eigenvalues, within(region, denseEigenvalues(chain, omega)))).toBeLessThan(1e-7);
      for (const pair of eigenvalues) expect(pairResidual(chain, omega, pair)).toBeLessThan(1e-6);
    }
  });

  test('repeats a multiple eigenvalue, and marks no undamped one as unstable', async () => {
    const stiffness = [1, 4, 4, 4, ...Array.from({ length: 40 }, (_, k) => 9 + k)];
    const undamped = { M: diagonalMatrix(stiffness.map(() => 1)), KE: diagonalMatrix(stiffness) };
    const [{ eigenvalues }] = await collect(
      sweep(undamped, { omega: 1, region: { reMin: -1, reMax: 1, imMin: 0, imMax: 2.5 } }),
    );
    expect(
      mismatch(
        eigenvalues,
        [1, 2, 2, 2].map((im) => ({ re: 0, im })),
      ),
    ).toBeLessThan(1e-8);
    expect(eigenvalues.some(({ unstable }) => unstable)).toBe(false);
  });

  test('says what is left when it runs out of shifts', async () => {
    const region = { reMin: -1, reMax: 1, imMin: 0, imMax: 400 };
    const [spectrum] = await collect(sweep(chainModel(150), { omega: 2, region, maxShifts: 1 }));
    expect([spectrum.covered, spectrum.uncovered.length > 0]).toEqual([false, true]);
    expect(spectrum.message).toMatch(/not covered after 1 shift.*Allow more shifts/);
  });
});

test.each([
  [{ KR: diagonalMatrix([1, 2]) }, {}, /KR is 2×2, but M is 14×14/],
  [
    { M: diagonalMatrix([1, -1]), KE: diagonalMatrix([1, 1]) },
    {},
    /M must be positive definite or semidefinite, but M\[1, 1\] is -1/,
  ],
  [
    {
      M: fromDense([
        [1, 2],
        [2, 1],
      ]),
      KE: diagonalMatrix([1, 1]),
    },
    {},
    /M must be positive definite or semidefinite, but it has 1 negative/,
  ],
  [{ KE: model.KR }, {}, /KE must be symmetric/],
  ...['Kg', 'DM', 'DR', 'DG'].map((key) => [
    { [key]: model.KR },
    {},
    new RegExp(`${key} has entries only in its upper`),
  ]),
  [{ KG: model.Kg }, {}, /unknown key "KG"/],
  [{ KE: undefined }, {}, /has no KE/],
  [{ omegaRef: 0 }, {}, /omegaRef must be a positive number/],
  [{ DR: model.DR }, { omega: 0 }, /(Ω|omega).* positive.*DR.* 0/],
  [{}, { omega: [1, -2] }, /(Ω|omega).* positive.* -2/],
  [{}, { region: { reMin: 1, reMax: 0, imMin: 0, imMax: 1 } }, /reMin, 1, must be below its reMax/],
])('a bad model or option is named: %#', async (change, options, message) => {
  const base = 'M' in change ? {} : { M: model.M, KE: model.KE };
  const region = { reMin: -1, reMax: 1, imMin: 0, imMax: 1 };
  await expect(collect(sweep({ ...base, ...change }, { omega: 1, region, ...options }))).rejects.toThrow(message);
});
