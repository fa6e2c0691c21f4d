import { expect, test, vi } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { createSolver, solve } from '../../src/index.js';
import { chebyshev } from '../../src/precond/polynomial/chebyshev.js';
import { identity, multiply } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { grid, ones } from '../helpers/problems.js';

const A = grid(40, 0.1);
const b = randomVector(A.rows, 1);
const OPTIONS = { preconditioner: 'polynomial', backend: 'cpu' };

test.each(['minres', 'deflated-cg', 'minres-cg'])('%s takes under a third of the iterations', async (method) => {
  const { x, iterations, preconditioner } = await solve(A, b, { ...OPTIONS, method });
  const plain = await solve(A, b, { ...OPTIONS, method, preconditioner: 'none' });
  expect([preconditioner, residualOf(A, x, b) <= 1e-8]).toEqual(['polynomial', true]);
  expect(iterations).toBeLessThan(plain.iterations / 3);
});

test.each([
  [-0.1, 8],
  [-8, 0.1],
  [-5, 5],
  [0, 0],
])('it is positive on a spectrum from %d to %d, and beyond', async (low, high) => {
  const pacer = new Pacer();
  const backend = createCpuBackend(200);
  const diagonal = (values) => backend.matrix({ ...identity(200), values }, {}, pacer);
  let inUse = await diagonal(randomVector(200, 1, low, high));
  const T = await chebyshev({ backend, A: { apply: (x, y) => inUse.apply(x, y) }, definite: 'no', pacer }, 5);
  inUse = await diagonal(randomVector(200, 2, -20, 20));
  const space = backend.workspace(1);
  const [x, y] = [space.vector(), space.vector()];
  space.write(x, [ones(200)]);
  await T.apply(x, y);
  const [values] = await space.read(y);
  backend.dispose();
  expect(Math.min(...values)).toBeGreaterThan(0);
});

test('it needs no entries, goes with MINRES, and runs in lanes', async () => {
  const free = { rows: A.rows, apply: (x, y) => y.set(multiply(A, x)) };
  const { x, method } = await solve(free, b, OPTIONS);
  expect([method, residualOf(A, x, b) <= 1e-8]).toEqual(['minres', true]);
  const solver = await createSolver(A, OPTIONS);
  const bs = [1, 2, 3, 4].map((seed) => randomVector(A.rows, seed));
  const combine = vi.spyOn(CpuWorkspace.prototype, 'combine');
  for (const [k, result] of (await solver.solveMany(bs)).entries())
    expect(residualOf(A, result.x, bs[k])).toBeLessThanOrEqual(1e-8);
  const ofFour = combine.mock.calls.length;
  combine.mockClear();
  await solver.solve(b);
  expect(ofFour).toBeLessThan(2 * combine.mock.calls.length);
  combine.mockRestore();
  solver.dispose();
});

test('one unknown is solved, and an unsymmetric matrix is refused', async () => {
  expect((await solve([[-4]], [2], OPTIONS)).x[0]).toBeCloseTo(-0.5, 12);
  const unsymmetric = { ...A, values: A.values.map((value, p) => value + (p % 3) / 10) };
  await expect(solve(unsymmetric, b, OPTIONS)).rejects.toThrow(/symmetric/);
});
