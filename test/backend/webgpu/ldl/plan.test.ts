import { expect, test } from 'vitest';
import { planFactor } from '../../../../src/backend/webgpu/ldl/plan.js';
import { SharedDevice } from '../../../../src/backend/webgpu/shared-device.js';
import { analyse } from '../../../../src/direct/symbolic.js';
import { orderMatrix } from '../../../../src/ordering/ordering.js';
import { naturalOrder } from '../../../../src/sparse/permutation.js';
import { Pacer } from '../../../../src/support/pacer.js';
import { box } from '../../../helpers/graphs.js';

const pacer = new Pacer();
const limits = {
  maxStorageBufferBindingSize: 2 ** 27,
  maxBufferSize: 2 ** 28,
  maxComputeWorkgroupsPerDimension: 65535,
};
/** A plan needs the limits of a device, and nothing else of it. */
const context = new SharedDevice({ limits, lost: new Promise(() => {}) });

test('a solid is planned with little padding and little memory beside L, in short dispatches', async () => {
  const A = box([36, 30, 14], { corners: true, unknowns: 3 });
  const analysis = await analyse(A, await orderMatrix(A, 'nd', true, pacer), pacer);
  const { counts, factorisation } = await planFactor(analysis, context, pacer);
  const padding = counts.factorisation.flops / analysis.flops;
  expect(padding).toBeGreaterThan(1);
  expect(padding).toBeLessThan(1.3);
  expect(counts.factorBytes).toBe(4 * (analysis.stored + A.rows));
  expect(counts.peakBytes / (4 * analysis.entries)).toBeLessThan(1.8);
  expect(Math.max(...factorisation.map(({ cost }) => cost))).toBeLessThan(1.01 * context.tuning.submissionBytes);
});

test('a chain of fronts, in which nothing goes side by side, is left to the host', async () => {
  const A = box([60_000, 1]);
  const planning = planFactor(await analyse(A, naturalOrder(A.rows), pacer), context, pacer);
  await expect(planning).rejects.toMatchObject({ code: 'gpu-limit', message: expect.stringMatching(/levels/) });
});
