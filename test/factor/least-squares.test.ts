import { readFileSync } from 'node:fs';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import {
  fromDense,
  fromTriplets,
  leastSquares,
  multiply,
  readMatrix,
  submatrix,
  transpose,
} from '../../src/node/index.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { distance, length, residualOf, times } from '../helpers/check.js';
import { entriesOf, randomOfKind, toDense } from '../helpers/complex.js';
import { dataPath, hasData } from '../helpers/data.js';

const realRows = (A) => toDense(A).map((row) => row.map(([re]) => re));

/** The pseudoinverse times b, and the rank. */
function bySvd(rows, b) {
  const svd = new SingularValueDecomposition(new Matrix(rows), { autoTranspose: true });
  const kept = svd.diagonal.filter((value) => value > 1e-13 * svd.diagonal[0]);
  const [U, V] = [svd.leftSingularVectors, svd.rightSingularVectors];
  const weights = kept.map((value, k) => U.getColumn(k).reduce((sum, u, i) => sum + u * b[i], 0) / value);
  return { x: rows[0].map((_, j) => weights.reduce((sum, w, k) => sum + w * V.get(j, k), 0)), rank: kept.length };
}

/** A product of sparse whole-numbered matrices, whose rank is at most `inner`. */
function ofRank(m, n, inner, seed) {
  const next = randomSource(seed);
  const part = (rows, cols) =>
    fromDense(
      Array.from({ length: rows }, () =>
        Array.from({ length: cols }, () => (next() < 0.35 ? Math.floor(9 * next()) - 4 : 0)),
      ),
    );
  return multiply(part(m, inner), part(inner, n));
}

test('x is that of the pseudoinverse, for tall, wide and rank-deficient matrices', async () => {
  for (let seed = 0; seed < 60; seed++) {
    const [m, n, inner] = randomVector(3, seed, 1, 25).map(Math.floor);
    const A = ofRank(m, n, seed % 3 ? inner : 40, seed);
    const b = seed % 2 ? randomVector(m, seed, -1, 1) : times(A, randomVector(n, seed));
    const [found, expected] = [await leastSquares(A, b), bySvd(realRows(A), b)];
    expect([seed, found.status, found.rank]).toEqual([seed, 'converged', expected.rank]);
    expect(distance(found.x, expected.x)).toBeLessThan(1e-9);
    expect(found.residual).toBeCloseTo(residualOf(A, found.x, b), 12);
  }
});

test.each([1e-7, 1e-9, 1e-11])('columns that differ by %d, which AᵀA would lose, are told apart', async (small) => {
  const A = fromDense([
    [1, 1, 1],
    [small, 0, 0],
    [0, small, 0],
    [0, 0, small],
  ]);
  const { x, rank, status } = await leastSquares(A, times(A, [1, 2, 3]));
  expect([rank, status, distance(x, [1, 2, 3]) < 1e-15 / small]).toEqual([3, 'converged', true]);
});

test('a polynomial of degree 13 is fitted in monomials', async () => {
  const A = fromDense(Array.from({ length: 80 }, (_, i) => Array.from({ length: 14 }, (_, j) => (i / 79) ** j)));
  const coefficients = randomVector(14, 1);
  expect(distance((await leastSquares(A, times(A, coefficients))).x, coefficients)).toBeLessThan(1e-5);
});

/** The differences along the edges of an m×m grid, whose null space is the constants. */
function gradient(m) {
  const edges = [...Array(m * m).keys()].flatMap((v) => [
    ...(v % m ? [[v - 1, v]] : []),
    ...(v >= m ? [[v - m, v]] : []),
  ]);
  const [i, j, values] = [edges.flatMap((_, e) => [e, e]), edges.flat(), edges.flatMap(() => [-1, 1])];
  return fromTriplets({ rows: edges.length, cols: m * m, i, j, values });
}

test.each([
  ['by a factor', 60, {}, /complete factor/],
  ['by iteration where no factor fits', 12, { memoryBudget: 1000 }, /minres/],
])('a potential is found from noisy differences %s', async (_, m, options, description) => {
  const G = gradient(m);
  const b = randomVector(G.rows, 1, -1, 1);
  const found = await leastSquares(G, b, options);
  expect(found).toMatchObject({ status: 'converged', description: expect.stringMatching(description) });
  const r = times(G, found.x).map((value, i) => b[i] - value);
  expect(length(times(transpose(G), r)) / length(r)).toBeLessThan(1e-9);
  expect(Math.abs(found.x.reduce((sum, value) => sum + value))).toBeLessThan(1e-9);
});

test.each([
  [7, 4, 9],
  [4, 7, 9],
  [7, 5, 3],
])('a %d×%d matrix of rank up to %d is solved on WebGPU', async (m, n, inner) => {
  const [A, b] = [ofRank(m, n, inner, 5), randomVector(m, 1)];
  const { x, status, backend } = await leastSquares(A, b, { backend: 'webgpu' });
  expect([status, backend, distance(x, bySvd(realRows(A), b).x) < 1e-7]).toEqual(['converged', 'webgpu', true]);
});

test('a complex system is solved with the conjugate transpose', async () => {
  const A = submatrix(randomOfKind('complex general', 9, 1), [...Array(9).keys()], [0, 1, 2, 3, 1]);
  const b = { re: randomVector(9, 1), im: randomVector(9, 2) };
  const rows = toDense(A).flatMap((row) => [row.flatMap(([re, im]) => [re, -im]), row.flatMap(([re, im]) => [im, re])]);
  const { x, rank } = await leastSquares(A, b);
  expect([rank, distance(entriesOf(x).flat(), bySvd(rows, entriesOf(b).flat()).x) < 1e-12]).toEqual([4, true]);
});

test.skipIf(!hasData)('a linear programme is solved tall and wide', async () => {
  const tall = await readMatrix(readFileSync(dataPath('other-matrices', 'lp_e226_transposed.mtx.gz')));
  const b = randomVector(tall.rows, 1);
  const { x } = await leastSquares(tall, b);
  const fitted = times(tall, x);
  // The fit is the part of b in the range, and so the shortest vector with b's products with the columns.
  expect(distance((await leastSquares(transpose(tall), times(transpose(tall), b))).x, fitted)).toBeLessThan(1e-10);
  expect(distance(times(transpose(tall), fitted), times(transpose(tall), b))).toBeLessThan(1e-12);
});

test('nothing to fit, an abort and bad input', async () => {
  expect(await leastSquares([[0, 0]], [1])).toMatchObject({ x: new Float64Array(2), status: 'converged', rank: 0 });
  expect(await leastSquares([[1], [2]], [0, 0])).toMatchObject({ status: 'converged', residual: 0 });
  expect((await leastSquares(gradient(5), randomVector(40, 1), { signal: AbortSignal.abort() })).status).toBe(
    'aborted',
  );
  await expect(leastSquares([[1, 2]], [1, 2])).rejects.toThrow(/b has length 2, but the matrix has 1 rows/);
  await expect(leastSquares([[1]], [1], { method: 'cg' })).rejects.toThrow(/Unknown option "method"/);
});
