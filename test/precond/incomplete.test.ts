import { EigenvalueDecomposition, inverse, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { absolute } from '../../src/precond/incomplete/absolute.js';
import { ildl } from '../../src/precond/incomplete/ildl.js';
import { ilu0 } from '../../src/precond/incomplete/ilu0.js';
import { ilutp } from '../../src/precond/incomplete/ilutp.js';
import { milu } from '../../src/precond/incomplete/milu.js';
import { jacobi } from '../../src/precond/jacobi/host.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { PRECONDITIONER_KINDS } from '../../src/precond/table.js';
import { fromDense } from '../../src/sparse/build.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { naturalOrder } from '../../src/sparse/permutation.js';
import { equilibrateGeneral, scaleMatrix } from '../../src/sparse/scaling.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { applyFactor, denseInverse, faultsOf, randomOrder, randomSparse } from '../helpers/factor.js';
import { grid, ones } from '../helpers/problems.js';

const pacer = new Pacer();
const EXACT = { fill: Infinity, dropTolerance: 0 };
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const eigenvalues = (dense) => new EigenvalueDecomposition(dense, { assumeSymmetric: true }).realEigenvalues;
const isRegular = (dense) => new SingularValueDecomposition(dense).condition < 1e6;
const overDecades = (random) => (random() - 0.5) * 10 ** (60 * random() - 30);
const smallInteger = (random) => (random() < 0.5 ? -1 : 1);

function dominant(seed, n, symmetric) {
  const { dense } = randomSparse(seed, n, { symmetric });
  for (let i = 0; i < n; i++) dense[i][i] = i % 3 ? 9 : -9;
  return { dense, A: fromDense(dense) };
}

describe('jacobi', () => {
  test('inverts the diagonal, with the row’s largest entry in place of a zero', () => {
    const F = jacobi(
      fromDense([
        [-2, 4, 0],
        [4, 0, 0],
        [0, 0, 0],
      ]),
    );
    expect([...F.inverseDiagonal]).toEqual([-0.5, 0.25, 1]);
    expect(F).toMatchObject({ negativePivots: 1, replacedPivots: 2, complete: false });
    expect(
      jacobi(
        fromDense([
          [2, 0],
          [0, -1e-60],
        ]),
      ),
    ).toMatchObject({ replacedPivots: 0, complete: true });
  });
});

describe('ilu0', () => {
  test.each([true, false])('agrees with A on its pattern and adds no entry (symmetric: %s)', async (symmetric) => {
    for (const seed of seeds(10)) {
      const { dense, A } = dominant(seed, 25, symmetric);
      const F = await ilu0(A, randomOrder(seed, 25), symmetric, pacer);
      expect(faultsOf(F, 25)).toEqual([]);
      expect(F.upper === F.lowerTransposed).toBe(symmetric);
      expect(F.upper.values.length + F.lowerTransposed.values.length + 25).toBe(A.values.length);
      expect(F.negativePivots).toBe(9);
      const product = inverse(new Matrix(denseInverse(F)).transpose()).to2DArray();
      const onPattern = product.flatMap((row, i) => row.map((value, j) => (dense[i][j] ? value : 0)));
      expect(distance(onPattern, dense.flat())).toBeLessThan(1e-13);
    }
  });

  test('updates a dense row from short ones', async () => {
    // Rows 0 to 9 touch rows 10 and 11 alone, so nothing fills in.
    const dense = seeds(60).map((i) =>
      seeds(60).map((j) => {
        const [low, high] = [Math.min(i, j), Math.max(i, j)];
        return i === j ? 50 : low >= 10 || high === 10 || high === 11 ? Math.sin(i * j + 1) : 0;
      }),
    );
    const [A, b] = [fromDense(dense), randomVector(60, 1)];
    expect(residualOf(A, applyFactor(await ilu0(A, naturalOrder(60), true, pacer), b), b)).toBeLessThan(1e-14);
  });

  test('names the caller’s row of a zero pivot, and what to use', async () => {
    const swap = fromDense([
      [0, 1],
      [1, 0],
    ]);
    await expect(ilu0(swap, Int32Array.of(1, 0), true, pacer)).rejects.toMatchObject({
      code: 'zero-pivot',
      message: expect.stringMatching(/row 1 .*ildl/),
    });
    const cancelling = fromDense([
      [1, 0.1, 0],
      [3, 0.3, 1],
      [0, 1, 1],
    ]);
    await expect(ilu0(cancelling, naturalOrder(3), false, pacer)).rejects.toThrow(/row 1 .*milu/);
  });
});

describe('the dropping rule', () => {
  /** What stays of `values` as the first column of an arrow matrix, below a pivot of 100. */
  async function keep(values, dropTolerance, limit) {
    const n = values.length + 1;
    const entry = (i, j) => (i === j ? 100 : i * j === 0 ? values[i + j - 1] : 0);
    const A = fromDense(Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j))));
    const fill = (limit + 0.5) / (A.values.length / n + 1);
    const {
      rowPtr,
      colIdx,
      values: L,
    } = (await ildl(A, naturalOrder(n), { fill, dropTolerance }, pacer)).lowerTransposed;
    const kept = values.map(() => 0);
    for (let p = 0; p < rowPtr[1]; p++) kept[colIdx[p] - 1] = Math.round(1e4 * L[p]) / 100;
    return kept;
  }

  test('measures by the 1-norm', async () => expect(await keep([5, -3, 1.1, 0.9], 0.1, 9)).toEqual([5, -3, 1.1, 0]));

  test('keeps the largest, and no more of a tie than fit', async () => {
    const sizes = (list) =>
      list
        .filter(Boolean)
        .map(Math.abs)
        .sort((a, b) => b - a);
    for (const seed of seeds(40)) {
      const values = Array.from(randomVector(30, seed, -6, 6), (value) => Math.round(value) || 1);
      expect(sizes(await keep(values, 0, seed))).toEqual(sizes(values).slice(0, seed));
    }
  });
});

describe('ildl', () => {
  test('without dropping solves the system and gives the inertia', async () => {
    let pairs = 0;
    for (const seed of seeds(80)) {
      const n = 2 + (seed % 30);
      const { dense, A } = randomSparse(seed, n, { diagonal: (seed % 3) / 2, density: 6 / n });
      if (!isRegular(dense)) continue;
      const F = await ildl(A, randomOrder(seed, n), EXACT, pacer);
      const b = randomVector(n, seed);
      expect(faultsOf(F, n)).toEqual([]);
      expect(residualOf(A, applyFactor(F, b), b)).toBeLessThan(1e-9);
      const negativePivots = eigenvalues(dense).filter((value) => value < 0).length;
      expect(F).toMatchObject({ negativePivots, replacedPivots: 0, complete: true });
      pairs += F.inverseCoupling.filter(Boolean).length;
    }
    expect(pairs).toBeGreaterThan(50);
  });

  test('with dropping stays within its fill, and counts the inertia of its own product', async () => {
    for (const seed of seeds(20)) {
      const { A } = randomSparse(seed, 40, { density: 0.2 });
      const F = await ildl(A, randomOrder(seed, 40), { fill: 1, dropTolerance: 1e-2 }, pacer);
      const { rowPtr } = F.lowerTransposed;
      expect(faultsOf(F, 40)).toEqual([]);
      expect(F.complete).toBe(false);
      expect(Math.max(...seeds(40).map((k) => rowPtr[k + 1] - rowPtr[k]))).toBe(Math.floor(A.values.length / 40 + 1));
      expect(eigenvalues(denseInverse(F)).filter((value) => value < 0).length).toBe(F.negativePivots);
    }
  });

  test('replaces one pivot for each null vector', async () => {
    const A = fromDense([
      [1, 1, 0, 0],
      [1, 1, 0, 0],
      [0, 0, 0, 0],
      [0, 0, 0, -2],
    ]);
    const F = await ildl(A, naturalOrder(4), EXACT, pacer);
    expect(F).toMatchObject({ replacedPivots: 2, negativePivots: 1 });
    expect(residualOf(A, applyFactor(F, [1, 1, 0, 4]), [1, 1, 0, 4])).toBe(0);
  });

  test('does not take a small row for a zero one', async () => {
    const A = fromDense([
      [1e-20, 0.5],
      [0.5, 1e20],
    ]);
    const F = await ildl(A, naturalOrder(2), EXACT, pacer);
    expect(F.replacedPivots).toBe(0);
    expect(distance(applyFactor(F, [1, 0]), [4e20 / 3, -2 / 3])).toBeLessThan(1e-15);
  });
});

describe('ilutp', () => {
  test('without dropping solves systems with zero diagonals', async () => {
    let solved = 0;
    for (const seed of seeds(60)) {
      const n = 2 + (seed % 30);
      const { dense, A } = randomSparse(seed, n, { symmetric: false, diagonal: 0.2, density: 6 / n });
      if (!isRegular(dense)) continue;
      const F = await ilutp(A, randomOrder(seed, n), EXACT, pacer);
      const b = randomVector(n, seed);
      expect(faultsOf(F, n)).toEqual([]);
      expect(F).toMatchObject({ replacedPivots: 0, complete: true });
      expect(residualOf(A, applyFactor(F, b), b)).toBeLessThan(1e-8);
      solved++;
    }
    expect(solved).toBeGreaterThan(40);
  });

  test('trades entries for accuracy', async () => {
    const { A } = dominant(1, 200, false);
    const b = randomVector(200, 1);
    const loose = await ilutp(A, naturalOrder(200), { dropTolerance: 1e-2 }, pacer);
    const tight = await ilutp(A, naturalOrder(200), { dropTolerance: 1e-5 }, pacer);
    expect(loose.complete).toBe(false);
    expect(loose.upper.values.length).toBeLessThan(tight.upper.values.length / 2);
    expect(residualOf(A, applyFactor(loose, b), b)).toBeLessThan(5e-2);
    expect(residualOf(A, applyFactor(tight, b), b)).toBeLessThan(1e-4);
  });
});

test.each([true, false])('milu drops entries and keeps the row sums (symmetric: %s)', async (symmetric) => {
  const A = helmholtz(6, -0.5);
  const ones = new Float64Array(A.rows).fill(1);
  const F = await milu(A, randomOrder(1, A.rows), symmetric, 5e-2, pacer);
  expect(F.complete).toBe(false);
  expect(F.upper === F.lowerTransposed && F.rowOrder === F.columnOrder).toBe(symmetric);
  expect(distance(applyFactor(F, times(A, ones)), ones)).toBeLessThan(1e-13);
});

test('absolute is positive definite, and leaves a complete factor’s matrix the eigenvalues ±1', async () => {
  const { dense, A } = randomSparse(3, 20, { density: 0.4, diagonal: 0.3 });
  const F = await ildl(A, naturalOrder(20), EXACT, pacer);
  expect(F.inverseCoupling.some(Boolean)).toBe(true);
  const T = new Matrix(denseInverse(absolute(F)));
  expect(Math.min(...eigenvalues(T))).toBeGreaterThan(0);
  const sign = T.mmul(new Matrix(dense));
  expect(distance(sign.mmul(sign).to1DArray(), Matrix.eye(20).to1DArray())).toBeLessThan(1e-11);
});

describe.each([
  ['ildl', true, (A, order, more, pace) => ildl(A, order, { fill: 1, dropTolerance: 1e-2, ...more }, pace)],
  ['ilutp', false, (A, order, more, pace) => ilutp(A, order, { dropTolerance: 1e-2, ...more }, pace)],
])('%s', (_, symmetric, factor) => {
  test('stays finite in f32 on singular, empty and wildly scaled matrices', async () => {
    for (const seed of seeds(300)) {
      const n = seed % 40;
      const entry = seed % 2 ? overDecades : smallInteger;
      const { A } = randomSparse(seed, n, { symmetric, entry, density: (1 + (seed % 5)) / n });
      const { row, column } = symmetric ? { row: equilibrate(A), column: equilibrate(A) } : equilibrateGeneral(A);
      const F = await factor(scaleMatrix(A, row, column), randomOrder(seed, n), { modified: seed % 3 === 0 }, pacer);
      expect(faultsOf(F, n), `seed ${seed}`).toEqual([]);
    }
  });

  test('stays finite at the ends of the range of f64', async () => {
    for (const seed of seeds(100)) {
      const entry = (random) => smallInteger(random) * [1.7e308, 1, 5e-324][Math.floor(3 * random())];
      const F = await factor(randomSparse(seed, 12, { symmetric, entry }).A, naturalOrder(12), {}, pacer);
      const numbers = [...F.lowerTransposed.values, ...F.upper.values, ...F.inverseDiagonal, ...F.inverseCoupling];
      expect(numbers.every(Number.isFinite), `seed ${seed}`).toBe(true);
    }
  });

  test('stops past maxEntries, and when aborted', async () => {
    const [A, order] = [helmholtz(5), naturalOrder(125)];
    await expect(factor(A, order, { maxEntries: 100 }, pacer)).rejects.toMatchObject({ code: 'too-large' });
    await expect(factor(A, order, {}, new Pacer(AbortSignal.abort()))).rejects.toMatchObject({ code: 'aborted' });
    expect(order).toEqual(naturalOrder(125));
  });
});

test('a diagonal is raised until the factor of a slightly indefinite matrix is definite, and A is left alone', async () => {
  // Its lowest eigenvalue is about −0.28, beside a diagonal of 3.7.
  const A = grid(30, 0.3);
  const negativePivots = async (raised) => {
    const system = { unscaled: A, row: ones(A.rows), column: ones(A.rows), uniform: 1, symmetric: true };
    const context = { symbolic: new SymbolicCache(undefined), geometry: {}, pacer };
    return (await PRECONDITIONER_KINDS.ildl({ raised }).setUp(system, context)).summary.negativePivots;
  };
  expect(await negativePivots(0.03)).toBe(0);
  expect(await negativePivots(0.005)).toBeGreaterThan(0);
  expect(A.values).toEqual(grid(30, 0.3).values);
});
