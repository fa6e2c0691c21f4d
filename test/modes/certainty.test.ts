import { describe, expect, test, vi } from 'vitest';
import { Pencil } from '../../src/eigen/pencil.js';
import { modes } from '../../src/modes/modes.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomSource } from '../../src/support/random.js';
import {
  bendingBeam,
  chainEntries,
  diagonalOf,
  expectModes,
  freeGrid,
  freeGridValues,
  hzOf,
  symmetricFrom,
} from '../helpers/pencils.js';
import { agree, randomPencil, randomQuestion } from '../helpers/random-pencil.js';
import { list, withSpectrum } from '../helpers/spectrum.js';

/** Of a chain of n unit masses and springs, with one more spring from its first mass to the ground. */
const heldChainValues = (n) => list(n, (j) => 4 * Math.sin(((2 * j + 1) * Math.PI) / (4 * n + 2)) ** 2);

function expectValues(result, expected, unit = 0) {
  expect(result, result.message).toMatchObject({ certain: true, converged: true });
  expect(agree(result.values, expected, unit), `${result.values}`).toBe(true);
}

/** The result of a search, with the factors that it made and the vectors that it solved for. */
async function withCosts(search) {
  const costs = { factors: 0, solves: 0 };
  const { factorAt } = Pencil.prototype;
  const spy = vi.spyOn(Pencil.prototype, 'factorAt').mockImplementation(async function (...given) {
    const inverse = await factorAt.apply(this, given);
    costs.factors++;
    const solve = (vectors, pacer) => {
      costs.solves += vectors.length;
      return inverse.solve(vectors, pacer);
    };
    return { ...inverse, solve };
  });
  const result = await search().finally(() => spy.mockRestore());
  return { result, ...costs };
}

test('random pencils get the right modes or no certainty, and nearly all get both', async () => {
  const seeds = list(80, (seed) => seed);
  let earned = 0;
  for (const seed of seeds) {
    const pencil = randomPencil(seed, 24);
    const { options, expected } = randomQuestion(pencil, 1e6 + seed);
    const { values, certain } = await modes(pencil.K, pencil.M, options);
    if (!certain) continue;
    expect(agree(values, expected, pencil.unit), `seed ${seed}: ${pencil.traits}`).toBe(true);
    earned++;
  }
  expect(earned).toBeGreaterThanOrEqual(0.95 * seeds.length);
});

describe("a band's ends", () => {
  test('may coincide', async () => {
    const [K, M, known] = [freeGrid(30, 1), identity(30), freeGridValues(30, 1)];
    for (const value of known) {
      expectModes(K, M, await modes(K, M, { hz: [hzOf(value), hzOf(value)] }), [value]);
      expectModes(K, M, await modes(K, M, { hz: [hzOf(value + 1e-9), hzOf(value + 1e-9)] }), []);
    }
  });

  const beam = (elements, fixed) => bendingBeam(elements, { EI: 2100, density: 2, fixed });
  const known = [115.38, 318.06, 623.52];

  test.each([
    [100, true],
    [2000, false],
    [5000, false],
  ])('hold the modes of a free beam of %i elements', async (elements, certain) => {
    const { K, M } = beam(elements);
    const result = await modes(K, M, { hz: [1, 700] });
    expect(result.frequencies.map((hz, k) => Math.abs(hz / known[k] - 1) < 0.01)).toEqual([true, true, true]);
    expect(result.certain).toBe(certain);
    if (!certain) expect(result.message).toMatch(/rounding of K's entries hides frequencies below/);
    expect((await modes(K, M, { hz: [0, 1] })).values).toHaveLength(2);
  });

  test.each([{ count: 1 }, { count: 4 }, { hz: [1, 700] }, { hz: [0, 10] }])(
    'do not take the modes of too fine a cantilever for zeros: %j',
    async (options) => {
      const { K, M } = beam(4000, [0, 1]);
      expect(await modes(K, M, options)).toMatchObject({ certain: false, message: expect.stringMatching(/rounding/) });
    },
  );
});

describe('a singular M', () => {
  test.each([
    [1, 1],
    [-1, 1],
    [1e10, 1e-10],
    [1e3, 1e-10],
  ])('gives double multipliers of size %d no modes, beside a mass of %d', async (a, mass) => {
    const ties = [50, 51].flatMap((row) => [
      [row, 0, a],
      [row, row, -a],
    ]);
    const K = symmetricFrom(52, [...chainEntries(50, 1e10), ...ties, [50, 51, a]]);
    const M = diagonalOf([mass, ...list(49, () => 1), 0, 0]);
    const known = heldChainValues(49).map((value) => 1e10 * value);
    expectValues(await modes(K, M, { count: 5 }), known.slice(0, 5));
    expectValues(await modes(K, M, { hz: [0, hzOf(0.95e10)] }), known.slice(0, 16));
  });

  test.each([17, 14])('has its mechanisms left out, also in entries of %i digits', async (digits) => {
    const written = (A) => ({ ...A, values: A.values.map((value) => Number(value.toPrecision(digits))) });
    const turned = (entry) =>
      written(
        withSpectrum(
          list(60, (k) => (k < 5 ? 0 : entry(k))),
          3,
          3,
        ),
      );
    const [K, M] = [turned((k) => k * k), turned((k) => k)];
    for (const options of [{ count: 8 }, { hz: [0, hzOf(12.5)] }]) {
      const result = await modes(K, M, options);
      expectValues(
        result,
        list(8, (k) => 5 + k),
      );
      expect(result.message).toContain('on 5 vectors: these mechanisms are left out');
    }
    expect((await modes(K, M, { count: 60 })).values).toHaveLength(55);
  });

  test.each([1e17, 1e20, 1e30])('does not pass off a massless link of %d as a mechanism', async (link) => {
    const K = symmetricFrom(22, [...chainEntries(22), [0, 0, 1], ...chainEntries(2, link, 10)]);
    const result = await modes(K, diagonalOf(list(22, (i) => +(i < 10 || i > 11))), { count: 2 });
    expect(result).toMatchObject({ certain: false, message: expect.not.stringContaining('mechanism') });
  });

  test('does not hide an eigenvalue far below 0', async () => {
    const K = symmetricFrom(3, [...list(2, (i) => [i, i, 1]), [2, 0, 1], [2, 2, 1e-9]]);
    expectValues(await modes(K, diagonalOf([1, 1, 0]), { count: 2 }), [1 - 1e9, 1]);
  });
});

test.each([
  [100, 1.5],
  [3000, 1.5],
  [3000, 1.9999],
])('an indefinite M of %i rows with %d on its diagonal is refused', async (n, diagonal) => {
  const K = freeGrid(n, 1, (end) => +end);
  await expect(
    modes(add(1, K, 1, identity(n)), add(1, K, diagonal - 2, identity(n)), { count: 3 }),
  ).rejects.toMatchObject({
    code: 'invalid-matrix',
    message: expect.stringMatching(/semidefinite.*buckling/),
  });
});

describe('right values are called converged', () => {
  test('beside masses that nothing holds', async () => {
    const K = symmetricFrom(80, [...chainEntries(50), [0, 0, 1]]);
    const known = [...list(30, () => 0), ...heldChainValues(50)];
    expectModes(K, identity(80), await modes(K, identity(80), { count: 35 }), known.slice(0, 35));
  });

  test.each([1e-9, 1e-8, 1e-7, 1e-6])('in clusters of width %d', async (width) => {
    const random = randomSource(1);
    const known = list(150, (k) => (1 + Math.floor(k / 30)) * (1 + width * random())).sort((a, b) => a - b);
    const K = withSpectrum(known, 2, 3);
    expectModes(K, identity(150), await modes(K, identity(150), { count: 70 }), known.slice(0, 70));
  });

  test('with a stiffness as M', async () => {
    const M = symmetricFrom(400, [...chainEntries(400), [0, 0, 1]]);
    const known = heldChainValues(400).map((value) => 1 / value);
    expectValues(await modes(identity(400), M, { count: 10 }), known.reverse().slice(0, 10));
  });
});

describe('the work', () => {
  const chains = (copies, n, stiffness, ground) =>
    symmetricFrom(
      copies * n,
      list(copies, (c) => [...chainEntries(n, stiffness(c), n * c), [n * c, n * c, ground * stiffness(c)]]).flat(),
    );

  test.each([0, 1])('does not grow with the copies of the last value: 3000 chains on springs of %i', async (ground) => {
    const K = chains(3000, 3, () => 1, ground);
    const { result, factors, solves } = await withCosts(() => modes(K, identity(9000), { count: 5 }));
    expectValues(
      result,
      list(5, () => ground * heldChainValues(3)[0]),
      1e-3,
    );
    expect(factors).toBeLessThan(10);
    expect(solves).toBeLessThan(100);
  });

  test('is no more for repeated values than for distinct ones', async () => {
    const search = (K) => withCosts(() => modes(K, identity(K.rows), { count: 70 }));
    const [same, distinct] = [
      await search(chains(30, 40, () => 1, 1)),
      await search(chains(30, 40, (c) => 1 + c / 4, 1)),
    ];
    expectValues(
      same.result,
      list(70, (k) => heldChainValues(40)[Math.floor(k / 30)]),
    );
    expect(same.solves).toBeLessThan(1.5 * distinct.solves);
  });

  test('is small for the lowest of very many negative values', async () => {
    const [K, M] = [add(-1, freeGrid(38, 2), 0, identity(1444)), identity(1444)];
    const { result, factors, solves } = await withCosts(() => modes(K, M, { count: 3 }));
    expectModes(
      K,
      M,
      result,
      freeGridValues(38, 2)
        .map((value) => -value)
        .reverse()
        .slice(0, 3),
    );
    expect(result.message).toContain('K is not positive semidefinite');
    expect(factors).toBeLessThan(20);
    expect(solves).toBeLessThan(300);
  });
});
