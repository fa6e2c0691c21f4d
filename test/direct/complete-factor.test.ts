import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { symmetricEigen } from '../../src/dense/eigen.js';
import { factorise } from '../../src/direct/factorise.js';
import { planSpans } from '../../src/direct/spans.js';
import { analyse, bytesBesideFronts, bytesNeeded } from '../../src/direct/symbolic.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { solve } from '../../src/node/index.js';
import { orderMatrix } from '../../src/ordering/ordering.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { doubled, signOf } from '../../src/sparse/doubled.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { scaleMatrix } from '../../src/sparse/scaling.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { startThreads } from '../../src/support/team.js';
import { distance, length, residualOf, times } from '../helpers/check.js';
import { dataMatrix, dataPath, hasData } from '../helpers/data.js';
import {
  assemble,
  diag,
  grid,
  gridNegatives,
  mapEntries,
  ones,
  saddlePoint,
  withSpectrum,
} from '../helpers/problems.js';

const pacer = new Pacer();
const analysed = async (A) => analyse(A, await orderMatrix(A, 'amd', true, pacer), pacer);
const factored = async (A, options = {}) => factorise(A, await analysed(A), { pacer, ...options });
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
const vectors = (n, count) => Array.from({ length: count }, (_, seed) => randomVector(n, seed, -1, 1));

async function solved(F, B, options = {}) {
  const X = B.map((b) => b.slice());
  await F.solve(X, pacer, options);
  return X;
}

async function expectExact(A, negative, F = undefined) {
  F ??= await factored(A);
  expect(F.inertia).toEqual({ negative, zero: 0, positive: A.rows - negative, certain: true });
  for (const B of [vectors(A.rows, 1), vectors(A.rows, 5)]) {
    for (const [j, x] of (await solved(F, B)).entries()) expect(residualOf(A, x, B[j])).toBeLessThan(1e-9);
  }
  return F;
}

function dense({ rows: n, rowPtr, colIdx, values }) {
  const a = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) a[i * n + colIdx[p]] = values[p];
  return a;
}

/** Nodes of 1 to 3 rows, coupled at random. The given share of the diagonal is zero. */
function randomSparse(nodes, seed, zeros) {
  const next = randomSource(seed);
  const starts = [0];
  for (let v = 0; v < nodes; v++) starts.push(starts[v] + 1 + Math.floor(3 * next() ** 2));
  return assemble(starts[nodes], (put) => {
    const couple = (u, v) => {
      for (let i = starts[u]; i < starts[u + 1]; i++) {
        for (let j = starts[v]; j < starts[v + 1] && j <= i; j++) {
          if (i !== j || next() >= zeros) put(i, j, 2 * next() - 1);
        }
      }
    };
    for (let v = 0; v < nodes; v++) {
      for (let u = 0; u <= v; u++) if (u >= v - 1 || next() < 2.5 / nodes) couple(v, u);
    }
  });
}

/** The Laplacian of the graph of a grid. */
function graphLaplacian(m, dimensions) {
  return assemble(m ** dimensions, (put) => {
    for (let i = 0; i < m ** dimensions; i++) {
      for (let step = 1; step < m ** dimensions; step *= m) {
        if (Math.floor(i / step) % m === 0) continue;
        put(i, i, 1);
        put(i - step, i - step, 1);
        put(i, i - step, -1);
      }
    }
  });
}

/** A lattice of m³ joints with a bar between any two of a cell, held nowhere. */
function freeTruss(m) {
  const place = (v) => [v % m, Math.floor(v / m) % m, Math.floor(v / m / m)];
  return assemble(3 * m ** 3, (put) => {
    for (let v = 0; v < m ** 3; v++) {
      for (let u = 0; u < v; u++) {
        const bar = place(v).map((x, d) => x - place(u)[d]);
        if (bar.some((x) => Math.abs(x) > 1)) continue;
        const strain = [u, v].flatMap((w) => bar.map((x, d) => [3 * w + d, (w === u ? -x : x) / Math.hypot(...bar)]));
        for (const [i, a] of strain) for (const [j, b] of strain) if (j <= i) put(i, j, a * b);
      }
    }
  });
}

/** A grid with constraints on separate unknowns, each stated again with another factor. */
function repeatedConstraints(m, count) {
  const { rows: n, rowPtr, colIdx, values } = grid(m, 0);
  const next = randomSource(1);
  return assemble(n + 2 * count, (put) => {
    for (let i = 0; i < n; i++)
      for (let p = rowPtr[i]; p < rowPtr[i + 1] && colIdx[p] <= i; p++) put(i, colIdx[p], values[p]);
    for (let k = 0; k < count; k++) {
      for (const j of [5 * k, 5 * k + 1, 5 * k + 3]) {
        const weight = 0.5 + next();
        put(n + k, j, weight);
        put(n + count + k, j, 0.3 * weight);
      }
    }
  });
}

describe('the analysis', () => {
  /** The count of each column of L, by elimination on a dense pattern. */
  function columnCounts(A, order) {
    const [n, a] = [A.rows, dense(A)];
    const filled = Array.from(order, (i) => Array.from(order, (j) => a[i * n + j] !== 0));
    return filled.map((column, k) => {
      const below = column.flatMap((entry, i) => (entry && i > k ? i : []));
      for (const i of below) for (const j of below) filled[i][j] = true;
      return below.length;
    });
  }

  test('counts entries and flops as a dense elimination does', async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const A = randomSparse(4 * seed, seed, seed % 2 ? 0 : 0.5);
      const given = await orderMatrix(A, seed % 3 ? 'amd' : 'natural', true, pacer);
      const { entries, flops, order } = await analyse(A, given, pacer);
      const counts = columnCounts(A, order);
      expect(entries).toBe(counts.reduce((sum, c) => sum + c));
      expect(flops).toBe(counts.reduce((sum, c) => sum + c * (c + 2), 0));
      expect(entries).toBeLessThanOrEqual(columnCounts(A, given).reduce((sum, c) => sum + c));
    }
  });

  test.each(['single', 'double'])('foretells a definite factor in %s precision', async (precision) => {
    const A = helmholtz(16, 0);
    const analysis = await analysed(A);
    const maxBytes = bytesNeeded(analysis, precision);
    const F = await factorise(A, analysis, { precision, threads: 1, maxBytes: 1.2 * maxBytes, pacer });
    expect(F.entries).toBe(analysis.entries);
    expect(F.bytes).toBeGreaterThan((precision === 'single' ? 4 : 8) * F.entries);
    await expect(factorise(A, analysis, { precision, maxBytes: 0.9 * maxBytes, pacer })).rejects.toMatchObject({
      code: 'too-large',
    });
  });

  test('serves every matrix within its pattern and the diagonal, and no other', async () => {
    const analysis = await analysed(grid(12, 4));
    for (const shift of [0, 1.3, 5.1]) {
      const A = grid(12, shift);
      await expectExact(A, gridNegatives(12, shift), await factorise(A, analysis, { pacer }));
    }
    const D = diag(...Array.from({ length: 144 }, (_, i) => i - 9.5));
    await expectExact(D, 10, await factorise(D, analysis, { pacer }));
    await expect(factorise(grid(12, 0), await analysed(D), { pacer })).rejects.toMatchObject({
      code: 'invalid-matrix',
    });
  });

  test('takes stored zeros that have no mirror image', async () => {
    const { rowPtr, colIdx, values } = grid(10, 1.3);
    const rows = Array.from({ length: 100 }, (_, i) => {
      const row = new Map([[(37 * i + 11) % 100, 0]]);
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) row.set(colIdx[p], values[p]);
      return [...row].sort(([j], [k]) => j - k);
    });
    const A = {
      rows: 100,
      cols: 100,
      rowPtr: Int32Array.from({ length: 101 }, (_, i) => rows.slice(0, i).flat().length),
      colIdx: Int32Array.from(rows.flat(), ([j]) => j),
      values: Float64Array.from(rows.flat(), ([, value]) => value),
    };
    const order = Int32Array.from({ length: 100 }, (_, k) => (13 * k) % 100);
    await expectExact(A, gridNegatives(10, 1.3), await factorise(A, await analyse(A, order, pacer), { pacer }));
  });
});

describe('regular matrices', () => {
  test('dense, of any inertia', async () => {
    for (let seed = 1; seed <= 60; seed++) {
      const eigenvalues = Array.from(randomVector(1 + seed, seed, -1, 1), (value) => value + Math.sign(value) / 100);
      await expectExact(withSpectrum(eigenvalues, seed), eigenvalues.filter((value) => value < 0).length);
    }
  });

  test('sparse, with zeros on the diagonal, against dense eigenvalues', async () => {
    for (let seed = 1; seed <= 30; seed++) {
      const A = randomSparse(2 * Math.ceil(1.5 * seed), seed, (seed % 4) / 3);
      const negative = symmetricEigen(dense(A), A.rows).values.filter((value) => value < 0).length;
      await expectExact(A, negative);
      expect((await factored(A, { precision: 'single' })).inertia.negative).toBe(negative);
    }
  });

  test('a tiny diagonal', () => expectExact(grid(16, 4 - 1e-3), gridNegatives(16, 4 - 1e-3)));

  test('a saddle point', () => expectExact(saddlePoint(900, 600), 600));

  test('a front with many windows and stretches of 2×2 pivots', () => {
    const next = randomSource(1);
    const A = assemble(700, (put) => {
      for (let i = 350; i < 700; i++) for (let j = 0; j < 350; j++) put(i, j, next() - 0.5);
    });
    return expectExact(A, 350);
  });

  /** [αI Lᵀ; L −αI] for the Laplacian L of a grid, as the control of a Poisson equation gives. */
  const control = (m, alpha) =>
    assemble(2 * m * m, (put) => {
      const { rows, rowPtr, colIdx, values } = grid(m, 0);
      for (let i = 0; i < rows; i++) {
        put(i, i, alpha);
        put(rows + i, rows + i, -alpha);
        for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) put(rows + i, colIdx[p], values[p]);
      }
    });

  test.each([0, 1e-8])('weak rows that are ordered in pairs are not delayed, with a diagonal of %d', async (alpha) => {
    const A = control(30, alpha);
    const analysis = await cheapestAnalysis(A, pacer);
    const F = await expectExact(A, 900, await factorise(A, analysis, { pacer }));
    expect(F.entries).toBe(analysis.entries);
    // Each entry of the Laplacian's factor becomes a 2×2 block.
    expect(F.entries).toBeLessThan(1.1 * 4 * (await analysed(grid(30, 0))).entries);
  });

  test('tiny pivots that ruin the factor are delayed after all', async () => {
    // A quasi-definite matrix. The constraints have rank 10, and as pivots they would swamp the block that decides the rest.
    const next = randomSource(1);
    const A = assemble(200, (put) => {
      for (let i = 0; i < 20; i++) for (let j = 0; j <= i; j++) put(i, j, 1e-9 * (i === j ? 20 : next()));
      for (let i = 20; i < 200; i++) {
        put(i, i, -1e-9);
        for (let j = 0; j < 20; j++) put(i, j, Math.cos(j * (i % 10)));
      }
    });
    const F = await factored(A);
    expect(F.inertia).toEqual({ negative: 180, zero: 0, positive: 20, certain: true });
    expect(F.entries).toBeGreaterThan((await analysed(A)).entries);
  });

  test('thousands of tiny pivots under one dense row are taken, not delayed', async () => {
    const weights = randomVector(3000, 1, 0.5, 1);
    const A = assemble(3001, (put) => {
      put(3000, 3000, 1);
      for (const [i, weight] of weights.entries()) {
        put(i, i, -1e-7);
        put(3000, i, weight);
      }
    });
    const F = await factored(A);
    expect(F.inertia).toEqual({ negative: 3000, zero: 0, positive: 1, certain: true });
    expect(F.entries).toBeLessThan(2 * 3000);
  });

  test('with a scale, the scaled matrix is factored', async () => {
    const scales = Array.from(randomVector(40, 2, -8, 8), (power) => 10 ** power);
    const A = withSpectrum(
      Array.from(scales, (_, i) => i - 6.5),
      3,
      scales,
    );
    const scale = equilibrate(A);
    await expectExact(scaleMatrix(A, scale, scale), 7, await factored(A, { scale }));
  });

  test('a tiny pivot that no cancellation made is not zero', async () => {
    const A = assemble(3, (put) => {
      put(0, 0, 1);
      put(1, 0, 1e-10);
      put(2, 2, 1e-25);
    });
    expect((await factored(A)).inertia).toMatchObject({ negative: 1, zero: 0, positive: 2 });
  });
});

describe.each([
  ['single', 1e-2],
  ['double', 1e-10],
])('in %s precision', (precision, tolerance) => {
  const A = helmholtz(18, 30);

  test('any number of vectors is solved for by one symmetric operator', async () => {
    const F = await factored(A, { precision });
    const B = vectors(A.rows, 19);
    const X = await solved(F, B);
    for (const j of [0, 7, 18]) {
      expect(residualOf(A, X[j], B[j])).toBeLessThan(tolerance);
      expect(distance((await solved(F, [B[j]]))[0], X[j])).toBeLessThan(1e-10);
      expect(dot(B[1], X[j]) / dot(X[1], B[j])).toBeCloseTo(1, 8);
    }
  });

  test('threads change no bit', async () => {
    startThreads(2);
    const S = saddlePoint(1500, 1000);
    for (const M of [A, A, S]) {
      const [alone, together] = [await factored(M, { precision, threads: 1 }), await factored(M, { precision })];
      for (const B of [vectors(M.rows, 1), vectors(M.rows, 4)]) {
        const [X, Y] = [await solved(alone, B), await solved(together, B)];
        expect(X.every((x, j) => x.every((value, i) => value === Y[j][i]))).toBe(true);
      }
    }
  });

  test('the definite inverse times S is its own inverse', async () => {
    const S = grid(10, 4 - 1e-2);
    const F = await factored(S, { precision });
    const [b] = vectors(100, 1);
    const reflect = async (x) => (await solved(F, [Float64Array.from(times(S, x))], { definite: true }))[0];
    expect(distance(await reflect(await reflect(b)), b)).toBeLessThan(10 * tolerance);
    for (const x of vectors(100, 9)) expect(dot(x, (await solved(F, [x], { definite: true }))[0])).toBeGreaterThan(0);
  });

  test('an inertia is never certain and wrong', async () => {
    let certain = 0;
    for (let seed = 1; seed <= 48; seed++) {
      const eigenvalues = Array.from(randomVector(30, seed, -1, 1), (value, i) => value * (i < 3 ? 2 ** -seed : 1));
      const { inertia } = await factored(withSpectrum(eigenvalues, seed), { precision });
      if (!inertia.certain || inertia.zero > 0) continue;
      certain++;
      expect(inertia.negative).toBe(eigenvalues.filter((value) => value < 0).length);
    }
    expect(certain).toBeGreaterThanOrEqual(precision === 'single' ? 10 : 36);
    expect(certain).toBeLessThanOrEqual(precision === 'single' ? 26 : 48);
  });
});

describe('singular matrices', () => {
  test.each([
    ['a diagonal', () => diag(1, 0, -2, 0), 1, 2],
    ['the graph of a 30² grid', () => graphLaplacian(30, 2), 0, 1],
    ['the graph of a 150² grid', () => graphLaplacian(150, 2), 0, 1],
    ['the graph of a 20³ grid', () => graphLaplacian(20, 3), 0, 1],
    ['a free truss', () => freeTruss(6), 0, 6],
    ['constraints that are repeated', () => repeatedConstraints(20, 80), 80, 80],
    ['a dense one', () => withSpectrum([0, 0, 0, -1, -2, ...randomVector(45, 1, 1, 2)], 1), 2, 3],
  ])('%s', async (_, make, negative, zero) => {
    const A = make();
    const scale = equilibrate(A);
    const [S, F] = [scaleMatrix(A, scale, scale), await factored(A, { scale })];
    expect(F.inertia).toEqual({ negative, zero, positive: A.rows - negative - zero, certain: true });
    const V = await F.nullVectors(100, pacer);
    expect(V.length).toBe(zero);
    for (const v of V) expect(length(times(S, v)) / length(v)).toBeLessThan(1e-11);
    const [x] = vectors(A.rows, 1);
    const b = Float64Array.from(times(S, x));
    const [y] = await solved(F, [b]);
    expect(residualOf(S, y, b)).toBeLessThan(1e-10);
    expect(length(y) / length(x)).toBeLessThan(100);
    expect((await factored(A, { scale, precision: 'single' })).inertia.certain).toBe(false);
  });

  test('a result counts the zero pivots as replaced, and its x is finite', async () => {
    const { factor, x } = await solve(diag(1, 0, -2, 0), ones(4), { method: 'sqmr', fill: Infinity, dropTolerance: 0 });
    expect(factor).toMatchObject({ complete: true, negativePivots: 1, replacedPivots: 2 });
    expect(distance(x, [1, 0, -0.5, 0])).toBeLessThan(1e-12);
  });
});

test('a factor that one memory cannot hold is spread over several, unless a front is too large', async () => {
  for (const A of [grid(60, 3.9), graphLaplacian(60, 2)]) {
    const analysis = await analysed(A);
    const memoryBytes = bytesBesideFronts(analysis, 'double') + 0.4 * analysis.peakBytes.double;
    expect(planSpans(analysis, 'double', memoryBytes).length).toBeGreaterThan(2);
    const [whole, spread] = [await factored(A), await factored(A, { memoryBytes })];
    expect([spread.inertia, spread.entries]).toEqual([whole.inertia, whole.entries]);
    const B = vectors(A.rows, 5).map((x) => Float64Array.from(times(A, x)));
    for (const [j, x] of (await solved(spread, B)).entries()) expect(residualOf(A, x, B[j])).toBeLessThan(1e-9);
    await expect(factored(A, { memoryBytes: 1e4 })).rejects.toMatchObject({ code: 'too-large' });
  }
});

test('progress rises to 1, and an abort is heeded', async () => {
  const A = helmholtz(20, 0);
  const analysis = await analysed(A);
  const eager = (signal = undefined) => Object.assign(new Pacer(signal), { due: () => true });
  const shares = [];
  await factorise(A, analysis, { pacer: eager(), onProgress: (done) => shares.push(done) });
  expect(shares).toEqual([...shares].sort((a, b) => a - b));
  expect([shares.some((done) => done > 0 && done < 1), shares.at(-1)]).toEqual([true, 1]);
  const controller = new AbortController();
  const onProgress = (done) => done > 0 && controller.abort();
  await expect(factorise(A, analysis, { pacer: eager(controller.signal), onProgress })).rejects.toMatchObject({
    code: 'aborted',
  });
});

test('a factor that has been disposed of refuses to solve', async () => {
  const F = await factored(grid(5, 0));
  F.dispose();
  await expect(F.solve([ones(25)], pacer)).rejects.toMatchObject({ code: 'disposed' });
});

describe.skipIf(!hasData)('the public matrices', () => {
  const table = hasData ? readFileSync(dataPath('matrices', 'facts.tsv'), 'utf8').trim().split('\n') : [];
  const facts = table.map((line) => line.split('\t')).filter(([, n, , negative]) => n <= 13_000 && negative >= 0);

  test('are there', () => expect(facts.length).toBeGreaterThan(10));

  test.each(facts.map(([name, , , negative]) => [name, Number(negative)]))(
    '%s has %i negative eigenvalues',
    async (name, negative) => {
      const A = await dataMatrix(name);
      const { factor } = await solve(A, ones(A.rows), { method: 'sqmr', fill: Infinity, dropTolerance: 0 });
      expect(factor).toMatchObject({ complete: true, negativePivots: negative, replacedPivots: 0 });
    },
  );
});

describe.each([
  ['symmetric', 'double'],
  ['hermitian', 'double'],
  ['symmetric', 'single'],
  ['hermitian', 'single'],
])('a complex %s matrix in %s precision', (kind, precision) => {
  test.each([
    ['a solid', () => helmholtz(11, 30)],
    ['a grid whose twins are exchanged and delayed', () => grid(40, 1.3)],
    ['a grid whose twins are parted', () => grid(23, 3.99)],
  ])('is as accurate with half the products, on %s', async (_, make) => {
    const B = make();
    const size = Math.abs(B.values[1]);
    const phase = (i, j) => 0.01 * size * Math.cos(i + j) * (kind === 'symmetric' ? 1 : Math.sign(i - j));
    const S = doubled({ ...B, imag: mapEntries(B, phase).values }, kind);
    const [whole, halved] = [
      await factored(S, { precision }),
      await factored(S, { precision, twinSign: signOf(kind) }),
    ];
    const [b] = vectors(S.rows, 1);
    const [[x], [y]] = [await solved(whole, [b]), await solved(halved, [b])];
    expect(halved.inertia).toEqual(whole.inertia);
    expect(residualOf(S, y, b)).toBeLessThan(10 * residualOf(S, x, b));
    // The rounding differs, so the other route has run.
    expect(distance(x, y)).toBeGreaterThan(0);
  });
});
