// What needs further pipelines: the layout for hardware, four lanes, and small buffers.
import { afterAll, expect, test } from 'vitest';
import { dot } from '../../../../src/dense/vector.js';
import { randomVector } from '../../../../src/support/random.js';
import { distance, length } from '../../../helpers/check.js';
import { checkFactor, FRONTS, factorOn, family, range } from '../../../helpers/device-factor-checks.js';
import { countingDevice } from '../../../helpers/gpu.js';
import { contextFor } from '../../../helpers/kernel-checks.js';
import { grid } from '../../../helpers/problems.js';

const { device } = await countingDevice();
afterAll(() => device.destroy());

const context = contextFor(device, 'hardware');

test.each(Object.keys(FRONTS))("in four lanes, the device's factor agrees with the host's: %s", async (name) => {
  for (const A of FRONTS[name]()) await checkFactor(context, A, { lanes: 4 });
});

test('L, single fronts, the tables and A may be spread over many buffers, and a list over many dispatches', async () => {
  const limits = { maxStorageBufferBindingSize: 30_000, maxComputeWorkgroupsPerDimension: 5 };
  const small = await countingDevice({ limits });
  const tight = contextFor(small.device, 'hardware');
  const { numbers, pageLength } = await checkFactor(tight, family([40, 9, 70], 161, 129));
  expect(numbers / pageLength).toBeGreaterThan(6);
  const { tables } = await checkFactor(tight, grid(30, -1), { ordering: 'nd' });
  expect(tables.reduce((sum, { byteLength }) => sum + byteLength, 0)).toBeGreaterThan(30_000);
  await expect(factorOn(tight, family([], 240))).rejects.toMatchObject({ code: 'gpu-limit' });
  small.device.destroy();
});

test("it is one symmetric, linear operator to the backend's precision, and so is its definite form", async () => {
  const A = family([33, 40], 70, 50);
  const { backend, factor, solve } = await factorOn(context, A, { lanes: 4 });
  const [u, v] = [1, 2].map((seed) => randomVector(A.rows, seed, -1, 1));
  const sum = u.map((value, i) => value + Math.PI * v[i]);
  const negative = u.map((value, i) => (i % 3 === 0 ? value : 0));
  for (const operator of [factor, factor.definite]) {
    const [ofU, ofV, ofSum, ofNegative] = await solve([u, v, sum, negative], operator);
    expect(Math.abs(dot(v, ofU) - dot(u, ofV))).toBeLessThan(1e-13 * length(u) * length(ofV));
    const combined = ofU.map((value, i) => value + Math.PI * ofV[i]);
    expect(distance(ofSum, combined)).toBeLessThan(1e-12);
    expect(dot(negative, ofNegative) > 0).toBe(operator !== factor);
  }
  backend.dispose();
});

test('a stopped lane is left alone, and does not disturb the others', async () => {
  const A = family([33, 7], 40, 20);
  const { backend, space, y, solve } = await factorOn(context, A, { lanes: 4 });
  const vectors = range(0, 4).map((seed) => randomVector(A.rows, seed));
  const all = await solve(vectors);
  const sevens = new Float64Array(A.rows).fill(7);
  space.write(y, [sevens, sevens, sevens, sevens]);
  space.resume([false, true, false, true]);
  expect(await solve(vectors)).toEqual([sevens, all[1], sevens, all[3]]);
  backend.dispose();
});
