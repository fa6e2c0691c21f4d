// What a solve asks of the device. The counts are taken on the device's own methods, not from the library.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { helmholtz } from '../../../src/gallery/helmholtz.js';
import { createSolver, solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { dataMatrix, hasData } from '../../helpers/data.js';
import { countingDevice } from '../../helpers/gpu.js';
import { grid, gridNegatives } from '../../helpers/problems.js';

let gpu: Awaited<ReturnType<typeof countingDevice>>;
beforeAll(async () => {
  gpu = await countingDevice();
});
afterAll(() => gpu.device.destroy());

const onGpu = (options) => ({ backend: 'webgpu', device: gpu.device, precision: 'double-single', ...options });

/** The counts of a solve that follows a first one, which stops after `warmUp` iterations. */
async function countsOf(A, options, warmUp, solveOptions = {}) {
  const solver = await createSolver(A, onGpu(options));
  const b = randomVector(A.rows, 1);
  await solver.solve(b, { maxIterations: warmUp });
  const results = [];
  const counts = await gpu.during(async () => results.push(await solver.solve(b, solveOptions)));
  solver.dispose();
  return { ...counts, ...results[0], residual: residualOf(A, results[0].x, b) };
}

describe.each(['cg', 'minres'])('a long solve by %s', (method) => {
  const options = { method, preconditioner: 'none' };
  const A = grid(method === 'cg' ? 44 : 40, 0.6);

  test('takes at most 6 dispatches an iteration and a readback per 25, and queues few past the end', async () => {
    const fixed = (maxIterations) => countsOf(A, options, 8, { maxIterations });
    const [short, long, whole] = [await fixed(50), await fixed(150), await countsOf(A, options, 8)];
    const each = (long.dispatches - short.dispatches) / 100;
    expect(whole.residual).toBeLessThanOrEqual(1e-8);
    expect(whole.iterations).toBeGreaterThan(400);
    expect(each).toBeLessThanOrEqual(6);
    expect(whole.readbacks).toBeLessThanOrEqual(whole.iterations / 25);
    expect(whole.dispatches / each).toBeLessThanOrEqual(1.1 * whole.iterations);
  });
});

test('solveMany shares its dispatches among the right-hand sides', async () => {
  const A = helmholtz(8);
  const solver = await createSolver(A, onGpu({ method: 'minres', preconditioner: 'none' }));
  const bs = [1, 2, 3, 4].map((seed) => randomVector(A.rows, seed));
  const one = await gpu.during(() => solver.solve(bs[0]));
  const four = await gpu.during(async () => {
    for (const [k, { x }] of (await solver.solveMany(bs)).entries()) {
      expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
    }
  });
  solver.dispose();
  expect(four.dispatches).toBeLessThan(1.5 * one.dispatches);
});

test('the search for the subspace runs on the device', async () => {
  const A = grid(24, 0.1);
  const setUp = (method) =>
    gpu.during(async () => (await createSolver(A, onGpu({ method, preconditioner: 'none' }))).dispose());
  const [without, withSearch] = [await setUp('minres'), await setUp('deflated-cg')];
  expect(withSearch.dispatches - without.dispatches).toBeGreaterThan(100);
  const { negativeCount } = await solve(A, randomVector(A.rows, 1), onGpu({ method: 'deflated-cg' }));
  expect(negativeCount).toBe(gridNegatives(24, 0.1));
});

test.skipIf(!hasData)('MINRES-CG on bcsstm10 makes at most one readback per 8 inner iterations', async () => {
  const options = { method: 'minres-cg', preconditioner: 'ilu0', ordering: 'natural', scaling: 'none', rtol: 1e-5 };
  const seen = await countsOf(await dataMatrix('bcsstm10'), options, 50);
  expect(seen.residual).toBeLessThanOrEqual(1e-5);
  expect(seen.iterations).toBeGreaterThan(1000);
  expect(seen.readbacks).toBeLessThanOrEqual(seen.iterations / 8);
  expect(seen.buffers + seen.bindGroups + seen.pipelines).toBeLessThan(30);
});
