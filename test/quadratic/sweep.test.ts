// The default route of `sweep` against dense solvers, on models that are larger than its subspaces.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { joined, removeParts } from '../../src/dense/complex.js';
import { norm, scale } from '../../src/dense/vector.js';
import { openModel } from '../../src/node/model-file.js';
import { sweep } from '../../src/quadratic/index.js';
import { fromDense } from '../../src/sparse/build.js';
import { add } from '../../src/sparse/csr.js';
import { scaleMatrix } from '../../src/sparse/scaling.js';
import { randomVector } from '../../src/support/random.js';
import { dataPath, hasData } from '../helpers/data.js';
import {
  chainModel,
  collect,
  denseEigenvalues,
  denseOf,
  diagonalMatrix,
  mismatch,
  pairResidual,
  within,
} from '../helpers/quadratic.js';
import { sweepMatchesDense } from '../helpers/sweep-property.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const sweepOnce = async (model, region, options = {}) =>
  (await collect(sweep(model, { omega: 1, region, ...options })))[0];

test.each([1, 2, 3])('no eigenvalue is missing or doubled in random model %i', (seed) => sweepMatchesDense(seed));

test('damping brings an eigenvalue into the region from far above it, between two speeds', async () => {
  // Mode 300 has the frequency 300. With d = 600/Ω it is overdamped at Ω = 0.01, with a root near −1.5.
  const n = 500;
  const DR = diagonalMatrix(list(n, (i) => (i === 299 ? 600 : 0)));
  const model = { M: diagonalMatrix(list(n, () => 1)), KE: diagonalMatrix(list(n, (i) => (i + 1) ** 2)), DM: DR, DR };
  const region = { reMin: -2, reMax: 1, imMin: -0.5, imMax: 2.5 };
  const [fast, slow] = await collect(sweep(model, { omega: [5, 0.01], region }));
  const undamped = [1, 2].map((im) => ({ re: 0, im }));
  expect(mismatch(fast.eigenvalues, undamped)).toBeLessThan(1e-9);
  expect(
    mismatch(slow.eigenvalues, [...undamped, { re: -30_000 + Math.sqrt(30_000 ** 2 - 300 ** 2), im: 0 }]),
  ).toBeLessThan(1e-8);
  expect([slow.covered, slow.counts.shiftedSolves]).toEqual([true, 0]);
  expect(slow.counts.symmetricSolves).toBeLessThan(n / 4);
});

test('an eigenvalue of multiplicity 6 comes six times, with independent vectors', async () => {
  const stiffness = list(500, (i) => (i % 80 === 30 ? 4 : 9 + i * i));
  const model = { M: diagonalMatrix(stiffness.map(() => 1)), KE: diagonalMatrix(stiffness) };
  const { eigenvalues, counts } = await sweepOnce(model, { reMin: -1, reMax: 1, imMin: 1, imMax: 2.5 });
  expect(
    mismatch(
      eigenvalues,
      list(6, () => ({ re: 0, im: 2 })),
    ),
  ).toBeLessThan(1e-9);
  expect([counts.shiftedSolves, eigenvalues.some(({ unstable }) => unstable)]).toEqual([0, false]);
  const basis = [];
  for (const { vector } of eigenvalues) {
    const x = joined(vector.re, vector.im);
    removeParts(basis, x);
    expect(norm(x)).toBeGreaterThan(1e-3);
    basis.push(scale(1 / norm(x), x));
  }
});

test('a free chain has a double eigenvalue at 0, and its known frequencies', async () => {
  const n = 300;
  const spring = (i, j) => (i === j ? 2 - Number(i === 0 || i === n - 1) : -Number(Math.abs(i - j) === 1));
  const model = { M: diagonalMatrix(list(n, () => 1)), KE: fromDense(list(n, (i) => list(n, (j) => spring(i, j)))) };
  const { eigenvalues, counts } = await sweepOnce(model, { reMin: -0.01, reMax: 0.01, imMin: 0, imMax: 0.035 });
  const expected = [0, 0, 1, 2, 3].map((k) => ({ re: 0, im: 2 * Math.sin((k * Math.PI) / (2 * n)) }));
  expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
  expect([counts.shiftedSolves, eigenvalues.some(({ unstable }) => unstable)]).toEqual([0, false]);
});

describe('on a chain of 60', () => {
  const chain = chainModel(60, 5);
  const region = { reMin: -1, reMax: 0.7, imMin: 20, imMax: 32 };
  const expected = within(region, denseEigenvalues(chain, 1));
  const eachMatrix = (change) =>
    Object.fromEntries(Object.entries(chain).map(([key, A]) => [key, A.rows ? change(A) : A]));

  test.each(['projection', 'reduced'])('the route %s finds the same', async (route) => {
    const { eigenvalues, counts } = await sweepOnce(chain, region, { route });
    expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
    expect(counts.shiftedSolves > 0).toBe(route !== 'projection');
  });

  test('shifted solves take over where the subspace has no room', async () => {
    const { eigenvalues, covered, counts } = await sweepOnce(chain, region, {
      memoryBudget: 8 * 60 * 4,
      preconditioner: 'ldl',
    });
    expect([covered, counts.shiftedSolves > 0]).toEqual([true, true]);
    expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
  });

  test('the units of the unknowns do not matter', async () => {
    const units = randomVector(60, 3, -6, 6).map((power) => 10 ** power);
    const { eigenvalues, counts } = await sweepOnce(
      eachMatrix((A) => scaleMatrix(A, units, units)),
      region,
    );
    expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
    expect(counts.shiftedSolves).toBe(0);
  });

  test.each(['projection', 'reduced'])('a penalty of 1e30 hides no error from the route %s', async (route) => {
    const held = { ...chain, KE: add(1, chain.KE, 1e30, diagonalMatrix(list(60, (i) => Number(i === 0)))) };
    const rest = eachMatrix((A) =>
      fromDense(
        denseOf(A)
          .slice(1)
          .map((row) => row.slice(1)),
      ),
    );
    const low = { ...region, imMin: 0, imMax: 12 };
    const { eigenvalues } = await sweepOnce(held, low, { route });
    expect(mismatch(eigenvalues, within(low, denseEigenvalues(rest, 1)))).toBeLessThan(1e-9);
    for (const { vector, ...lambda } of eigenvalues) {
      expect(
        pairResidual(rest, 1, { ...lambda, vector: { re: vector.re.slice(1), im: vector.im.slice(1) } }),
      ).toBeLessThan(1e-6);
    }
  });

  test('progress rises within a speed, and an abort ends the sweep', async () => {
    const fractions = [];
    await sweepOnce(chain, region, { onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual([...fractions].sort((a, b) => a - b));
    expect(new Set(fractions).size).toBeGreaterThan(2);
    const controller = new AbortController();
    const onProgress = ({ iterations }) => iterations > 1 && controller.abort();
    await expect(sweepOnce(chain, region, { onProgress, signal: controller.signal })).rejects.toMatchObject({
      code: 'aborted',
    });
  });
});

test('a region far larger than the spectrum holds all of it', async () => {
  const { eigenvalues } = await sweepOnce(chainModel(12), { reMin: -1e50, reMax: 1e50, imMin: -1e50, imMax: 1e50 });
  const all = denseEigenvalues(chainModel(12), 1);
  expect(mismatch(eigenvalues, all)).toBeLessThan(1e-9);
  expect(eigenvalues.filter(({ unstable }) => unstable)).toHaveLength(all.filter(({ re }) => re > 0).length);
});

test('twenty speeds share one set-up, and cost less than twice the solves of one', async () => {
  const region = { reMin: -1, reMax: 1, imMin: 6, imMax: 12 };
  const speeds = await collect(sweep(chainModel(200), { omega: list(20, (k) => 2 + k / 2), region }));
  expect(speeds[19].counts).toMatchObject({ setups: 1, shiftedSolves: 0 });
  expect(speeds[19].counts.symmetricSolves).toBeLessThan(2 * speeds[0].counts.symmetricSolves);
});

test.skipIf(!hasData)('disk_brake100 has all 200 eigenvalues of dense QZ at each of three speeds', async () => {
  const path = (name) => dataPath('matrices', 'disk_brake100', name);
  const lines = readFileSync(path('eigenvalues.tsv'), 'utf8').trim().split('\n').slice(1);
  const known = lines.map((line) => line.split('\t').map(Number)).map(([omega, re, im]) => ({ omega, re, im }));
  const { model } = await (await openModel(path('model.json'))).load();
  const edge = 1.1 * Math.max(...known.map(({ re, im }) => Math.hypot(re, im)));
  const options = {
    omega: [...new Set(known.map(({ omega }) => omega))],
    region: { reMin: -edge, reMax: edge, imMin: -edge, imMax: edge },
  };
  for await (const { omega, eigenvalues } of sweep(model, options)) {
    expect(
      mismatch(
        eigenvalues,
        known.filter((value) => value.omega === omega),
      ),
    ).toBeLessThan(1e-6);
  }
});
