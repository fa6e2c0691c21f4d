// With WebGPU as the backend, a subspace grows by the device's factor, and gives way to the host's complex one only if it is slow.
import { afterEach, expect, test, vi } from 'vitest';
import { DeviceFactor } from '../../src/backend/webgpu/ldl/device-factor.js';
import { frequencyResponse, sweep } from '../../src/quadratic/index.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { assemble, grid, scaled } from '../helpers/problems.js';
import { chainModel, collect, denseEigenvalues, mismatch, within } from '../helpers/quadratic.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

afterEach(() => vi.restoreAllMocks());

/** The counts of a run, in which every real set-up must have ended with a solve by the device's factor. */
async function onDevice(results) {
  const apply = vi.spyOn(DeviceFactor.prototype, 'apply');
  const all = await collect(results);
  const { counts } = all.at(-1);
  expect(counts.setups).toBeGreaterThan(0);
  expect(new Set(apply.mock.contexts).size).toBeGreaterThanOrEqual(counts.setups);
  expect(apply.mock.calls.length).toBeGreaterThanOrEqual(counts.symmetricIterations / 4);
  return { all, counts };
}

async function respond(K, C, hz) {
  const [M, f] = [identity(K.rows), randomVector(K.rows, 1)];
  const { all, counts } = await onDevice(frequencyResponse({ K, M, C }, f, { hz, backend: 'webgpu' }));
  for (const { hz, x } of all) {
    const omega = 2 * Math.PI * hz;
    const [re, im] = [x.re, x.im].map((part) => times(add(1, K, -(omega ** 2), M), part));
    const [cRe, cIm] = [x.re, x.im].map((part) => times(scaled(C, omega), part));
    const product = [...re.map((entry, i) => entry - cIm[i]), ...im.map((entry, i) => entry + cRe[i])];
    expect(distance(product, [...f, ...f.map(() => 0)])).toBeLessThan(1e-7);
  }
  return counts;
}

test("a lightly damped response needs only the device's factor", async () => {
  const K = grid(12, 0);
  const counts = await respond(K, scaled(K, 0.01), [0.04, 0.06, 0.08, 0.1]);
  expect(counts.shiftedSolves).toBe(0);
});

test("heavy damping turns to the host's complex factor, and not to a real set-up for each frequency", async () => {
  const dashpots = randomVector(576, 2, -2, 2);
  const C = assemble(576, (put) => list(576, (i) => put(i, i, 10 ** dashpots[i])));
  const hz = list(12, (k) => 0.02 + 0.03 * k);
  const counts = await respond(grid(24, 0), C, hz);
  expect(counts.shiftedSolves).toBeGreaterThan(0);
  expect(counts.setups).toBe(1);
  expect(counts.symmetricSolves).toBeLessThan(200);
});

test("a sweep needs only the device's factor", async () => {
  const [model, region] = [chainModel(60), { reMin: -2, reMax: 2, imMin: 1, imMax: 12 }];
  const { all, counts } = await onDevice(sweep(model, { omega: [5, 7], region, backend: 'webgpu' }));
  for (const { omega, eigenvalues } of all)
    expect(mismatch(eigenvalues, within(region, denseEigenvalues(model, omega)))).toBeLessThan(1e-6);
  expect(counts.shiftedSolves).toBe(0);
});
