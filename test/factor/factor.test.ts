import { describe, expect, test } from 'vitest';
import { factor, fromDense, fromTriplets, schurComplement, submatrix, transpose } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { complexResidual, entriesOf, inverted, KINDS, randomOfKind, toDense } from '../helpers/complex.js';
import { gradedCase } from '../helpers/graded.js';
import { assemble, freeGrid, grid, gridNegatives, mapEntries, ones } from '../helpers/problems.js';

const complexB = (n, seed = 1) => ({ re: randomVector(n, seed, -1, 1), im: randomVector(n, seed + 1, -1, 1) });
const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe.each(KINDS)('a %s matrix', (kind) => {
  const hasInertia = kind === 'real symmetric' || kind === 'Hermitian';

  test('has the solution, determinant and inverse diagonal of dense elimination', async () => {
    for (let seed = 1; seed <= 12; seed++) {
      const A = randomOfKind(kind, [1, 2, 7, 40][seed % 4], seed, (seed % 3) / 2.5);
      const [F, { inverse, log, phase }, b] = [await factor(A), inverted(toDense(A)), complexB(A.rows)];
      expect(complexResidual(A, F.solve(b), b)).toBeLessThan(1e-11);
      if (A.rows > 1) {
        expect(F.logDeterminant()).toEqual({
          log: expect.closeTo(log, 9),
          sign: hasInertia ? Math.round(phase[0]) : undefined,
        });
        expect(F.inertia?.certain).toBe(hasInertia ? true : undefined);
      }
      const found = entriesOf(await F.inverseDiagonal());
      expect(
        distance(
          found.flat(),
          inverse.flatMap((row, i) => row[i]),
        ),
      ).toBeLessThan(1e-9);
      F.dispose();
    }
  });

  test('is refactored at once, after an inversion that is under way', async () => {
    const [A, b] = [randomOfKind(kind, 30, 1), complexB(30)];
    const B = mapEntries(A, (i, j, value) => value * Math.cos(i + j));
    const F = await factor(A);
    const [before, pending] = [await F.inverseDiagonal(), F.inverseDiagonal()];
    F.refactor(B.values, B.imag);
    expect(complexResidual(B, F.solve(b), b)).toBeLessThan(1e-11);
    expect(await pending).toEqual(before);
  });

  test('has a Schur complement, whose inverse is a part of its own', async () => {
    const A = randomOfKind(kind, 30, 2);
    const { inverse } = inverted(toDense(A));
    for (const rows of [[17, 3, 29, 4], [...inverse.keys()].filter((i) => i % 4 > 0).reverse(), [...inverse.keys()]]) {
      const S = await schurComplement(A, rows);
      const expected = rows.flatMap((i) => rows.flatMap((j) => inverse[i][j]));
      expect(distance(inverted(toDense(S)).inverse.flat(2), expected)).toBeLessThan(1e-10);
      if (kind.endsWith(' symmetric')) expect(transpose(S)).toEqual(S);
    }
  });
});

test.each([0, 3.9])(
  'the inverse diagonal and determinant of a grid less %d·I are those of its eigenvectors',
  async (shift) => {
    const m = 100;
    const F = await factor(grid(m, shift));
    const angles = Array.from({ length: m }, (_, k) => ((k + 1) * Math.PI) / (m + 1));
    const sum = (term) =>
      angles
        .flatMap((a) => angles.map((b) => term(a, b, 4 - shift - 2 * Math.cos(a) - 2 * Math.cos(b))))
        .reduce((s, t) => s + t);
    const negative = gridNegatives(m, shift);
    expect(F.inertia).toEqual({ negative, zero: 0, positive: m * m - negative, certain: true });
    expect(F.logDeterminant().log).toBeCloseTo(
      sum((_a, _b, value) => Math.log(Math.abs(value))),
      6,
    );
    const found = await F.inverseDiagonal();
    for (const [i, j] of [
      [0, 0],
      [49, 50],
      [13, 77],
      [99, 31],
    ]) {
      const expected = sum(
        (a, b, value) => ((2 / (m + 1)) * Math.sin((i + 1) * a) * Math.sin((j + 1) * b)) ** 2 / value,
      );
      expect(found[m * i + j] / expected).toBeCloseTo(1, 7);
    }
  },
);

test('each entry of x is right however A is scaled', async () => {
  for (const { A, b, inertia, errorOf } of Array.from({ length: 150 }, (_, seed) => gradedCase(seed) ?? []).flat()) {
    const F = await factor(A);
    expect([F.inertia, errorOf(F.solve(b)) < 1e-8]).toEqual([{ ...inertia, certain: true }, true]);
    F.dispose();
  }
});

test('rows and columns of an unsymmetric matrix may be scaled apart', async () => {
  for (let seed = 0; seed < 20; seed++) {
    const C = randomOfKind('real unsymmetric', 20, seed, 0.5);
    const [r, c] = [0, 1].map((k) => randomVector(20, 2 * seed + k, -16, 16).map((power) => 10 ** power));
    const F = await factor(mapEntries(C, (i, j, value) => r[i] * value * c[j]));
    const x = F.solve(times(C, ones(20)).map((value, i) => r[i] * value));
    expect(
      distance(
        x.map((value, j) => value * c[j]),
        ones(20),
      ),
    ).toBeLessThan(1e-9);
  }
});

test('a solve writes to out, which may be b', async () => {
  const [A, b] = [grid(9, 1.3), randomVector(81, 1)];
  const [F, x] = [await factor(A), b.slice()];
  expect(F.solve(x, x)).toBe(x);
  expect(residualOf(A, x, b)).toBeLessThan(1e-13);
  expect(F.solve([...b])).toEqual(x);
  expect(distance(entriesOf(F.solve({ re: b })).flat(), entriesOf(x).flat())).toBe(0);
});

test("new values come in the order of the caller's entries, and bad ones change nothing", async () => {
  const A = { rows: 2, cols: 2, rowPtr: [0, 3, 5], colIdx: [1, 0, 0, 1, 0], values: [1, 1, 1, 3, 1] };
  const pending = factor(A);
  A.values.fill(0);
  const F = await pending;
  expect(distance(F.solve([3, 4]), [1, 1])).toBeLessThan(1e-15);
  F.refactor([2, 4, 1, -1, 2]);
  expect(() => F.refactor([2, 4, 1, -1, 3])).toThrow(refusal('not-symmetric', /factor anew/));
  expect(() => F.refactor([2, 4, 1, -1])).toThrow(refusal('invalid-matrix', /has 4 entries, but A has 5/));
  expect(() => F.refactor([2, 4, Number.NaN, -1, 2])).toThrow(refusal('invalid-matrix', /values\[2\] is NaN/));
  expect(distance(F.solve([7, 1]), [1, 1])).toBeLessThan(1e-15);
  expect(F.logDeterminant()).toEqual({ sign: -1, log: expect.closeTo(Math.log(9), 12) });
});

test('a matrix with imaginary parts of zero is real until they change', async () => {
  const A = grid(5, 1);
  const F = await factor({ ...A, imag: A.values.map(() => 0) });
  expect([residualOf(A, F.solve(ones(25)), ones(25)) < 1e-13, F.inertia.negative]).toEqual([true, gridNegatives(5, 1)]);
  F.refactor({ re: A.values, im: A.values });
  expect(complexResidual({ ...A, imag: A.values }, F.solve(complexB(25)), complexB(25))).toBeLessThan(1e-13);
  expect(() => F.solve(ones(25))).toThrow(refusal('unsupported-format', /Give b as \{ re, im \}/));
});

test.each([
  ['symmetric', freeGrid([8, 8]).A],
  ['unsymmetric', mapEntries(freeGrid([8, 8]).A, (i, _, value) => (i + 1) * value)],
  [
    'patterned',
    fromDense([
      [1, 2, 3],
      [1, 0, 0],
      [2, 0, 0],
    ]),
  ],
])('a singular %s matrix is reported, and solved only for b in its range', async (_, A) => {
  const [F, b] = [await factor(A), times(A, randomVector(A.rows, 1))];
  expect([F.singular, F.logDeterminant().log]).toEqual([true, -Infinity]);
  expect(residualOf(A, F.solve(b), b)).toBeLessThan(1e-12);
  const out = ones(A.rows);
  expect(() => F.solve(out, out)).toThrow(refusal('zero-pivot', /singular.*outside its range/));
  expect(out).toEqual(ones(A.rows));
  await expect(F.inverseDiagonal()).rejects.toEqual(refusal('zero-pivot', /no inverse/));
});

test('condensing every other unknown of a long chain leaves a chain', async () => {
  const n = 20_001;
  const A = assemble(n, (put) => {
    for (let i = 0; i < n; i++) put(i, i, 2);
    for (let i = 1; i < n; i++) put(i, i - 1, -1);
  });
  const S = await schurComplement(
    A,
    Array.from({ length: 10_000 }, (_, k) => 2 * k + 1),
  );
  expect(S.values.length).toBe(3 * 10_000 - 2);
  expect(toDense(submatrix(S, [7], [6, 7, 8]))[0].map(([re]) => re)).toEqual(
    [-0.5, 1, -0.5].map((value) => expect.closeTo(value, 14)),
  );
});

test('an empty matrix has a factor', async () => {
  const F = await factor(fromTriplets({ rows: 0, cols: 0, i: [], j: [], values: [] }));
  expect([F.solve([]).length, (await F.inverseDiagonal()).length, F.logDeterminant()]).toEqual([
    0,
    0,
    { sign: 1, log: 0 },
  ]);
});

const A = grid(3, 0);
const disposed = async () => {
  const F = await factor(A);
  F.dispose();
  return F;
};
test.each([
  [() => factor([[1, 2]]), 'invalid-matrix', /square/],
  [() => factor(A, { rtol: 1 }), 'invalid-option', /Unknown option "rtol"/],
  [() => factor(grid(30, 0), { memoryBudget: 1000 }), 'too-large', /complete factor needs/],
  [() => factor(A, { signal: AbortSignal.abort() }), 'aborted', /aborted/],
  [async () => (await factor(A)).solve([1]), 'invalid-vector', /b has length 1/],
  [async () => (await factor(A)).solve(ones(9), new Int32Array(9)), 'invalid-vector', /out must be a Float64Array/],
  [async () => (await factor(A)).solve(complexB(9), ones(9)), 'invalid-vector', /out.re must be/],
  [async () => (await factor([[1e-300]])).solve([1e300]), 'invalid-vector', /overflows/],
  [async () => (await factor(A)).refactor(A.values, A.values), 'invalid-matrix', /A was real/],
  [async () => (await disposed()).solve(ones(9)), 'disposed', /disposed/],
  [async () => (await disposed()).refactor(A.values), 'disposed', /disposed/],
  [() => schurComplement(A, [1, 1]), 'invalid-option', /rows\[1\] repeats/],
  [
    () =>
      schurComplement(
        [
          [1, 1],
          [1, 0],
        ],
        [0],
      ),
    'zero-pivot',
    /singular on the rows/,
  ],
])('bad input %# is refused, with its cause', async (call, code, message) => {
  await expect(call()).rejects.toEqual(refusal(code, message));
});
