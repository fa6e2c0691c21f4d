import { describe, expect, it } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { factorise } from '../../src/direct/factorise.js';
import { brakeProblem } from '../../src/gallery/brake.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { fromDense } from '../../src/sparse/build.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { scaleMatrix } from '../../src/sparse/scaling.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { expectNegativeSubspace, search } from '../helpers/search.js';
import { cycle, list, residualsOf, withSpectrum } from '../helpers/spectrum.js';

const spread = (count, low, high) => list(count, (i) => low + ((high - low) * (i + 0.5)) / count);
const copies = (count, value) => list(count, () => value);

/** The eigenvalues of helmholtz(m, shift), ascending. */
function gridSpectrum(m, shift) {
  const line = list(m, (i) => 2 - 2 * Math.cos(((i + 1) * Math.PI) / (m + 1)));
  return line.flatMap((a) => line.flatMap((b) => line.map((c) => a + b + c - shift))).sort((a, b) => a - b);
}

const SPECTRA = {
  'no unknowns': [],
  'one negative unknown': [-1],
  'one positive unknown': [0.5],
  'fewer unknowns than lanes': [-1, 0.5, -0.25],
  'a double eigenvalue': [-1, -1, 2, 3],
  'a zero matrix': copies(60, 0),
  'the identity': copies(200, 1),
  'minus the identity': copies(61, -1),
  'a positive definite matrix': spread(300, 0, 1),
  'a negative definite matrix': spread(70, -1, 0),
  'half of the spectrum': spread(110, -1, 1),
  'a null space': [...spread(5, -0.5, 0), ...copies(7, 0), ...spread(200, 0.01, 1)],
  'more copies than lanes': [...copies(13, -0.3), ...copies(6, -0.01), ...spread(300, 0.01, 1)],
  'a tight cluster': [...spread(9, -0.10001, -0.1), ...spread(300, 0.01, 1)],
  'one value hidden beside a large cluster': [-1e-5, ...copies(4000, 1e-3), ...spread(20, 0.5, 1)],
  'negative values over five decades': [...list(11, (i) => -(10 ** (-i / 2))), ...spread(200, 1e-4, 1)],
};

describe.each([
  ['with the matrix', {}],
  ['from products alone', { matrix: undefined, lanes: 4 }],
  ['from products in one lane', { matrix: undefined }],
])('the search %s', (_, options) => {
  it.each(Object.keys(SPECTRA))('handles %s', async (name) => {
    const A = withSpectrum(SPECTRA[name]);
    expectNegativeSubspace(A, await search(A, options), SPECTRA[name]);
  });

  it('finds the sixfold eigenvalue of a cubic grid', async () => {
    const A = helmholtz(14, 0.66);
    const result = await search(A, options);
    expect(result.negativeCount).toBe(17);
    expectNegativeSubspace(A, result, gridSpectrum(14, 0.66));
  });
});

describe('the search', () => {
  it('finds the five negative eigenvalues of a shifted cycle', async () => {
    const spectrum = list(20, (j) => 1.5 - 2 * Math.cos((Math.PI * j) / 10));
    const result = await search(cycle(20, 0.5));
    expect(result).toMatchObject({ negativeCount: 5, certain: true });
    expectNegativeSubspace(cycle(20, 0.5), result, spectrum);
  });

  it('is right or says that it stalled, on random spectra', async () => {
    let stalls = 0;
    for (let seed = 0; seed < 60; seed++) {
      const random = randomSource(seed);
      const pick = (...choices) => choices[Math.floor(random() * choices.length)];
      const decades = pick(1, 3, 6);
      const sizes = (count) => {
        const levels = list(pick(2, 50), () => 10 ** (-decades * random()));
        const jitter = pick(0, 1e-4, 0.5);
        return list(count, () => pick(...levels) * (1 + jitter * random()));
      };
      const spectrum = [...sizes(pick(0, 1, 4, 5, 14)).map((x) => -x), ...sizes(pick(45, 90, 600))];
      const A = withSpectrum(spectrum, seed);
      const tolerance = pick(0.05, 1e-6);
      const result = await search(A, { matrix: pick(A, undefined), lanes: pick(4, 1), tolerance });
      if (result.converged) expectNegativeSubspace(A, result, spectrum, tolerance);
      else stalls++;
    }
    expect(stalls).toBeLessThanOrEqual(2);
  });

  it('says so when products alone cannot settle the count', async () => {
    const A = withSpectrum([-1, -0.5, ...list(700, (i) => 10 ** (-i / 65))]);
    const result = await search(A, { matrix: undefined });
    expect(result).toMatchObject({ converged: false, certain: false, negativeCount: 2 });
    expect(await search(A)).toMatchObject({ converged: true, certain: true, negativeCount: 2 });
  });

  it('turns to a complete factor on an ill-conditioned elastic body', async () => {
    const K = brakeProblem(4).matrix;
    const s = equilibrate(K);
    const A = scaleMatrix(K, s, s);
    const [direct, polynomial] = [await search(A), await search(A, { matrix: undefined, lanes: 4 })];
    expect(direct).toMatchObject({ certain: true, converged: true, negativeCount: polynomial.negativeCount });
    expect(direct.negativeCount).toBeGreaterThan(4);
    expect(direct.products).toBeLessThan(polynomial.products / 3);
    for (const [i, r] of residualsOf(A, direct).entries()) expect(r).toBeLessThan(0.3 * Math.abs(direct.values[i]));
  });

  it('takes the count from a complete factor that it is given, where a polynomial would be cheaper', async () => {
    const A = helmholtz(14, 0.2);
    const pacer = new Pacer();
    for (const factorisation of [await factorise(A, await cheapestAnalysis(A, pacer), { pacer }), undefined]) {
      const result = await search(A, { factorisation });
      expect(result.certain).toBe(factorisation !== undefined);
      expectNegativeSubspace(A, result, gridSpectrum(14, 0.2));
    }
  });

  it('never calls the count of a singular matrix certain', async () => {
    expect(
      await search(
        fromDense([
          [1, 0],
          [0, 0],
        ]),
      ),
    ).toMatchObject({ negativeCount: 0, certain: false });
    const A = withSpectrum(SPECTRA['a null space']);
    expect(await search(A, { certify: true })).toMatchObject({ negativeCount: 5, certain: false, converged: true });
  });

  it('waits for an operator that answers later', async () => {
    const spectrum = [...spread(6, -0.2, 0), ...spread(100, 0.05, 1)];
    const A = withSpectrum(spectrum);
    const wrap = (operator) => ({ apply: (x, y) => Promise.resolve().then(() => operator.apply(x, y)) });
    expectNegativeSubspace(A, await search(A, { matrix: undefined, wrap }), spectrum);
  });

  it('refuses an operator that gives NaN', async () => {
    const A = helmholtz(5);
    A.values[7] = NaN;
    await expect(search(A)).rejects.toMatchObject({ code: 'invalid-matrix' });
  });
});

describe('a warm start', () => {
  const free = { matrix: undefined, lanes: 4 };

  it.each([0.45, 0.5, 0.66])('follows the count to shift %s', async (shift) => {
    const { vectors } = await search(helmholtz(14, 0.5), free);
    const A = helmholtz(14, shift);
    for (const options of [free, { certify: true }]) {
      expectNegativeSubspace(A, await search(A, { ...options, start: vectors }), gridSpectrum(14, shift));
    }
  });

  it('takes fewer products than a cold one', async () => {
    const cold = await search(helmholtz(14, 0.66), free);
    const warm = await search(helmholtz(14, 0.665), { ...free, start: cold.vectors });
    expect(warm.products).toBeLessThan(0.6 * cold.products);
  });

  it('takes zero, repeated, tiny and huge vectors, and leaves them unchanged', async () => {
    const A = helmholtz(8, 1.3);
    const x = randomVector(A.rows, 1);
    const start = [new Float64Array(A.rows), x, x, x.map((v) => 1e-200 * v ** 2), x.map((v) => 1e200 * v ** 3)];
    const before = structuredClone(start);
    expectNegativeSubspace(A, await search(A, { ...free, start }), gridSpectrum(8, 1.3));
    expect(start).toEqual(before);
  });
});

describe('limits', () => {
  it('gives up at once on thousands of negative eigenvalues', async () => {
    const result = await search(helmholtz(20, 5), { maxCount: 200 });
    expect(result).toMatchObject({ tooMany: true, vectors: [] });
    expect(result.products).toBeLessThan(30);
    expect(result.negativeCount).toBeGreaterThan(200);
    expect(result.negativeCount).toBeLessThanOrEqual(gridSpectrum(20, 5).filter((value) => value < 0).length);
  });

  it.each([{ matrix: undefined }, { certify: true }])('allows maxCount and no more, with %o', async (options) => {
    const A = helmholtz(14, 0.66);
    expect(await search(A, { ...options, maxCount: 17 })).toMatchObject({ tooMany: false, negativeCount: 17 });
    expect(await search(A, { ...options, maxCount: 16 })).toMatchObject({ tooMany: true, negativeCount: 17 });
  });

  it('keeps within maxBytes', async () => {
    const A = helmholtz(14, 0.66);
    const backend = createCpuBackend(A.rows);
    let peak = 0;
    const onProgress = () => {
      peak = Math.max(peak, backend.vectorsHeld);
    };
    const result = await search(A, { backend, maxBytes: 100 * 8 * A.rows, certify: true, onProgress });
    expect(result).toMatchObject({ negativeCount: 17, certain: false, converged: true });
    expect(peak + result.vectors.length).toBeLessThanOrEqual(100);
    expect(await search(A, { maxBytes: 70 * 8 * A.rows })).toMatchObject({ tooMany: true });
  });

  it.each([1, 4])('frees everything on an abort in step %i', async (step) => {
    const A = helmholtz(10);
    const backend = createCpuBackend(A.rows);
    const controller = new AbortController();
    let steps = 0;
    const onProgress = () => ++steps === step && controller.abort();
    const aborted = search(A, { backend, pacer: new Pacer(controller.signal), onProgress });
    await expect(aborted).rejects.toMatchObject({ code: 'aborted' });
    expect(steps).toBe(step);
    expect(backend.vectorsHeld).toBe(0);
  });
});
