// The GPU policy's own choice, on the largest of the paper's small matrices.
import { expect, test } from 'vitest';
import { solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { dataMatrix, hasData } from '../../helpers/data.js';
import { countingDevice } from '../../helpers/gpu.js';

test.skipIf(!hasData)('MINRES-CG with nothing else set solves Si10H16 on WebGPU in 60,000 dispatches', async () => {
  const A = await dataMatrix('Si10H16');
  const b = randomVector(A.rows, 1);
  const { device, counts } = await countingDevice();
  const { x, attempts, iterations, negativeCount } = await solve(A, b, {
    method: 'minres-cg',
    backend: 'webgpu',
    device,
  });
  device.destroy();
  console.log(`${iterations} iterations, ${counts.dispatches} dispatches, ${counts.readbacks} readbacks`);
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect([attempts, negativeCount]).toMatchObject([[{ backend: 'webgpu' }], 41]);
  expect(counts.dispatches).toBeLessThanOrEqual(60_000);
});
