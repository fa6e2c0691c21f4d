import { afterAll, expect, test } from 'vitest';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { createSolver, fromTriplets, solve } from '../../src/index.js';
import { jacobi } from '../../src/precond/jacobi/kind.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { contextFor } from '../helpers/kernel-checks.js';
import { grid } from '../helpers/problems.js';

const { device, during } = await countingDevice({ limits: { maxStorageBufferBindingSize: 2 ** 15 } });
afterAll(() => device.destroy());
const pacer = new Pacer();

test.each(['no', 'required'])(
  'the device inverts a diagonal that lies in several ranges (definite: %s)',
  async (definite) => {
    // Row i has 8 and −16 beside a diagonal that is negative, tiny, absent or positive. The last row is empty.
    const n = 4000;
    const diagonal = (i) => [-4, 1e-20, undefined, 2][i % 4];
    const triplets = Array.from({ length: n - 1 }, (_, i) => [
      [i, (i + 1) % n, 8],
      [i, (i + 7) % n, -16],
      [i, i, diagonal(i)],
    ])
      .flat()
      .filter(([, , value]) => value !== undefined);
    const [i, j, values] = [0, 1, 2].map((k) => triplets.map((triplet) => triplet[k]));
    const A = fromTriplets({ rows: n, cols: n, i, j, values });
    const backend = new GpuBackend(contextFor(device, 'software'), n, 'single');
    const entries = backend.entries(A);
    const made = await jacobi({}).setUp({ unscaled: A }, { onDevice: true });
    const T = await made.on({ backend, entries: async () => entries, definite, pacer });
    await entries.write(A, undefined, pacer);
    T.refresh();
    const space = backend.workspace(1);
    const [x, y] = [space.vector(), space.vector()];
    space.write(x, [new Float64Array(n).fill(1)]);
    T.apply(x, y);
    const [inverse] = await space.read(y);
    backend.dispose();
    const pivots = [definite === 'no' ? -4 : 4, 16, 16, 2];
    expect(entries.ranges.length).toBeGreaterThan(1);
    expect([...inverse]).toEqual(Array.from({ length: n }, (_, i) => (i < n - 1 ? 1 / pivots[i % 4] : 1)));
  },
);

test('a kept solver takes new values in place, and tells of their pivots', async () => {
  const A = grid(6, -0.5);
  const negated = { ...A, values: A.values.map((value) => -value) };
  const b = randomVector(A.rows, 1);
  const options = { method: 'minres', preconditioner: 'jacobi' };
  const solver = await createSolver(A, { ...options, backend: 'webgpu', device });
  expect((await solver.solve(b)).factor.negativePivots).toBe(0);
  const results = [];
  const made = await during(async () => {
    await solver.update(negated);
    results.push(await solver.solve(b));
  });
  const [result] = results;
  solver.dispose();
  expect(made).toMatchObject({ buffers: 0, bindGroups: 0, pipelines: 0 });
  expect(residualOf(negated, result.x, b)).toBeLessThanOrEqual(1e-8);
  expect(result.factor).toEqual((await solve(negated, b, { ...options, backend: 'cpu' })).factor);
  expect(result.factor.negativePivots).toBe(A.rows);
});
