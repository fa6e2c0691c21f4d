import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { setThreadProvider, threadProvider } from '../../src/support/threads.js';
import { residualOf } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { grid, gridNegatives } from '../helpers/problems.js';

const { device, during } = await countingDevice();
afterAll(() => device.destroy());

const options = { device, backend: 'webgpu', preconditioner: 'ldl' };
const [A, b] = [grid(12, 0.7), randomVector(144, 1)];
const onDevice = (shift) => ({ backend: 'webgpu', complete: true, negativePivots: gridNegatives(12, shift) });

test.each(['auto', 'minres', 'minres-cg', 'gmres'])('the device makes the factor for the method %s', async (method) => {
  const { x, factor, iterations } = await solve(A, b, { ...options, method });
  expect(factor).toMatchObject({ ...onDevice(0.7), precision: 'single', replacedPivots: 0 });
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(iterations).toBeLessThanOrEqual(12);
});

test('a factorisation and its solve take at most 8 readbacks, and give the same bits in every run', async () => {
  const { x } = await solve(A, b, options);
  const { readbacks } = await during(async () => expect((await solve(A, b, options)).x).toEqual(x));
  expect(readbacks).toBeLessThanOrEqual(8);
});

test('an update factorises again in the same buffers, and counts again', async () => {
  const solver = await createSolver(A, options);
  await solver.solve(b);
  const next = grid(12, 1.9);
  expect(await during(() => solver.update(next))).toMatchObject({ buffers: 0, pipelines: 0, bindGroups: 0 });
  const { x, factor } = await solver.solve(b);
  expect(factor).toMatchObject(onDevice(1.9));
  expect(residualOf(next, x, b)).toBeLessThanOrEqual(1e-8);
  solver.dispose();
});

test("the host's factor says where it lies", async () => {
  expect((await solve(A, b, { backend: 'cpu', preconditioner: 'ldl' })).factor.backend).toBe('cpu');
});

test('the device takes a pattern that lies in shared memory', async () => {
  const before = threadProvider;
  setThreadProvider({ ...before, cores: 2 });
  onTestFinished(() => setThreadProvider(before));
  const [large, load] = [grid(82, 0), randomVector(82 * 82, 1)];
  const { x, factor } = await solve(large, load, { ...options, threads: 1 });
  expect([factor.backend, residualOf(large, x, load) <= 1e-8]).toEqual(['webgpu', true]);
});
