import { afterAll, describe, expect, test } from 'vitest';
import { dot } from '../../../../src/dense/vector.js';
import { fromDense } from '../../../../src/sparse/build.js';
import { Pacer } from '../../../../src/support/pacer.js';
import { randomVector } from '../../../../src/support/random.js';
import { distance, length, residualOf } from '../../../helpers/check.js';
import { checkFactor, FRONTS, factorOn, family, range } from '../../../helpers/device-factor-checks.js';
import { countingDevice } from '../../../helpers/gpu.js';
import { contextFor } from '../../../helpers/kernel-checks.js';
import { diag, grid, gridNegatives, scaled } from '../../../helpers/problems.js';

const { device, counts, during } = await countingDevice();
afterAll(() => device.destroy());

const contexts = { software: contextFor(device, 'software'), hardware: contextFor(device, 'hardware') };
const context = contexts.software;

describe.each(Object.keys(contexts))("in the layout for %s, the device's factor agrees with the host's", (layout) => {
  test.each(Object.keys(FRONTS))('%s', async (name) => {
    for (const A of FRONTS[name]()) await checkFactor(contexts[layout], A);
  });

  test('in four lanes', async () => {
    await checkFactor(contexts[layout], family([33, 7, 130], 100, 65), { lanes: 4 });
  });
});

test('a shifted grid in nested dissection has the right inertia', async () => {
  const A = grid(30, 0.3);
  const { backend, factor, solve } = await factorOn(context, A, { ordering: 'nd' });
  const b = randomVector(A.rows, 1);
  expect(residualOf(A, (await solve([b]))[0], b)).toBeLessThan(1e-2);
  expect((await factor.pivots()).negative).toBe(gridNegatives(30, 0.3));
  backend.dispose();
});

test('L, single fronts, the tables and A may be spread over many buffers, and a list over many dispatches', async () => {
  const limits = { maxStorageBufferBindingSize: 30_000, maxComputeWorkgroupsPerDimension: 5 };
  const small = await countingDevice({ limits });
  const tight = contextFor(small.device, 'software');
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
