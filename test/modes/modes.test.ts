import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { modes } from '../../src/modes/modes.js';
import { fromDense } from '../../src/sparse/build.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomSource } from '../../src/support/random.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import {
  diagonalOf,
  expectModes,
  fixedGridValues,
  freeGrid,
  freeGridValues,
  hzOf,
  symmetricFrom,
} from '../helpers/pencils.js';
import { list, withSpectrum } from '../helpers/spectrum.js';

describe('modes', () => {
  const [K, M] = [freeGrid(7, 3), identity(343)];
  const known = freeGridValues(7, 3);

  test.each([1, 3, 14, 60])('gives the lowest %i of a free cube, with their repeats', async (count) => {
    expectModes(K, M, await modes(K, M, { count }), known.slice(0, count));
  });

  test.each([
    ['a band from 0', 0, 1.1],
    ['the rigid mode alone', 0, 0],
    ['an inner band', 4.1, 4.6],
    ['a band whose ends are modes', known[4], known[20]],
    ['an empty band', 0.01, 0.02],
    ['a band above the spectrum', 20, 30],
    ['a wide band', 0.5, 5.5],
  ])('gives all of %s', async (_, low, high) => {
    const expected = known.filter((value) => value >= low - 1e-12 && value <= high + 1e-12);
    expectModes(K, M, await modes(K, M, { hz: [hzOf(low), hzOf(high)] }), expected);
  });

  test.each([1e-30, 1e-17, 1e-15, 1e-13, 1e-9])('leaves the rigid mode out of a band from λ = %d', async (low) => {
    expectModes(K, M, await modes(K, M, { hz: [hzOf(low), hzOf(0.3)] }), known.slice(1, 4));
  });

  test('gives the lowest of a band', async () => {
    const expected = known.filter((value) => value > 3).slice(0, 7);
    expectModes(K, M, await modes(K, M, { hz: [hzOf(3), 1], count: 7 }), expected);
  });

  test.each([1e-30, 1e30])('does not depend on the units: M times %d', async (unit) => {
    const mass = add(unit, M, 0, M);
    const expected = known.slice(0, 8).map((value) => value / unit);
    expectModes(K, mass, await modes(K, mass, { count: 8 }), expected, { zero: 1e-3 / unit });
  });

  test.each([1e12, 1e20, 1e36])('takes a penalty of %d for a fixed boundary', async (penalty) => {
    const [fixed, mass] = [freeGrid(16, 2, (edge) => (edge ? penalty : 0)), identity(256)];
    expectModes(fixed, mass, await modes(fixed, mass, { count: 12 }), fixedGridValues(16, 2).slice(0, 12));
  });

  test('finds the rigid modes of many loose parts, and of masses that nothing holds', async () => {
    const springs = list(9, (k) => [
      [2 * k, 2 * k, k + 1],
      [2 * k + 1, 2 * k + 1, k + 1],
      [2 * k, 2 * k + 1, -k - 1],
    ]);
    const loose = symmetricFrom(21, springs.flat());
    const expected = [...list(12, () => 0), 2, 4, 6];
    expectModes(loose, identity(21), await modes(loose, identity(21), { count: 15 }), expected);
  });

  test('finds more rigid modes than a run holds, though rounding sets them apart', async () => {
    const spectrum = [...list(90, () => 0), ...list(60, (k) => 1 + k)];
    const loose = withSpectrum(spectrum, 1, 3);
    expectModes(loose, identity(150), await modes(loose, identity(150), { count: 92 }), spectrum.slice(0, 92));
  });

  test('does not seek every copy of the last frequency', async () => {
    const same = diagonalOf(list(3000, (i) => (i === 7 ? 1 : 2)));
    expectModes(same, identity(3000), await modes(same, identity(3000), { count: 6 }), [1, 2, 2, 2, 2, 2]);
  });

  // With every other mass of a fixed chain taken out, two springs in a row act as one of half the stiffness.
  const chain = freeGrid(81, 1, (end) => (end ? 1 : 0));
  const gappy = diagonalOf(list(81, (i) => i % 2));
  const condensed = fixedGridValues(42, 1).map((value) => value / 2);

  test('takes a singular M, and says when it has fewer modes than were asked for', async () => {
    expectModes(chain, gappy, await modes(chain, gappy, { count: 10 }), condensed.slice(0, 10));
    const all = await modes(chain, gappy, { count: 50 });
    expectModes(chain, gappy, all, condensed);
    expect(all.message).toContain('only 40 modes');
    expect((await modes(diagonalOf([2, 1]), diagonalOf([1, 0]), { count: 2 })).message).toContain('is only 1 mode.');
  });

  test('takes a singular M that has no zero row', async () => {
    const pairs = list(30, (k) => [0, 1].flatMap((a) => list(a + 1, (b) => [2 * k + a, 2 * k + b, 1])));
    const [stiffness, mass] = [diagonalOf(list(60, (i) => i + 1)), symmetricFrom(60, pairs.flat())];
    const expected = list(30, (k) => 1 / (1 / (2 * k + 1) + 1 / (2 * k + 2)));
    expectModes(stiffness, mass, await modes(stiffness, mass, { count: 40 }), expected);
  });

  test('takes ends that Lagrange multipliers fix', async () => {
    const links = list(39, (i) => [i, i + 1, -1]);
    const stiffness = symmetricFrom(42, [...list(40, (i) => [i, i, 2]), ...links, [40, 0, 1], [41, 39, 1]]);
    const mass = diagonalOf(list(42, (i) => (i < 40 ? 1 : 0)));
    expectModes(stiffness, mass, await modes(stiffness, mass, { count: 5 }), fixedGridValues(40, 1).slice(0, 5));
  });

  test('takes unknowns with neither stiffness nor mass', async () => {
    const [stiffness, mass] = [diagonalOf([3, 0, 1, 2]), diagonalOf([1, 0, 1, 1])];
    const result = await modes(stiffness, mass, { count: 2 });
    expectModes(stiffness, mass, result, [1, 2], { certain: result.certain });
  });

  test('gives the negative values of a buckled structure first, and says so', async () => {
    const buckled = add(1, K, -0.5, M);
    const result = await modes(buckled, M, { count: 10 });
    const expected = known.slice(0, 10).map((value) => value - 0.5);
    expectModes(buckled, M, result, expected);
    expect(result.message).toContain('7 of the values are negative');
  });

  test('agrees with a dense solver on random pencils', async () => {
    for (let seed = 0; seed < 25; seed++) {
      const random = randomSource(seed);
      const n = 1 + Math.floor(60 * random());
      const sizes = list(n, () => 10 ** (2 * random()));
      const gram = (ridge) => {
        const G = new Matrix(list(n, (i) => list(n, () => (random() < 3 / n ? sizes[i] * (random() - 0.5) : 0))));
        return G.mmul(G.transpose()).add(Matrix.diag(sizes.map((size) => ridge * size ** 2)));
      };
      const [k, m] = [gram(seed % 2 ? 0 : 0.01), gram(0.1)];
      const root = inverse(new CholeskyDecomposition(m).lowerTriangularMatrix);
      const reduced = root.mmul(k).mmul(root.transpose());
      const all = new EigenvalueDecomposition(reduced, { assumeSymmetric: true }).realEigenvalues;
      const [stiffness, mass] = [k, m].map((matrix) => fromDense(matrix.to2DArray()));
      const [count, low, high] = [1 + Math.floor(n * random()), random(), 1 + 3 * random()];
      expectModes(stiffness, mass, await modes(stiffness, mass, { count }), all.slice(0, count));
      const band = all.filter((value) => value > low && value < high);
      expectModes(stiffness, mass, await modes(stiffness, mass, { hz: [hzOf(low), hzOf(high)] }), band);
    }
  });

  test.each([
    [K, M, {}, 'invalid-option', /count.*hz/],
    [K, M, { count: 0 }, 'invalid-option', /count/],
    [K, M, { count: 344 }, 'invalid-option', /343 rows/],
    [K, M, { hz: [2, 1] }, 'invalid-option', /low ≤ high/],
    [K, M, { hz: [0, 1], maxCount: 10 }, 'too-large', /343 modes/],
    [K, identity(3), { count: 1 }, 'invalid-matrix', /M has 3 rows/],
    [K, undefined, { count: 1 }, 'invalid-matrix', /M must be a CSR/],
    [identity(2), diagonalOf([0, 0]), { count: 1 }, 'invalid-matrix', /M is zero/],
    [identity(2), diagonalOf([1, -1]), { count: 1 }, 'invalid-matrix', /M\[1, 1\] is -1/],
    [identity(2), fromDense(list(2, (i) => [1 + i, 2 - i])), { count: 1 }, 'invalid-matrix', /semidefinite/],
    [fromDense(list(2, (i) => [1, i])), identity(2), { count: 1 }, 'not-symmetric', /K\[0, 1\].*triangle/],
    [K, M, { count: 1, signal: AbortSignal.abort() }, 'aborted', /aborted/],
  ])('refuses bad input %#', async (stiffness, mass, options, code, message) => {
    await expect(modes(stiffness, mass, options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });
});

describe.skipIf(!hasData)('modes of public models', () => {
  test('shaft, whose M is singular, to the last digits', async () => {
    // The Rayleigh quotients of LAPACK's eigenvectors, in rational arithmetic.
    const known = [3168.867748209524, 126317.21896037298, 1001052.0180167016, 3875384.327202108, 10637008.651388954];
    const result = await modes(await dataMatrix('shaft_K'), await dataMatrix('shaft_M'), { count: 5 });
    expect(result).toMatchObject({ certain: true, converged: true });
    for (const [k, value] of known.entries()) expect(result.values[k] / value).toBeCloseTo(1, 9);
  });
});
