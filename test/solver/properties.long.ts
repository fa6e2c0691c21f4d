import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { length, residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { ALL_METHODS, mapEntries, withSpectrum } from '../helpers/problems.js';

/** Any inertia; one case in three is singular or nearly so, and one in two is scaled over 12 decades. */
function randomCase(seed) {
  const next = randomSource(seed);
  const pick = (list) => list[Math.floor(next() * list.length)];
  const n = 1 + Math.floor(next() * 30);
  const negativeShare = pick([0, 0.1, 0.5, 1]);
  const eigenvalues = Array.from({ length: n }, () => (next() < negativeShare ? -1 : 1) * 10 ** (-3 * next()));
  const nearlySingular = next() < 1 / 3;
  if (nearlySingular) eigenvalues[0] *= pick([1e-7, 1e-11, 1e-15, 0]);
  const decades = pick([0, 6]);
  const A = withSpectrum(
    eigenvalues,
    seed,
    eigenvalues.map(() => 10 ** (decades * (next() - 0.5))),
  );
  const consistent = next() < 0.5;
  const b = consistent ? times(A, randomVector(n, seed, -1, 1)) : randomVector(n, seed, -1, 1);
  const options = {
    method: pick(ALL_METHODS),
    preconditioner: pick(['auto', 'none', 'jacobi', 'milu', 'ildl']),
    scaling: pick(['auto', 'none']),
    rtol: pick([1e-3, 1e-8, 1e-13]),
    x0: pick([undefined, randomVector(n, seed + 1)]),
    maxIterations: 300,
  };
  return { A, b, options, solvable: consistent || (!nearlySingular && decades === 0) };
}

test.each([
  ['cpu', 1000],
  ['webgpu', 60],
])('on %s, no result is ever wrong', async (backend, count) => {
  const statuses = new Set();
  for (let seed = 0; seed < count; seed++) {
    const given = randomCase(seed);
    const { A, b, options } = given;
    const { x, status, residual, history, message } = await solve(A, b, { ...options, backend });
    const label = `seed ${seed}`;
    statuses.add(status);
    expect([...x, ...history].every(Number.isFinite), label).toBe(true);
    expect(Math.abs(residualOf(A, x, b) - residual), label).toBeLessThanOrEqual(1e-9 * residual);
    const hiddenByLargeRows = /with the rows equilibrated/.test(message);
    expect(status === 'converged' || hiddenByLargeRows, label).toBe(residualOf(A, x, b) <= options.rtol);
    expect(given, label).toEqual(randomCase(seed));
  }
  expect(statuses.size).toBeGreaterThan(1);
});

test('with no options, whatever f64 can solve is solved', async () => {
  for (let seed = 0; seed < 1000; seed++) {
    const { A, b, solvable } = randomCase(seed);
    if (solvable) expect(residualOf(A, (await solve(A, b)).x, b), `seed ${seed}`).toBeLessThanOrEqual(1e-8);
  }
});

/**
 * A system with a known x: a core whose condition number is at most 1e3, with its unknowns rescaled over up to 30 orders,
 * some of them held by penalties, or a few directions left free.
 */
function disguisedCase(seed) {
  const next = randomSource(seed);
  const pick = (list) => list[Math.floor(next() * list.length)];
  const n = 4 + Math.floor(next() * 20);
  const kind = pick(['plain', 'penalties', 'singular']);
  const free = kind === 'singular' ? pick([1, 2, 3]) : 0;
  const negativeShare = kind === 'penalties' ? 0 : pick([0, 0.2]);
  const eigenvalues = Array.from({ length: n }, (_, i) =>
    i < free ? 0 : (next() < negativeShare ? -1 : 1) * 10 ** (-3 * next()),
  );
  const core = withSpectrum(eigenvalues, seed);
  const orders = pick([0, 10, 30]);
  const scales = eigenvalues.map(() => 2 ** Math.round(3.32 * orders * (next() - 0.5)));
  const penalties = eigenvalues.map((_, i) => (kind === 'penalties' && i % 3 === 0 ? pick([1e8, 1e16, 1e30]) : 0));
  const A = mapEntries(core, (i, j, a) => (a + (i === j ? penalties[i] : 0)) * (scales[i] * scales[j]));
  // Every unknown has much the same size in the core's units.
  const expected = randomVector(n, seed, -1, 1).map((value, i) => value / scales[i]);
  const options = {
    method: pick(ALL_METHODS),
    preconditioner: pick(['auto', 'auto', 'none', 'ildl']),
    scaling: pick(['auto', 'auto', 'none']),
    maxIterations: 300,
  };
  return { A, core, scales, expected, kind, options };
}

test.each([
  ['cpu', 600],
  ['webgpu', 30],
])('on %s, no converged x is further off than the equilibrated condition number allows', async (backend, count) => {
  let converged = 0;
  for (let seed = 0; seed < count; seed++) {
    const { A, core, scales, expected, kind, options } = disguisedCase(seed);
    const { x, status } = await solve(A, times(A, expected), { ...options, backend });
    if (status !== 'converged') continue;
    converged++;
    const error = x.map((value, i) => (value - expected[i]) * scales[i]);
    // A null vector is no error, and the core's product bounds the rest.
    const off = kind === 'singular' ? 1e3 * length(times(core, error)) : length(error);
    expect(off / Math.sqrt(A.rows), `seed ${seed}, ${kind}, ${JSON.stringify(options)}`).toBeLessThan(10 * 1e3 * 1e-8);
  }
  expect(converged).toBeGreaterThan(0.7 * count);
});
