// Whole solves in the layout of threads that is meant for real GPUs.
import { afterAll, expect, test } from 'vitest';
import { openStandIn } from '../../../bench/gpu/stand-in.js';
import { formulas } from '../../../src/backend/program.js';
import { openGpu } from '../../../src/backend/webgpu/device.js';
import { createSolver, negativeEigenpairs, solve } from '../../../src/index.js';
import { ilu0 } from '../../../src/precond/incomplete/ilu0.js';
import { naturalOrder } from '../../../src/sparse/permutation.js';
import { Pacer } from '../../../src/support/pacer.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { countingDevice } from '../../helpers/gpu.js';
import { ALL_METHODS, grid } from '../../helpers/problems.js';

const { device, during } = await countingDevice({ hardware: true });
afterAll(() => device.destroy());

// More rows than a workgroup has threads, and levels enough to merge.
const A = grid(9, 0.5);
const b = randomVector(A.rows, 1);
const FACTOR = { preconditioner: 'ilu0', ordering: 'natural' };

test.each(ALL_METHODS)(
  "%s takes about the CPU's iterations, and makes nothing anew once it has run",
  async (method) => {
    const solver = await createSolver(A, { method, ...FACTOR, backend: 'webgpu', device });
    const [onGpu, onCpu] = [await solver.solve(b), await solve(A, b, { method, ...FACTOR, backend: 'cpu' })];
    expect(onGpu.backend).toBe('webgpu');
    expect(residualOf(A, onGpu.x, b)).toBeLessThanOrEqual(1e-8);
    expect(onGpu.iterations).toBeLessThanOrEqual(1.25 * onCpu.iterations);
    const again = await during(() => solver.solve(b));
    solver.dispose();
    expect(again.dispatches).toBeGreaterThan(onGpu.iterations);
    expect(again).toMatchObject({ buffers: 0, bindGroups: 0, pipelines: 0 });
  },
);

test('a tally counts what an operator dispatches, and runs none of it', async () => {
  const backend = (await openGpu(device)).backend(A.rows, 'double-single');
  const T = await backend.factor(await ilu0(A, naturalOrder(A.rows), true, new Pacer()), new Pacer());
  const space = backend.workspace(1);
  const [x, y] = [space.vector(), space.vector()];
  space.write(x, [b]);
  // The first use also runs the self-test.
  const first = space.vector();
  await Promise.all([T.apply(x, first), space.read(first)]);
  const { dispatches } = await backend.tally(async () => T.apply(x, y));
  expect((await space.read(y))[0].some((value) => value !== 0)).toBe(false);
  const seen = await during(async () => Promise.all([T.apply(x, y), space.read(y)]));
  backend.dispose();
  expect([dispatches > 0, dispatches]).toEqual([true, seen.dispatches]);
});

test('a polynomial saves MINRES-CG over a third of its dispatches', async () => {
  const larger = grid(20, 0.1);
  const rhs = randomVector(larger.rows, 1);
  const eigenpairs = await negativeEigenpairs(larger, { backend: 'cpu' });
  const { gpu } = await openStandIn();
  const options = { method: 'minres-cg', rtol: 1e-4, eigenpairs, backend: 'webgpu', device: gpu.context.device };
  const run = (preconditioner) => gpu.observe(() => solve(larger, rhs, { ...options, preconditioner }));
  const [plain, polynomial] = [await run('none'), await run('polynomial')];
  expect(residualOf(larger, polynomial.result.x, rhs)).toBeLessThanOrEqual(1e-4);
  expect(polynomial.dispatches).toBeLessThan((2 / 3) * plain.dispatches);
});

test('four right-hand sides run side by side', async () => {
  const solver = await createSolver(A, { method: 'cg', ...FACTOR, backend: 'webgpu', device });
  const bs = [1, 2, 3, 4].map((seed) => randomVector(A.rows, seed));
  const results = [];
  const solveAll = () => during(async () => results.push(...(await solver.solveMany(bs))));
  // The first time also runs the self-test.
  const [, four] = [await solveAll(), await solveAll()];
  await solver.solve(b);
  const one = await during(() => solver.solve(b));
  solver.dispose();
  for (const [k, { x }] of results.entries()) expect(residualOf(A, x, bs[k % 4])).toBeLessThanOrEqual(1e-8);
  expect(four.dispatches).toBeLessThan(2 * one.dispatches);
});

test.each([
  ['a product', 1e30, 1e30],
  ['a quotient', 1e30, 1e-30],
])('%s that would overflow is not computed, and is a breakdown', async (_, a, b) => {
  const backend = (await openGpu(device)).backend(1, 'double-single');
  const space = backend.workspace(1);
  space.set('a', a);
  space.set('b', b);
  space.compute(formulas('record 2\n c = a * b + a / b\n record c'));
  const [{ stop, records }] = await space.snapshot();
  backend.dispose();
  expect([stop, records]).toEqual(['breakdown', [2, Number.NaN]]);
});

test("a warm-up compiles all of a method's kernels", async () => {
  const fresh = await countingDevice();
  const { warmUp } = await import('../../../src/solver/warm-up.js');
  await warmUp(await openGpu(fresh.device), 'cg', 'double-single', false);
  const options = { method: 'cg', preconditioner: 'none', backend: 'webgpu', device: fresh.device };
  const seen = await fresh.during(() => solve(A, b, options));
  fresh.device.destroy();
  expect([seen.dispatches > 0, seen.pipelines]).toEqual([true, 0]);
});
