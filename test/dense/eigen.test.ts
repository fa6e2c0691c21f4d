import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { pacedEigen, symmetricEigen } from '../../src/dense/eigen.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource } from '../../src/support/random.js';

function symmetric(k, entry) {
  const a = new Float64Array(k * k);
  for (let i = 0; i < k; i++) for (let j = 0; j <= i; j++) a[i * k + j] = a[j * k + i] = entry(i, j);
  return a;
}

const inner = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function expectEigenpairs(a, k, { values, vectors }) {
  const size = a.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1;
  expect(values).toEqual([...values].sort((x, y) => x - y));
  expect(vectors).toHaveLength(k);
  let worst = 0;
  vectors.forEach((v, p) => {
    for (let i = 0; i < k; i++) {
      worst = Math.max(worst, Math.abs(inner(a.subarray(i * k, i * k + k), v) - values[p] * v[i]) / size);
      worst = Math.max(worst, Math.abs(inner(v, vectors[i]) - (i === p ? 1 : 0)));
    }
  });
  expect(worst).toBeLessThanOrEqual(2e-15 * k);
}

describe('symmetricEigen', () => {
  const random = randomSource(1);
  const kinds = {
    random: () => random() - 0.5,
    zero: () => 0,
    ones: () => 1,
    'diagonal with repeats': (i, j) => (i === j ? (i % 3) - 1 : 0),
    'zero diagonal': (i, j) => (i - j === 1 ? 1 : 0),
    'close pairs': (i, j) => (i === j ? Math.abs(i - 10) : i - j === 1 ? 1 : 0),
    'graded down': (i, j) => (random() - 0.5) * 1e-4 ** (i + j),
    'graded up': (i, j) => (random() - 0.5) * 1e4 ** (i + j - 60),
    sparse: () => (random() < 0.1 ? 10 ** (-200 * random()) : 0),
    huge: () => 1e300 * random(),
    tiny: () => 1e-300 * random(),
  };
  it.each(Object.keys(kinds))('decomposes %s matrices', (kind) => {
    for (const k of [0, 1, 2, 3, 8, 21, 40]) {
      const a = symmetric(k, kinds[kind]);
      expectEigenpairs(a, k, symmetricEigen(a, k));
    }
  });

  it('agrees with ml-matrix', () => {
    const a = symmetric(50, kinds.random);
    const reference = new EigenvalueDecomposition(Matrix.from1DArray(50, 50, a), { assumeSymmetric: true });
    for (const [i, value] of symmetricEigen(a, 50).values.entries()) {
      expect(value).toBeCloseTo(reference.realEigenvalues[i], 13);
    }
  });

  it('takes the symmetric part', () => {
    const { values } = symmetricEigen(Float64Array.of(0, 4, 0, 0), 2);
    expect(values[0]).toBeCloseTo(-2, 14);
    expect(values[1]).toBeCloseTo(2, 14);
  });

  it('gives the same in slices, and notices an abort', async () => {
    const a = symmetric(120, kinds.random);
    expect((await pacedEigen(a, 120, new Pacer())).values).toEqual(symmetricEigen(a, 120).values);
    await expect(pacedEigen(a, 120, new Pacer(AbortSignal.abort()))).rejects.toMatchObject({ code: 'aborted' });
  });
});
