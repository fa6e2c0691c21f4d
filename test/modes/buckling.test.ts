import { expect, test } from 'vitest';
import { buckling } from '../../src/index.js';
import { add, identity } from '../../src/sparse/csr.js';
import { length, times } from '../helpers/check.js';
import { bendingBeam, diagonalOf, freeGrid, symmetricFrom } from '../helpers/pencils.js';
import { agree, randomBuckling } from '../helpers/random-pencil.js';
import { list } from '../helpers/spectrum.js';

function expectShapes(K, KG, { factors, vectors, certain, converged, message }, tolerance = 1e-6) {
  expect([certain, converged], message).toEqual([true, true]);
  vectors.forEach((x, k) => {
    const [Kx, Gx] = [times(K, x), times(KG, x)];
    expect(length(Kx.map((entry, i) => entry + factors[k] * Gx[i]))).toBeLessThan(tolerance * length(Kx));
    const products = vectors.map((y, j) => Math.abs(y.reduce((sum, entry, i) => sum + entry * Kx[i], 0) - +(j === k)));
    expect(Math.max(...products)).toBeLessThan(tolerance);
  });
}

test.each([
  [100, -1],
  [100, 1],
  [600, -1],
])("a pinned column of %i elements under a pull of %i has Euler's loads", async (elements, pull) => {
  const { K, KG: pulled } = bendingBeam(elements, { fixed: [0, 2 * elements] });
  const KG = add(pull, pulled, 0, pulled);
  const result = await buckling(K, KG, { count: 5 });
  expectShapes(K, KG, result, 1e-3);
  for (const [k, factor] of result.factors.entries()) expect(factor / ((k + 1) * Math.PI) ** 2).toBeCloseTo(-pull, 4);
});

test('a KG with a zero diagonal, as under shear, has factors in pairs of both signs', async () => {
  const n = 200;
  const KG = symmetricFrom(
    n,
    list(n - 1, (i) => [i, i + 1, 1]),
  );
  const result = await buckling(identity(n), KG, { count: 8 });
  expectShapes(identity(n), KG, result);
  const known = list(4, (k) => 0.5 / Math.cos(((k + 1) * Math.PI) / (n + 1)));
  expect(
    agree(
      result.factors.filter((factor) => factor > 0),
      known,
      0,
    ),
  ).toBe(true);
  expect(agree(result.factors.filter((factor) => factor < 0).map(Math.abs), known, 0)).toBe(true);
});

test('random pencils get their factors, with the signs', async () => {
  for (let seed = 0; seed < 40; seed++) {
    const { K, KG, factors, count } = randomBuckling(seed, 16);
    const result = await buckling(K, KG, { count });
    expectShapes(K, KG, result);
    expect(agree(result.factors.map(Math.abs), factors.slice(0, count).map(Math.abs), 0), `seed ${seed}`).toBe(true);
  }
});

test('says when KG allows fewer factors than were asked for', async () => {
  const result = await buckling(identity(5), diagonalOf([0, 0.5, 0, -0.25, 0]), { count: 4 });
  expect(result).toMatchObject({ factors: [expect.closeTo(-2, 12), expect.closeTo(4, 12)], certain: true });
  expect(result.message).toContain('only 2 of the factors are finite');
});

test('is not certain of a column whose stiffness is lost in rounding', async () => {
  const { K, KG } = bendingBeam(2000, { fixed: [0, 1] });
  expect(await buckling(K, KG, { count: 2 })).toMatchObject({
    certain: false,
    message: expect.stringMatching(/rounding/),
  });
});

test.each([
  [identity(2), identity(2), {}, 'invalid-option', /count: N/],
  [identity(2), identity(2), { count: 3 }, 'invalid-option', /only 2 rows/],
  [identity(2), identity(3), { count: 1 }, 'invalid-matrix', /KG has 3 rows/],
  [identity(2), diagonalOf([0, 0]), { count: 1 }, 'invalid-matrix', /KG is zero/],
  [freeGrid(9, 1), identity(9), { count: 1 }, 'invalid-matrix', /1 within rounding of 0.*rigid-body/],
  [diagonalOf([1, -1]), identity(2), { count: 1 }, 'invalid-matrix', /1 of its eigenvalues are negative/],
  [identity(2), identity(2), { count: 1, memoryBudget: 1 }, 'too-large', /complete factor/],
  [identity(2), identity(2), { count: 1, signal: AbortSignal.abort() }, 'aborted', /aborted/],
])('refuses bad input %#', async (K, KG, options, code, message) => {
  await expect(buckling(K, KG, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
