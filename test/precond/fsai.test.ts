import { afterAll, describe, expect, test } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { createSolver, fromDense, solve } from '../../src/index.js';
import { fsai } from '../../src/precond/fsai/kind.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { uniformScales } from '../../src/sparse/scaled-system.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import { countingDevice } from '../helpers/gpu.js';
import { contextFor } from '../helpers/kernel-checks.js';
import { ALL_METHODS, freeGrid, grid, mapEntries, saddlePoint, withSpectrum } from '../helpers/problems.js';

const { device, during } = await countingDevice();
const small = await countingDevice({ limits: { maxStorageBufferBindingSize: 8192 } });
afterAll(() => [device, small.device].map((each) => each.destroy()));
const context = contextFor(device, 'hardware');
const pacer = new Pacer();

/** The operator for A, made by the host or by shaders, as a function of a vector. */
async function inverseOf(A, where, { definite = 'no', fill = Infinity, gpu = context } = {}) {
  const onDevice = where === 'device';
  const backend = onDevice ? new GpuBackend(gpu, A.rows, 'float') : createCpuBackend(A.rows);
  const entries = onDevice ? backend.entries(A) : undefined;
  await entries?.write(A, undefined, pacer);
  const system = { unscaled: A, symmetric: true, ...uniformScales(A.rows, 1) };
  const made = await fsai({ fill }).setUp(system, { symbolic: new SymbolicCache(), onDevice, pacer });
  const T = await made.on({ backend, entries: async () => entries, definite, pacer });
  const space = backend.workspace(1);
  const [x, y] = [space.vector(), space.vector()];
  async function apply(vector) {
    space.write(x, [vector]);
    T.apply(x, y);
    return (await space.read(y))[0];
  }
  return { apply, T, entries, settled: () => space.snapshot() };
}

describe.each(['host', 'device'])('made on the %s', (where) => {
  test('with every earlier row in each block it is the inverse, and its definite form is positive', async () => {
    const A = withSpectrum([-3, -2, -1.5, 1, 2, 2.5, 3, 4, 5, 6, 7, 8], 3);
    const x = randomVector(A.rows, 1);
    expect(distance(await (await inverseOf(A, where)).apply(times(A, x)), x)).toBeLessThan(1e-4);
    // That form is |A|⁻¹ in a basis of its own, so TA has the eigenvalues ±1.
    const { apply } = await inverseOf(A, where, { definite: 'required' });
    expect(distance(await apply(times(A, await apply(times(A, x)))), x)).toBeLessThan(1e-4);
    for (let seed = 2; seed < 12; seed++) {
      const v = randomVector(A.rows, seed, -1, 1);
      expect((await apply(v)).reduce((sum, value, i) => sum + value * v[i], 0)).toBeGreaterThan(0);
    }
  });

  test('constraints that come first wait for their unknowns', async () => {
    const A = fromDense([
      [0, 1, 2],
      [1, 2, 1],
      [2, 1, 3],
    ]);
    expect(distance(await (await inverseOf(A, where)).apply(times(A, [1, 2, 3])), [1, 2, 3])).toBeLessThan(1e-5);
  });

  test('singular blocks leave it finite, and of the size of the entries', async () => {
    for (const A of [freeGrid([3, 3]).A, mapEntries(grid(3, 0), (i, j) => Number(i !== j))]) {
      const y = await (await inverseOf(A, where)).apply(randomVector(A.rows, 1));
      expect(Math.max(...y.map(Math.abs))).toBeLessThan(100);
    }
  });
});

test.each([1, 3, 10])('shaders agree with the host at a fill of %d, and follow new values', async (fill) => {
  const [A, B] = [
    grid(13, 0.3),
    mapEntries(grid(13, 0), (i, j, a) => (i === j ? a + (i % 5) - 6 * Number(i === 50) : a)),
  ];
  const x = randomVector(A.rows, 1);
  const { apply, T, entries, settled } = await inverseOf(A, 'device', { fill });
  const first = await apply(x);
  expect(distance(first, await (await inverseOf(A, 'host', { fill })).apply(x))).toBeLessThan(1e-3);
  for (const values of [A.values.map(() => 0), B.values]) {
    await entries.write({ ...A, values }, undefined, pacer);
    const counts = await during(async () => {
      T.refresh();
      await entries.commands.submitted();
    });
    expect(counts).toMatchObject({ dispatches: 3, buffers: 0, bindGroups: 0, pipelines: 0, readbacks: 0 });
    await settled();
  }
  expect(distance(await apply(x), await (await inverseOf(B, 'host', { fill })).apply(x))).toBeLessThan(1e-3);
});

test('the host stands in where the matrix needs several bindings', async () => {
  const A = grid(22, 0);
  const x = randomVector(A.rows, 1);
  const { apply, T } = await inverseOf(A, 'device', { fill: 2, gpu: contextFor(small.device, 'software') });
  expect(T.refresh).toBeUndefined();
  expect(distance(await apply(x), await (await inverseOf(A, 'host', { fill: 2 })).apply(x))).toBeLessThan(1e-10);
});

test.each([...ALL_METHODS.map((method) => [method, 'cpu']), ['minres', 'webgpu'], ['auto', 'webgpu']])(
  '%s solves with it on %s, and again after an update',
  async (method, backend) => {
    const solver = await createSolver(grid(8, 0.5), { method, backend, preconditioner: 'fsai' });
    const b = randomVector(64, 1);
    for (const A of [grid(8, 0.5), grid(8, 0.7)]) {
      await solver.update(A);
      const result = await solver.solve(b);
      expect(result).toMatchObject({ status: 'converged', preconditioner: 'fsai', backend });
      expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    }
    solver.dispose();
  },
);

test('fill chooses the pattern: 1 is that of A, and more saves iterations', async () => {
  const A = grid(30, 0);
  const options = { method: 'cg', preconditioner: 'fsai', backend: 'cpu' };
  const results = [];
  for (const fill of [1, 3, 10]) results.push(await solve(A, randomVector(900, 1), { ...options, fill }));
  expect(results[0].factor.entries).toBe((A.values.length - 900) / 2);
  expect(results[1].iterations).toBeLessThan(results[0].iterations);
  expect(results[2].iterations).toBeLessThan(results[1].iterations);
});

test('a saddle point has a negative sign for each constraint, and an unsymmetric matrix is refused', async () => {
  const [A, b] = [saddlePoint(200, 40), randomVector(240, 1)];
  const { x, factor } = await solve(A, b, { preconditioner: 'fsai', backend: 'cpu' });
  expect([factor.negativePivots, factor.replacedPivots, residualOf(A, x, b) <= 1e-8]).toEqual([40, 0, true]);
  await expect(solve(grid(4, 0, 0.3), randomVector(16, 1), { preconditioner: 'fsai' })).rejects.toThrow(/symmetric/);
});

test.skipIf(!hasData)("bcsstk11 takes under a fifth of Jacobi's iterations", async () => {
  const A = await dataMatrix('bcsstk11');
  const b = randomVector(A.rows, 1);
  const run = (preconditioner) => solve(A, b, { method: 'sqmr', preconditioner, backend: 'cpu' });
  const { x, iterations } = await run('fsai');
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(iterations).toBeLessThan((await run('jacobi')).iterations / 5);
});
