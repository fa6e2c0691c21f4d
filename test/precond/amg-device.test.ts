// The set-up in shaders, against the host's.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { axpy, dot } from '../../src/dense/vector.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { dispatchesAnIteration } from '../helpers/dispatches.js';
import { countingDevice } from '../helpers/gpu.js';
import { ALIKE, awkwardSolid, checkSetUp, cycleOf, drop } from '../helpers/multigrid.js';
import { grid, mapEntries, ones, scaled } from '../helpers/problems.js';
import { beam } from '../helpers/solid.js';

const pacer = new Pacer();
let gpu: Awaited<ReturnType<typeof countingDevice>> & { context: SharedDevice };

async function opened(options?) {
  const counting = await countingDevice(options);
  return { ...counting, context: new SharedDevice(counting.device) };
}

beforeAll(async () => {
  gpu = await opened();
});
afterAll(() => gpu.device.destroy());

test.each([
  ['an indefinite grid', () => ({ A: grid(24, 0.05) }), 'no'],
  ['the same, in the definite form', () => ({ A: grid(24, 0.05) }), 'required'],
  ['a negated grid', () => ({ A: scaled(grid(24, 0), -1) }), 'no'],
  ['a solid with patches, empty slots and scattered nodes', awkwardSolid, 'no'],
])("the device's cycle is the host's: %s", (_, problem, definite) => checkSetUp(gpu.context, problem(), definite));

test('it is the same where the entries, the blocks and AP each fill several buffers', async () => {
  const limit = 2 ** 16;
  const small = await opened({ limits: { maxBufferSize: limit, maxStorageBufferBindingSize: limit }, hardware: true });
  const problem = beam([10, 3, 3]);
  expect(4 * problem.A.values.length).toBeGreaterThan(limit);
  await checkSetUp(small.context, problem, 'required').finally(() => small.device.destroy());
});

test('a refresh makes and reads nothing, and leaves no trace of the values before', async () => {
  const A = grid(24, 0.05);
  const b = randomVector(A.rows, 1);
  const cycle = await cycleOf({ A }, 'required', gpu.context);
  const first = await cycle.of(b);
  for (const factor of [0, 1e30, -3]) {
    await cycle.take(scaled(A, factor));
    expect(await cycle.of(b)).not.toEqual(first);
  }
  const counts = await gpu.during(() => cycle.take(A));
  expect(counts).toMatchObject({ buffers: 0, bindGroups: 0, pipelines: 0, readbacks: 0 });
  expect(await cycle.of(b)).toEqual(first);
});

test('a refresh follows A from definite to indefinite, with its shift and its lowest modes', async () => {
  const [before, A] = [grid(24, 0), grid(24, 0.1)];
  const [host, device] = [await cycleOf({ A }, 'required'), await cycleOf({ A: before }, 'required', gpu.context)];
  await device.multigrid.lowestModes(1, pacer);
  await device.take(A);
  expect(distance(await device.of(ones(A.rows)), await host.of(ones(A.rows)))).toBeLessThan(ALIKE);
  const modes = await device.multigrid.lowestModes(5, pacer);
  expect(modes.map((mode) => dot(mode, times(A, mode)) < 0)).toEqual([true, true, true, false, false]);
});

/** The steps of x += T(b − Ax) that gain four digits. */
async function stepsOf(cycle, A) {
  const b = randomVector(A.rows, 1);
  const x = new Float64Array(A.rows);
  let steps = 0;
  for (; steps < 50 && residualOf(A, x, b) > 1e-4; steps++)
    axpy(1, await cycle.of(times(A, x).map((y, i) => b[i] - y)), x);
  return steps;
}

test.each([
  ['elsewhere', [10, 10, 9]],
  ['nowhere', [0, 0, 0]],
  ['everywhere', [0, 0, 99]],
])('for frames, the cycle follows a fluid that was at first %s', async (_, first) => {
  const A = drop(48, [28, 26, 19]);
  const cycle = await cycleOf({ A: drop(48, first), frames: 'semidefinite' }, 'no', gpu.context);
  await cycle.take(A);
  const [steps, fresh] = [await stepsOf(cycle, A), await stepsOf(await cycleOf({ A }, 'no'), A)];
  expect(steps).toBeLessThanOrEqual(1.25 * fresh);
});

test("the host's set-up takes over where a level does not fit, and names an overflow", async () => {
  const limit = 2 ** 15;
  const small = await opened({ limits: { maxBufferSize: limit, maxStorageBufferBindingSize: limit } });
  const A = grid(40, 0);
  const [host, placed] = [await cycleOf({ A }, 'no'), await cycleOf({ A }, 'no', small.context)];
  expect(placed.T.refresh).toBeUndefined();
  expect(placed.multigrid.advice).toMatch(/The host set multigrid up.*this device allows 32768/);
  expect(distance(await placed.of(ones(A.rows)), await host.of(ones(A.rows)))).toBeLessThan(1e-4);
  small.device.destroy();
  const faint = mapEntries(A, (i, j, value) => (i === j && (i === 3 || i === 4) ? 1e-20 : value));
  await expect(cycleOf({ A: faint }, 'no', gpu.context)).rejects.toMatchObject({ code: 'zero-pivot' });
});

test('an iteration of SQMR takes 14 dispatches with one smoothed level', async () => {
  const { A, coordinates } = beam([12, 3, 3], { shift: 1e-3 });
  expect(await dispatchesAnIteration(gpu, A, coordinates)).toBe(14);
});
