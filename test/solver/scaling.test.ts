import { expect, test } from 'vitest';
import { fromDense } from '../../src/sparse/build.js';
import { transpose } from '../../src/sparse/csr.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { equilibrateGeneral, scaleMatrix } from '../../src/sparse/scaling.js';
import { randomSparse } from '../helpers/factor.js';

const entry = (random) => (random() - 0.5) * 10 ** (160 * random() - 80);

function rowNorms({ rows, rowPtr, values }) {
  const nonempty = Array.from({ length: rows }, (_, i) => values.slice(rowPtr[i], rowPtr[i + 1])).filter(
    (row) => row.length,
  );
  return nonempty.map((row) => Math.max(...row.map(Math.abs)));
}

test('symmetric scaling gives every row max-norm 1, and an exactly symmetric matrix', () => {
  for (let seed = 0; seed < 200; seed++) {
    const { A } = randomSparse(seed, 20, { entry, diagonal: (seed % 3) / 2, density: 0.1 });
    const s = equilibrate(A);
    const scaled = scaleMatrix(A, s, s);
    expect(s.every((value) => value > 0 && value < Infinity)).toBe(true);
    expect(rowNorms(scaled).filter((size) => !(Math.abs(size - 1) < 1e-14))).toEqual([]);
    expect(transpose(scaled).values).toEqual(scaled.values);
    expect(scaled.colIdx).toBe(A.colIdx);
  }
});

test('a definite matrix gets a unit diagonal', () => {
  expect([
    ...equilibrate(
      fromDense([
        [4, 1000],
        [1000, 2 ** 40],
      ]),
    ),
  ]).toEqual([0.5, 2 ** -20]);
});

test('a tiny regularisation does not flatten the rest of a saddle point matrix', () => {
  expect([
    ...equilibrate(
      fromDense([
        [-1e-12, 1, 1],
        [1, 1, 0],
        [1, 0, 1],
      ]),
    ),
  ]).toEqual([1, 1, 1]);
});

test('a small definite block of a saddle point matrix gets a unit diagonal', () => {
  const A = fromDense([
    [0, 1, -1],
    [1, 2 ** -12, 0],
    [-1, 0, 2 ** -4],
  ]);
  expect([...equilibrate(A)]).toEqual([1 / 64, 64, 4]);
});

test('scales do not run away along a path with a zero diagonal', () => {
  const link = (i, j) => (Math.abs(i - j) !== 1 ? 0 : Math.min(i, j) % 2 ? 1 : 1e-10);
  const s = equilibrate(
    fromDense(Array.from({ length: 200 }, (_, i) => Array.from({ length: 200 }, (_, j) => link(i, j)))),
  );
  expect(Math.max(...s) / Math.min(...s)).toBeLessThan(1e16);
});

test('the ends of the range of f64 scale to 1', () => {
  const A = fromDense([
    [5e-324, 0],
    [0, -1.7e308],
  ]);
  const s = equilibrate(A);
  expect([...scaleMatrix(A, s, s).values]).toEqual([expect.closeTo(1, 12), expect.closeTo(-1, 12)]);
});

test('general scaling brings every row and column into [1/2, 1]', () => {
  for (let seed = 0; seed < 100; seed++) {
    const { A } = randomSparse(seed, 20, { entry, symmetric: false, density: 0.1 });
    const { row, column } = equilibrateGeneral(A);
    const scaled = scaleMatrix(A, row, column);
    const norms = [...rowNorms(scaled), ...rowNorms(transpose(scaled))];
    expect(norms.filter((size) => !(size >= 0.5 && size < 1 + 1e-14))).toEqual([]);
  }
});
