import { afterAll, expect, test } from 'vitest';
import { Gpu } from '../../../../src/backend/webgpu/device.js';
import { fromDense } from '../../../../src/sparse/build.js';
import { Pacer } from '../../../../src/support/pacer.js';
import { randomVector } from '../../../../src/support/random.js';
import { residualOf } from '../../../helpers/check.js';
import { checkFactor, FRONTS, factorOn, family } from '../../../helpers/device-factor-checks.js';
import { countingDevice } from '../../../helpers/gpu.js';
import { contextFor } from '../../../helpers/kernel-checks.js';
import { diag, grid, gridNegatives, scaled } from '../../../helpers/problems.js';

const { device, counts, during } = await countingDevice();
afterAll(() => device.destroy());

const context = contextFor(device, 'software');

test.each(Object.keys(FRONTS))("the device's factor agrees with the host's: %s", async (name) => {
  for (const A of FRONTS[name]()) await checkFactor(context, A);
});

test('a shifted grid in nested dissection has the right inertia', async () => {
  const A = grid(30, 0.3);
  const { backend, factor, solve } = await factorOn(context, A, { ordering: 'nd' });
  const b = randomVector(A.rows, 1);
  expect(residualOf(A, (await solve([b]))[0], b)).toBeLessThan(1e-2);
  expect((await factor.pivots()).negative).toBe(gridNegatives(30, 0.3));
  backend.dispose();
});

test('a refresh follows the values, makes nothing, and gives the same bits whatever came before', async () => {
  const A = family([33, 7, 20, 21, 22], 70, 40);
  const { backend, entries, plan, factor, solve } = await factorOn(context, A);
  const b = randomVector(A.rows, 1);
  const [[first], before] = await Promise.all([solve([b]), factor.pivots()]);
  const refreshed = async (values) => {
    await entries.write(values, undefined, new Pacer());
    const made = await during(() => {
      factor.refresh();
      return backend.commands.submitted();
    });
    const { dispatches } = plan.counts.factorisation;
    expect(made).toMatchObject({ buffers: 0, bindGroups: 0, pipelines: 0, readbacks: 0, dispatches });
    return (await solve([b]))[0];
  };
  expect(await refreshed(scaled(A, -2))).toEqual(first.map((value) => value / -2));
  expect((await factor.pivots()).negative).toBe(A.rows - before.negative);
  await refreshed({ ...A, values: A.values.map((value, p) => (p % 2 ? 1e33 * value : 0)) });
  expect(await refreshed(A)).toEqual(first);
  backend.dispose();
});

test('a tiny pivot is replaced and counted, and one that is only small in its units is not', async () => {
  const singular = fromDense([
    [4, 4],
    [4, 4],
  ]);
  for (const [A, replacement, expected, replaced] of [
    [singular, 1, [-0.25, 0.25], 1],
    [singular, undefined, [-1024, 1024], 1],
    [diag(1, 2 ** -40), 1, [0, 2 ** 40], 0],
  ]) {
    const { backend, factor, solve } = await factorOn(context, A, { replacement });
    expect([...(await solve([Float64Array.of(0, 1)]))[0]]).toEqual(expected);
    expect(await factor.pivots()).toEqual({ negative: 0, replaced, overflowed: 0 });
    backend.dispose();
  }
});

test('progress rises as the device works, and an abort frees the factor', async () => {
  const slow = Object.create(context, { tuning: { value: { ...context.tuning, submissionBytes: 2 ** 16 } } });
  const [A, seen] = [family([40, 50], 100, 80), []];
  const { backend, entries, plan, factor } = await factorOn(slow, A, { onProgress: (done) => seen.push(done) });
  expect(seen.length).toBeGreaterThan(5);
  expect([seen, seen.at(-1)]).toEqual([seen.toSorted((a, b) => a - b), 1]);
  await factor.pivots();
  const [alive, controller] = [counts.alive, new AbortController()];
  const options = { pacer: new Pacer(controller.signal), onProgress: (done) => done > 0.2 && controller.abort() };
  const { dispatches } = await during(() =>
    expect(factor.constructor.create(backend, entries, plan, options)).rejects.toMatchObject({ code: 'aborted' }),
  );
  expect([counts.alive, dispatches < 0.7 * plan.counts.factorisation.dispatches]).toEqual([alive, true]);
  backend.dispose();
});

test('a device without the memory for a factor goes on working', async () => {
  const A = family([], 40);
  const { backend, entries, plan, factor, solve } = await factorOn(context, A);
  const { createBuffer } = device;
  device.createBuffer = (descriptor) => createBuffer({ ...descriptor, usage: 0 });
  const refused = factor.constructor.create(backend, entries, plan, { pacer: new Pacer() });
  device.createBuffer = createBuffer;
  await expect(refused).rejects.toMatchObject({ code: 'gpu-limit', message: expect.stringMatching(/memory ran out/) });
  const b = randomVector(A.rows, 1);
  expect(residualOf(A, (await solve([b]))[0], b)).toBeLessThan(1e-6);
  backend.dispose();
});

test("the dense kernel's rate is measured once, and leaves no buffer", async () => {
  const [gpu, alive] = [new Gpu(context), counts.alive];
  const rate = await gpu.denseRate();
  expect([rate > 1e5, rate < 1e15, counts.alive]).toEqual([true, true, alive]);
  expect(await during(async () => expect(await gpu.denseRate()).toBe(rate))).toMatchObject({ dispatches: 0 });
});
