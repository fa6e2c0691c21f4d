import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { brakeProblem } from '../../src/gallery/brake.js';
import { modes, negativeEigenpairs } from '../../src/index.js';
import { brake, createShiftedSolver, sweep } from '../../src/quadratic/index.js';
import { randomVector } from '../../src/support/random.js';
import { bendingFrequency, twistingFrequency } from '../helpers/annulus.js';
import { runCli } from '../helpers/cli.js';
import { dataPath, hasData } from '../helpers/data.js';
import { collect, mismatch, pairResidual, within } from '../helpers/quadratic.js';

/** The undamped disc's frequencies from `low` to `high`, in rad/s. */
async function frequencies(size, options, low, high) {
  const { M, KE } = brake(size, { padStiffness: 0, ...options }).model;
  const { values } = await modes(KE, M, { hz: [low / (2 * Math.PI), high / (2 * Math.PI)], rtol: 1e-5 });
  return values.map(Math.sqrt);
}

describe("the gallery's disc", () => {
  test("bends at a thin plate's frequencies, the more nearly the finer its mesh", async () => {
    const thickness = 0.005;
    const exact = [2, 2, 0, 3, 3].map((m) => bendingFrequency(m, thickness));
    const errors = [];
    // Tapered elements are a little stiff in bending: SciPy's eigsh leaves these meshes 16%, 3.9% and 0.63% too high.
    for (const size of [4, 6, 10]) {
      const found = await frequencies(size, { hub: 'free', thickness }, exact[0] / 2, 1.3 * exact[4]);
      errors.push(Math.max(...exact.map((value, k) => Math.abs(found[k] / value - 1))));
    }
    expect(errors[1]).toBeLessThan(errors[0] / 2);
    expect(errors[2]).toBeLessThan(Math.min(errors[1] / 2, 0.01));
  });

  test('twists at the exact frequency, in the limit', async () => {
    const exact = twistingFrequency();
    const errors = [];
    for (const size of [3, 6]) {
      const found = await frequencies(size, { thickness: 0.1 }, 0.97 * exact, 1.05 * exact);
      errors.push(Math.min(...found.map((value) => Math.abs(value / exact - 1))));
    }
    expect(errors[1]).toBeLessThan(Math.min(errors[0] / 2, 0.01));
  });

  test('squeals with friction, and not without', async () => {
    const region = { reMin: -50, reMax: 1000, imMin: 12_000, imMax: 15_000 };
    const omega = 2 * Math.PI;
    const { model } = brake(4);
    const [rubbing] = await collect(sweep(model, { omega, region }));
    const unstable = rubbing.eigenvalues.filter((pair) => pair.unstable);
    expect([rubbing.covered, unstable.length]).toEqual([true, 1]);
    expect(pairResidual(model, omega, unstable[0])).toBeLessThan(1e-6);

    const [smooth] = await collect(
      sweep(brake(4, { friction: 0 }).model, { omega, region: { ...region, imMin: -1, imMax: 20_000 } }),
    );
    expect([smooth.covered, smooth.eigenvalues.length > 10]).toEqual([true, true]);
    expect(smooth.eigenvalues.filter(({ re }) => re >= 0)).toEqual([]);
  });

  // The count is SciPy 1.10's: (scipy.linalg.eigvalsh(A) < 0).sum() on this matrix made dense.
  test("is about the size of the paper's small model", async () => {
    const A = brakeProblem().matrix;
    expect([A.rows, (await negativeEigenpairs(A, { rtol: 1e-3 })).values.length]).toEqual([4608, 19]);
  });

  test.each(['reduced', 'paper'])('needs one set-up for four speeds at one |γ|, by the %s route', async (route) => {
    const { model } = brake(3);
    const solver = await createShiftedSolver(model, { route, method: 'minres-cg' });
    const f = { re: randomVector(model.M.rows, 1) };
    for (const [k, omega] of [2, 4, 6, 8].entries()) {
      const { status } = await solver.solve(omega * Math.PI, { re: k % 2 ? 1000 : -1000, im: 20_000 }, f);
      expect(status).toBe('converged');
    }
    expect(solver.counts).toMatchObject({ setups: 1, shiftedSolves: 4 });
  });
});

test.skipIf(!hasData)('disk_brake100 has the 8 known eigenvalues at each of three speeds', () => {
  const region = { reMin: -0.015, reMax: 0.01, imMin: -0.001, imMax: 0.02 };
  const path = (name) => dataPath('matrices', 'disk_brake100', name);
  const lines = readFileSync(path('eigenvalues.tsv'), 'utf8').trim().split('\n').slice(1);
  const known = lines.map((line) => line.split('\t').map(Number)).map(([omega, re, im]) => ({ omega, re, im }));
  const { status, stdout } = runCli([
    'squeal',
    path('model.json'),
    '--omega',
    '2pi,4pi,8pi',
    '--region',
    `${Object.values(region)}`,
    '--json',
  ]);
  const speeds = JSON.parse(stdout);
  expect([status, speeds.length]).toEqual([0, 3]);
  for (const { omega, eigenvalues } of speeds) {
    const expected = within(region, known).filter((value) => Math.abs(value.omega - omega) < 1e-9);
    expect(expected).toHaveLength(8);
    expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-6);
    expect(eigenvalues.filter(({ unstable }) => unstable)).toHaveLength(expected.filter(({ re }) => re > 0).length);
  }
});
