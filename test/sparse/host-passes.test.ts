import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../src/node/index.js';
import { nodeThreads } from '../../src/node/threads.js';
import { identity } from '../../src/sparse/csr.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { multiplierOf, multiplyingWithMagnitude } from '../../src/sparse/products.js';
import { homeOf, recycle, snapshotOf } from '../../src/sparse/snapshot.js';
import { surveyOf } from '../../src/sparse/survey.js';
import { atOnce } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { startThreads, stopThreads } from '../../src/support/team.js';
import { setThreadProvider } from '../../src/support/threads.js';
import { residualOf, times } from '../helpers/check.js';
import { assemble, grid, ones, scaled } from '../helpers/problems.js';

/** Many slices, with empty rows, and one row that is longer than any of them. */
function ragged(n) {
  const random = randomSource(n);
  return assemble(n, (put) => {
    for (let i = 1; i < n; i++) {
      if (i % 11 === 0) continue;
      put(i, 0, random() - 0.5);
      if (i % 3 > 0) put(i, i, random() - 0.3);
      if (i % 11 > 1) put(i, i - 1, random());
    }
  });
}

/** A diagonally dominant band of so many entries a row, built without sorting. */
function band(n, width) {
  const [rowPtr, colIdx, values] = [new Int32Array(n + 1), new Int32Array(n * width), new Float64Array(n * width)];
  let p = 0;
  for (let i = 0; i < n; rowPtr[++i] = p) {
    for (let j = Math.max(0, i - (width >> 1)); j <= Math.min(n - 1, i + (width >> 1)); j++) {
      colIdx[p] = j;
      values[p++] = i === j ? 2 * width : -1;
    }
  }
  return { rows: n, cols: n, rowPtr, colIdx: colIdx.subarray(0, p), values: values.subarray(0, p) };
}

const A = ragged(40_001);
const rowOf = (i) => [...A.values.subarray(A.rowPtr[i], A.rowPtr[i + 1])];

describe('a survey', () => {
  test('finds the diagonal and the largest entry of each row', () => {
    const { diagonal, maxima, symmetric } = surveyOf(A);
    const own = (i) => rowOf(i)[A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1]).indexOf(i)] ?? 0;
    expect(diagonal.every((value, i) => value === own(i))).toBe(true);
    expect(maxima.every((size, i) => size === Math.max(0, ...rowOf(i).map(Math.abs)))).toBe(true);
    expect(symmetric).toBe(true);
  });

  test('sees a last bit, a few signs or two exchanged entries that break the symmetry', () => {
    const small = grid(6, 0.5);
    const above = [];
    for (let i = 0; i < small.rows; i++)
      for (let p = small.rowPtr[i]; p < small.rowPtr[i + 1]; p++) if (small.colIdx[p] > i) above.push(p);
    const mirrorsAfter = (change, matrix = small) => {
      const values = matrix.values.slice();
      change(values);
      return surveyOf({ ...matrix, values }).symmetric;
    };
    for (const p of above) {
      expect(mirrorsAfter((values) => values.fill(values[p] * (1 + 2 ** -52), p, p + 1))).toBe(false);
      for (const q of above) expect(mirrorsAfter((values) => values.fill(1, p, p + 1).fill(1, q, q + 1))).toBe(false);
    }
    expect(mirrorsAfter((values) => values.set([values[2], values[1]], 1), A)).toBe(false);
    expect(mirrorsAfter((values) => values.fill(0).fill(-0, above[0], above[0] + 1))).toBe(true);
  });
});

test.each([1, 2])('products on %i threads are those of the plain loop, however many share a pass', async (threads) => {
  const xs = Array.from({ length: 19 }, (_, seed) => randomVector(A.rows, seed, -1, 1));
  const ys = await Promise.all(xs.map(multiplierOf(A, threads)));
  for (const [k, x] of xs.entries()) expect(times(A, x).every((value, i) => value === ys[k][i])).toBe(true);
});

test('the sum of a long row is exact with its magnitude, which can allow for the error of a plain loop', () => {
  const n = 2 ** 17;
  const row = {
    rows: 1,
    cols: n,
    rowPtr: Int32Array.of(0, n),
    colIdx: identity(n).colIdx,
    values: new Float64Array(n).fill(0.1),
  };
  const error = Math.abs(times(row, ones(n))[0] - 0.1 * n);
  const [[product], [magnitude]] = atOnce(multiplyingWithMagnitude(row, new Float64Array(n).fill(1), true));
  expect(product).toBe(0.1 * n);
  expect(error).toBeGreaterThan(100 * 2 ** -53 * product);
  expect((2 ** -53 * magnitude) / error).toBeCloseTo(1, 3);
});

describe('a snapshot in a heap', () => {
  beforeAll(() => {
    setThreadProvider({ ...nodeThreads, cores: 2 });
    startThreads(2);
  });
  afterAll(() => {
    stopThreads();
    setThreadProvider(nodeThreads);
  });

  test('gives the same survey, scales and products as the matrix that is streamed', async () => {
    const unaligned = new Int32Array(A.colIdx.length + 1).subarray(1);
    unaligned.set(A.colIdx);
    const copy = snapshotOf({ ...A, colIdx: unaligned });
    const xs = Array.from({ length: 9 }, (_, seed) => randomVector(A.rows, seed, -1, 1));
    const found = async (matrix) => {
      const { diagonal, maxima, ...totals } = surveyOf(matrix);
      const vectors = [diagonal, maxima, equilibrate(matrix), ...(await Promise.all(xs.map(multiplierOf(matrix))))];
      return { totals, bytes: Buffer.concat(vectors.map(({ buffer }) => Buffer.from(buffer))) };
    };
    const [housed, streamed] = [await found(copy), await found(A)];
    expect([Boolean(homeOf(copy)), homeOf(A)]).toEqual([true, undefined]);
    expect([housed.totals, housed.bytes.equals(streamed.bytes)]).toEqual([streamed.totals, true]);
    recycle(copy.rowPtr, copy.colIdx, copy.values);
    expect(homeOf(copy)).toBeUndefined();
  });

  test('follows new values, while other solves borrow memory and give it back', async () => {
    const [matrices, b] = [[0.3, 0.6, 0.9].map((shift) => grid(85, shift)), randomVector(85 * 85, 1)];
    const kept = await createSolver(matrices[0], { preconditioner: 'ldl' });
    for (const [k, matrix] of matrices.entries()) {
      await kept.update(matrix);
      await expect(kept.update(scaled(matrix, Number.NaN))).rejects.toMatchObject({ code: 'invalid-matrix' });
      await solve(matrices[(k + 1) % 3], b, { preconditioner: 'ldl' });
      expect(residualOf(matrix, (await kept.solve(b)).x, b)).toBeLessThan(1e-8);
    }
    kept.dispose();
  });
});

describe('a large matrix', () => {
  const large = band(60_000, 41);

  test('is taken as it was at the call, also with a signal', async () => {
    const [given, b] = [scaled(large, 1), ones(large.rows)];
    const solving = solve(given, b, { signal: new AbortController().signal, preconditioner: 'none' });
    given.values.fill(0);
    expect(residualOf(large, (await solving).x, b)).toBeLessThan(1e-8);
  });

  test('can be aborted while it is checked, which gives x = 0 and the status', async () => {
    const now = performance.now;
    let clock = 0;
    performance.now = () => (clock += 100);
    const result = await solve(large, ones(large.rows), { signal: AbortSignal.abort(), x0: ones(large.rows) }).finally(
      () => {
        performance.now = now;
      },
    );
    expect(result).toMatchObject({ status: 'aborted', residual: 1, iterations: 0 });
    expect([result.x.length, result.x.some(Boolean)]).toEqual([large.rows, false]);
  });
});

test('the memory that one solver gives up does not spoil another, nor its own next matrix', async () => {
  const [matrices, b] = [[0.3, 0.6, 0.9, 1.2].map((shift) => grid(12, shift)), randomVector(144, 1)];
  const kept = await createSolver(matrices[0]);
  for (const matrix of matrices) {
    await kept.update(matrix);
    await expect(kept.update(scaled(matrix, Number.NaN))).rejects.toMatchObject({ code: 'invalid-matrix' });
    for (const other of matrices) expect(residualOf(other, (await solve(other, b)).x, b)).toBeLessThan(1e-8);
    expect(residualOf(matrix, (await kept.solve(b)).x, b)).toBeLessThan(1e-8);
  }
  kept.dispose();
});

test('new values on a pattern whose tiles are laid out already are solved for', async () => {
  const first = band(3000, 41);
  const solver = await createSolver(first, { preconditioner: 'none', backend: 'cpu' });
  const b = randomVector(first.rows, 1);
  for (const coupling of [-1, 0.5, 0, 1.5]) {
    const matrix = { ...first, values: first.values.map((value) => (value < 0 ? coupling : value)) };
    await solver.update(matrix);
    const { x, iterations } = await solver.solve(b);
    expect([residualOf(matrix, x, b) < 1e-8, iterations < 30]).toEqual([true, true]);
  }
  solver.dispose();
});

test('a complete factor solves any number of right-hand sides in one step each', async () => {
  const matrix = grid(20, 0.7);
  const bs = Array.from({ length: 37 }, (_, seed) => randomVector(matrix.rows, seed).fill(0, 0, seed === 5 ? 400 : 0));
  const solver = await createSolver(matrix, { preconditioner: 'ldl' });
  const results = await solver.solveMany(bs);
  solver.dispose();
  expect(results.map(({ iterations }) => iterations)).toEqual(bs.map((_, k) => (k === 5 ? 0 : 1)));
  for (const [k, { x }] of results.entries()) if (k !== 5) expect(residualOf(matrix, x, bs[k])).toBeLessThan(1e-8);
});
