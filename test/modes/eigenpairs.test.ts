import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { negativeEigenpairs, solve } from '../../src/index.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { fixedGridValues, freeGrid, freeGridValues, symmetricFrom } from '../helpers/pencils.js';
import { expectOrthonormal, list, residualsOf } from '../helpers/spectrum.js';

function expectValues(A, result, expected, tolerance) {
  expect([result.values.length, result.converged], result.message).toEqual([expected.length, true]);
  expectOrthonormal(result.vectors);
  for (const [k, residual] of residualsOf(A, result).entries()) {
    expect(Math.abs(result.values[k] - expected[k])).toBeLessThanOrEqual(tolerance(expected[k]));
    expect(residual).toBeLessThanOrEqual(tolerance(expected[k]));
  }
}

/** A diagonal bordered by three dense rows, which are orthogonal and have no diagonal of their own. */
function bordered(diagonal) {
  const n = diagonal.length;
  const border = diagonal.flatMap((_, i) => list(3, (k) => [n + k, i, (k + 1) * ((i >> k) & 1 ? 1 : -1)]));
  return symmetricFrom(n + 3, [...diagonal.map((value, i) => [i, i, value]), ...border]);
}

describe.each(['cpu', 'webgpu'])('on %s', (backend) => {
  test.each(backend === 'cpu' ? [1e8, 1e10, 1e13, 1e16, 1e20, 1e30] : [1e8, 1e30])(
    'a penalty of %d hides no eigenvalue',
    async (penalty) => {
      const A = freeGrid(22, 2, (edge) => (edge ? penalty : 0) - 0.3);
      const result = await negativeEigenpairs(A, { backend });
      const expected = fixedGridValues(22, 2).map((value) => value - 0.3);
      expect(result).toMatchObject({ backend, certain: true });
      expectValues(A, result, expected.slice(0, 8), () => 1e-6);
    },
  );
});

describe('negativeEigenpairs', () => {
  test('sees past a penalty also when no factor fits', async () => {
    const A = freeGrid(16, 3, (edge) => (edge ? 1e30 : 0) - 0.3);
    const result = await negativeEigenpairs(A, { memoryBudget: 100 * 8 * A.rows });
    const expected = fixedGridValues(16, 3).map((value) => value - 0.3);
    expect(result.certain).toBe(false);
    expectValues(A, result, expected.slice(0, 4), () => 1e-6);
  });

  test('takes few steps on a diagonal with dense rows, and heeds its signal there', async () => {
    // The diagonal repeats every eight rows, so each border row couples only with its own pattern of signs.
    const A = bordered(list(20_000, (i) => 1 + (Math.floor(i / 8) % 2)));
    const secular = (k) => {
      let value = -100;
      for (let step = 0; step < 200; step++) {
        value = (value - 1e4 * k ** 2 * (1 / (1 - value) + 1 / (2 - value))) / 2;
      }
      return value;
    };
    let steps = 0;
    const result = await negativeEigenpairs(A, { onProgress: () => steps++ });
    expectValues(A, result, [3, 2, 1].map(secular), (value) => -1e-8 * value);
    expect(steps).toBeLessThan(30);
    const controller = new AbortController();
    const aborted = negativeEigenpairs(A, { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(aborted).rejects.toMatchObject({ code: 'aborted' });
  });

  test('finds the 120 of a KKT matrix whose diagonal spans 8 orders', async () => {
    const random = randomSource(3);
    const entries = list(300, (i) => [i, i, 10 ** (8 * random() - 4)]);
    for (let k = 0; k < 120; k++) {
      for (const j of [k, 120 + Math.floor(90 * random()), 210 + Math.floor(90 * random())]) {
        entries.push([300 + k, j, 0.5 + random()]);
      }
    }
    const dense = Matrix.zeros(420, 420);
    for (const [i, j, value] of entries) dense.set(i, j, value).set(j, i, value);
    const known = new EigenvalueDecomposition(dense, { assumeSymmetric: true }).realEigenvalues.slice(0, 120);
    const A = symmetricFrom(420, entries);
    const result = await negativeEigenpairs(A);
    expect(result.certain).toBe(true);
    expectValues(A, result, known, (value) => 1e-10 - 1e-8 * value);
  });

  test.each([20, 50, 200])('leaves out the null vector of a grid of %i', async (m) => {
    expect(await negativeEigenpairs(freeGrid(m, 1))).toMatchObject({ values: [], converged: true, certain: false });
    const known = freeGridValues(m, 1);
    const A = freeGrid(m, 1, () => -known[3]);
    const expected = known.slice(0, 3).map((value) => value - known[3]);
    expectValues(A, await negativeEigenpairs(A), expected, () => 1e-9);
  });
});

test.each([20, 50, 200])('the null vector of a grid of %i stays out of the deflated subspace', async (m) => {
  const A = freeGrid(m, 1);
  for (let seed = 0; seed < 4; seed++) {
    const known = randomVector(m, seed);
    const b = times(A, known);
    const { x, status, negativeCount, message } = await solve(A, b, { method: 'deflated-cg', backend: 'cpu' });
    expect([status, negativeCount], message).toEqual(['converged', 0]);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(Math.max(...x.map((entry, i) => Math.abs(entry - x[0] - known[i] + known[0])))).toBeLessThan(1e-5);
  }
});
