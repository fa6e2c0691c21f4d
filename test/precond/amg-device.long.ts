// Solves with a multigrid that shaders have set up.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { createSolver, solve } from '../../src/index.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf, times } from '../helpers/check.js';
import { poisson } from '../helpers/elements.js';
import { countingDevice } from '../helpers/gpu.js';
import { ALIKE, checkSetUp, drop } from '../helpers/multigrid.js';
import { diag, freeGrid, grid, scaled } from '../helpers/problems.js';

let gpu: Awaited<ReturnType<typeof countingDevice>>;

beforeAll(async () => {
  gpu = await countingDevice();
});
afterAll(() => gpu.device.destroy());

/** A grid with the polynomials up to a degree as its near null space. */
function withPolynomials(side, degree) {
  const powers = [...Array(degree + 1).keys()];
  const nearNullSpace = powers.flatMap((p) =>
    powers
      .slice(p)
      .map((q) =>
        Float64Array.from({ length: side ** 2 }, (_, i) => (i % side) ** p * Math.floor(i / side) ** (q - p)),
      ),
  );
  return { A: grid(side, 0), nearNullSpace };
}

test.each([
  ['no coarse level', () => ({ A: diag(1, 2, -3, 4) })],
  ['stretched elements', () => ({ A: poisson([8, 8, 8], [1, 1, 0.01]) })],
  ['three levels', () => ({ A: grid(112, 0) })],
  ['ten vectors, too many for some aggregates', () => withPolynomials(16, 3)],
])("the device's cycle is the host's: %s", (_, problem) => checkSetUp(new SharedDevice(gpu.device), problem(), 'no'));

test.each(['no', 'required'])('a sparse factor serves where a dense one does not fit (definite: %s)', async (form) => {
  const { device } = await countingDevice({ limits: { maxBufferSize: 2 ** 17, maxStorageBufferBindingSize: 2 ** 17 } });
  // The host's shift is 2% below twice the lowest eigenvalue here, which shows twice as much in the inverse.
  await checkSetUp(new SharedDevice(device), { A: grid(40, 0.05) }, form, 2 * ALIKE).finally(() => device.destroy());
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
