// The set-up in shaders, against the host's.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { axpy, dot } from '../../src/dense/vector.js';
import { createSolver, solve } from '../../src/index.js';
import { amg } from '../../src/precond/amg/kind.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { add, identity } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { dispatchesAnIteration } from '../helpers/multigrid.js';
import { assemble, freeGrid, grid, mapEntries, ones, scaled } from '../helpers/problems.js';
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

/** A cycle in f32 on a device, or else on the CPU, and what it makes of a vector. */
async function cycleOf({ A, coordinates = undefined, frames = undefined }, definite, context?) {
  const system = { unscaled: A, row: ones(A.rows), column: ones(A.rows), symmetric: true };
  const setUp = { geometry: { coordinates }, symbolic: new SymbolicCache(undefined), threads: 1, pacer };
  const multigrid = await amg({}).setUp(system, { ...setUp, frames, onDevice: context !== undefined });
  const backend = context ? new GpuBackend(context, A.rows, 'single') : createCpuBackend(A.rows);
  const entries = context && backend.entries(A);
  await entries?.write(A, undefined, pacer);
  const product = await backend.matrix(A, { entries }, pacer);
  const T = await multigrid.on({ backend, A: product, entries: async () => entries, definite, pacer });
  const space = backend.workspace(1);
  const [x, y] = [space.vector(), space.vector()];
  return {
    T,
    multigrid,
    async of(b) {
      space.write(x, [b]);
      await T.apply(x, y);
      return (await space.read(y))[0];
    },
    async take(next) {
      await entries.write(next, undefined, pacer);
      product.refresh();
      T.refresh();
    },
  };
}

/** The two estimate the radii from different vectors, so their step lengths differ by a percent or two. */
const ALIKE = 0.03;

async function expectTheHosts(problem, definite, context = gpu.context) {
  const [host, device] = [await cycleOf(problem, definite), await cycleOf(problem, definite, context)];
  const b = times(problem.A, randomVector(problem.A.rows, 1, -1, 1));
  const smooth = await host.of(ones(b.length));
  expect(device.T.refresh).toBeDefined();
  expect(device.multigrid.gridSizes).toEqual(host.multigrid.gridSizes);
  expect(distance(await device.of(b), await host.of(b))).toBeLessThan(ALIKE);
  expect(distance(await device.of(ones(b.length)), smooth)).toBeLessThan(ALIKE);
}

/** A beam on rollers, with stiff links between some nodes, and numbered direction by direction. */
function awkwardSolid() {
  const { A, coordinates } = beam([10, 3, 3], { fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) });
  const { direction } = coordinates;
  const order = [...direction.keys()].sort((i, j) => direction[i] - direction[j]);
  const permuted = assemble(A.rows, (put) => {
    mapEntries(A, (i, j, value) => j <= i && put(order.indexOf(i), order.indexOf(j), value));
    for (let i = 0; i < 60; i += 7)
      for (const [a, b, k] of [
        [i, i, 100],
        [i + 16, i + 16, 100],
        [i + 16, i, -100],
      ])
        put(a, b, k);
  });
  const moved = Object.entries(coordinates).map(([name, values]) => [name, order.map((i) => values[i])]);
  return { A: permuted, coordinates: Object.fromEntries(moved) };
}

test.each([
  ['an indefinite grid', () => ({ A: grid(24, 0.05) }), 'no'],
  ['the same, in the definite form', () => ({ A: grid(24, 0.05) }), 'required'],
  ['a negated grid', () => ({ A: scaled(grid(24, 0), -1) }), 'no'],
  ['a solid with patches, empty slots and scattered nodes', awkwardSolid, 'no'],
])("the device's cycle is the host's: %s", (_, problem, definite) => expectTheHosts(problem(), definite));

test('it is the same where the entries, the blocks and AP each fill several buffers', async () => {
  const limit = 2 ** 16;
  const small = await opened({ limits: { maxBufferSize: limit, maxStorageBufferBindingSize: limit }, hardware: true });
  const problem = beam([10, 3, 3]);
  expect(4 * problem.A.values.length).toBeGreaterThan(limit);
  await expectTheHosts(problem, 'required', small.context).finally(() => small.device.destroy());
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

/** A pressure matrix on a grid, in which only the cells within a disc hold fluid. The others keep stored zeros. */
function drop(side, [x, y, radius]) {
  const isFluid = (i) => Math.hypot((i % side) - x, Math.floor(i / side) - y) < radius;
  return mapEntries(grid(side, 0), (i, j, value) => (isFluid(i) && isFluid(j) ? value : +(i === j)));
}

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

test.each([
  ['the sign changes', grid(24, 0), scaled(grid(24, 0), -1)],
  ['rows are coupled that were alone', drop(24, [4, 4, 4]), grid(24, 0)],
])('a solver sets up anew if %s', async (_, A, next) => {
  const b = randomVector(A.rows, 1);
  const options = { method: 'sqmr', preconditioner: 'amg', precision: 'double-single' };
  const solver = await createSolver(A, { ...options, backend: 'webgpu', device: gpu.device });
  await solver.solve(b);
  await solver.update(next);
  const { iterations } = await solver.solve(b).finally(() => solver.dispose());
  expect(iterations).toBeLessThanOrEqual(1.25 * (await solve(next, b, { ...options, backend: 'cpu' })).iterations);
});

test('a singular but consistent matrix takes the iterations of a regular one', async () => {
  const { A } = freeGrid([24, 24]);
  const b = times(A, randomVector(A.rows, 1, -1, 1));
  const options = { method: 'cg', preconditioner: 'amg', backend: 'webgpu', device: gpu.device };
  const [singular, regular] = [await solve(A, b, options), await solve(grid(24, 0), b, options)];
  expect(residualOf(A, singular.x, b)).toBeLessThanOrEqual(1e-8);
  expect(singular.iterations).toBeLessThanOrEqual(regular.iterations + 2);
});

test('a solver updates in place', async () => {
  const A = grid(24, 0);
  const [next, b] = [add(1e6, A, -5e4, identity(A.rows)), randomVector(A.rows, 1)];
  const options = { method: 'sqmr', preconditioner: 'amg', precision: 'double-single' };
  const solver = await createSolver(A, { ...options, backend: 'webgpu', device: gpu.device });
  await solver.solve(b);
  expect(await gpu.during(() => solver.update(next))).toMatchObject({ buffers: 0, bindGroups: 0, pipelines: 0 });
  const { x, iterations } = await solver.solve(b);
  solver.dispose();
  expect(residualOf(next, x, b)).toBeLessThanOrEqual(1e-8);
  expect(iterations).toBeLessThanOrEqual(1.25 * (await solve(next, b, { ...options, backend: 'cpu' })).iterations);
});

test("the host's set-up takes over where a level does not fit, and names an overflow", async () => {
  const limit = 2 ** 15;
  const small = await opened({ limits: { maxBufferSize: limit, maxStorageBufferBindingSize: limit } });
  const A = grid(40, 0);
  const [host, placed] = [await cycleOf({ A }, 'no'), await cycleOf({ A }, 'no', small.context)];
  expect(placed.T.refresh).toBeUndefined();
  expect(distance(await placed.of(ones(A.rows)), await host.of(ones(A.rows)))).toBeLessThan(1e-4);
  small.device.destroy();
  const faint = mapEntries(A, (i, j, value) => (i === j && (i === 3 || i === 4) ? 1e-20 : value));
  await expect(cycleOf({ A: faint }, 'no', gpu.context)).rejects.toMatchObject({ code: 'zero-pivot' });
});

test('an iteration of SQMR takes 14 dispatches with one smoothed level', async () => {
  const { A, coordinates } = beam([12, 3, 3], { shift: 1e-3 });
  expect(await dispatchesAnIteration(gpu, A, coordinates)).toBe(14);
});
