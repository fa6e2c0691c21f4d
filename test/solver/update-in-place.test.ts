// On WebGPU, `update` writes new values into the buffers that are there.
import { afterAll, expect, test } from 'vitest';
import { add, createSolver } from '../../src/index.js';
import { identity, withoutZeros } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { grid, gridNegatives } from '../helpers/problems.js';

const { device, during } = await countingDevice();
afterAll(() => device.destroy());

const A = grid(9, 0.3);
const b = randomVector(A.rows, 1);
const rowOf = (p) => A.rowPtr.findLastIndex((start) => start <= p);
const mapped = (change) => ({ ...A, values: A.values.map((value, p) => change(value, rowOf(p), A.colIdx[p])) });
const LATER = [
  grid(9, 0.31),
  mapped((value) => 1e40 * value),
  mapped((value, i, j) => value * (1 + (i % 3)) * (1 + (j % 3))),
  withoutZeros(mapped((value, i, j) => (i + j === 1 ? 0 : value))),
  A,
];

test.each(['none', 'fsai'])('with %s, it makes no buffer, pipeline or bind group', async (preconditioner) => {
  const solver = await createSolver(A, { device, backend: 'webgpu', preconditioner, precision: 'double-single' });
  await solver.solve(b);
  for (const next of LATER) {
    expect(await during(() => solver.update(next))).toMatchObject({ buffers: 0, pipelines: 0, bindGroups: 0 });
    const { x, backend } = await solver.solve(b);
    expect(backend).toBe('webgpu');
    expect(residualOf(next, x, b)).toBeLessThanOrEqual(1e-8);
  }
  solver.dispose();
});

test.each(['minres-cg', 'deflated-cg'])(
  '%s keeps its subspace and its buffers while the factor vouches for it',
  async (method) => {
    const solver = await createSolver(A, { device, backend: 'webgpu', preconditioner: 'ldl', method });
    const solveWith = async (shift) => {
      const next = grid(9, shift);
      await solver.update(next);
      const { x, factor, negativeCount } = await solver.solve(b);
      expect([factor.backend, negativeCount]).toEqual(['webgpu', gridNegatives(9, shift)]);
      expect(residualOf(next, x, b)).toBeLessThanOrEqual(1e-8);
    };
    // Two more eigenvalues are negative at 0.55, which takes a search.
    await solveWith(0.55);
    for (const shift of [0.6, 0.3, 0.25, 0.1])
      expect(await during(() => solveWith(shift))).toMatchObject({ buffers: 0, pipelines: 0, bindGroups: 0 });
    await solveWith(0.55);
    solver.dispose();
  },
);

test('a diagonal entry that was not stored is set up anew', async () => {
  const hollow = withoutZeros(mapped((value, i, j) => (i === j && i === 5 ? 0 : value)));
  const solver = await createSolver(hollow, { device, backend: 'webgpu', preconditioner: 'none' });
  const next = add(1, hollow, 2, identity(A.rows));
  await solver.update(next);
  expect(residualOf(next, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
  solver.dispose();
});
