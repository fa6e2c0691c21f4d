import { describe, expect, test } from 'vitest';
import { sweep } from '../../src/quadratic/index.js';
import { add } from '../../src/sparse/csr.js';
import { chainModel, collect, denseEigenvalues, diagonalMatrix, mismatch, within } from '../helpers/quadratic.js';

const ROUTES = ['projection', 'reduced', 'paper'];

test.each(ROUTES)('terms in M, KE and KR are swept with one set-up, by the route %s', async (route) => {
  const [plain, other] = [chainModel(12), chainModel(12, 2)];
  const model = {
    ...plain,
    M: [{ matrix: plain.M }, { matrix: other.M, scale: 'm' }],
    KE: [
      { matrix: plain.KE, scale: 2 },
      { matrix: other.Kg, scale: 'mu' },
    ],
    KR: [{ matrix: plain.KR, scale: 'mu' }],
    parameters: { m: 9, unused: 1 },
  };
  const region = { reMin: -2, reMax: 2, imMin: 5, imMax: 14 };
  const spectra = await collect(sweep(model, { region, route, sweep: { m: [0, 0.2], mu: [0, 3] } }));
  expect(spectra.map(({ omega, parameters }) => [omega, parameters])).toEqual(
    [0, 0.2].flatMap((m) => [0, 3].map((mu) => [5, { m, mu }])),
  );
  for (const {
    parameters: { m, mu },
    eigenvalues,
    counts,
  } of spectra) {
    const summed = {
      ...plain,
      M: add(1, plain.M, m, other.M),
      KE: add(2, plain.KE, mu, other.Kg),
      KR: add(mu, plain.KR, 0, plain.KR),
    };
    expect(mismatch(eigenvalues, within(region, denseEigenvalues(summed, 5)))).toBeLessThan(1e-8);
    expect([eigenvalues.length > 1, counts.setups]).toEqual([true, 1]);
  }
});

describe.each(ROUTES)('a semidefinite M, by the route %s', (route) => {
  const region = { reMin: -1, reMax: 1, imMin: 0.05, imMax: 0.3 };
  const chain = (n, entry) =>
    Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(Math.abs(i - j), i)));
  const springs = (n) => chain(n, (offset) => [2, -1][offset] ?? 0);
  const found = async (model) => {
    const [{ eigenvalues, covered }] = await collect(sweep(model, { region, route, omega: 0 }));
    expect(covered).toBe(true);
    return eigenvalues;
  };
  const roots = (count, frequency) =>
    within(
      region,
      Array.from({ length: count }, (_, k) => ({ re: 0, im: frequency(k + 1) })),
    );

  test('every other node has no mass', async () => {
    const M = diagonalMatrix(Array.from({ length: 121 }, (_, i) => i % 2));
    const expected = roots(60, (j) => Math.SQRT2 * Math.sin((j * Math.PI) / 122));
    expect(mismatch(await found({ M, KE: springs(121) }), expected)).toBeLessThan(1e-9);
  });

  test('bars with one point of integration, whose M is singular though its diagonal is not', async () => {
    const end = (i) => (i === 0 || i === 30 ? 0.5 : 1);
    const M = chain(31, (offset, i) => [end(i) / 2, 1 / 4][offset] ?? 0);
    const KE = chain(31, (offset, i) => [2 * end(i), -1][offset] ?? 0);
    expect(
      mismatch(
        await found({ M, KE }),
        roots(29, (j) => 2 * Math.tan((j * Math.PI) / 60)),
      ),
    ).toBeLessThan(1e-9);
  });
});

const [I, region] = [diagonalMatrix([1, 1]), { reMin: -1, reMax: 1, imMin: 0, imMax: 9 }];

test('modes keep their numbers where they cross, along each of two axes', async () => {
  const model = { M: I, KE: [{ matrix: diagonalMatrix([1, 4]) }, { matrix: diagonalMatrix([1, 0]), scale: 'k' }] };
  const spectra = await collect(sweep(model, { region, omega: [0, 1], sweep: { k: [2.9, 3.1] } }));
  expect(spectra.map(({ eigenvalues }) => eigenvalues.map(({ mode }) => mode).join())).toEqual([
    '1,2',
    '2,1',
    '1,2',
    '2,1',
  ]);
});

test.each([
  [{ M: [{ matrix: I }, { matrix: I, scale: 'm' }] }, { m: [-2, 0, 5] }, /semidefinite, but at m = -2 /],
  [
    {
      M: [
        [0, 1],
        [1, 1],
      ],
    },
    {},
    /M\[0, 0\] is 0 in a row that has entries/,
  ],
  [{ KR: [{ matrix: I, scale: 'constructor' }] }, {}, /constructor has no value/],
  [{ KR: [{ matrix: I }, { matrix: [[1]] }] }, {}, /term 2 of KR is 1×1/],
  [{ KR: [{ matrix: I, factor: 2 }] }, {}, /must be \{ matrix, scale \}/],
  [{ KR: [{ matrix: I, scale: 'mu' }] }, { mu: [] }, /one or more finite numbers/],
  [{ parameters: { omega: 1 } }, {}, /needs another name/],
])('a bad sum or sweep is named: %#', (change, swept, message) =>
  expect(collect(sweep({ M: I, KE: I, ...change }, { region, sweep: swept }))).rejects.toThrow(message),
);

test('an undamped model with friction has some 50 eigenvalues found in one disc', async () => {
  const { M, KE, KR } = chainModel(120);
  const model = { M, KE: add(1e-3, KE, 0, KE), KR };
  const wide = { reMin: -0.5, reMax: 0.5, imMin: 0.5, imMax: 5.5 };
  const [{ eigenvalues, shifts, counts }] = await collect(sweep(model, { region: wide }));
  const expected = within(wide, denseEigenvalues(model, 1));
  expect([expected.length > 45, shifts.length, counts.shiftedSolves]).toEqual([true, 1, 0]);
  expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-7);
});
