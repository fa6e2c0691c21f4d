import { describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import '../../helpers/gpu.js';
import { grid } from '../../helpers/problems.js';

const backend = 'webgpu';
const A = grid(40, 0);
const bs = [1, 2].map((seed) => randomVector(A.rows, seed, -1, 1));

/** Options whose signal fires at the first report of so many iterations. */
function abortingAt(count) {
  const controller = new AbortController();
  return { signal: controller.signal, onProgress: ({ iterations }) => iterations >= count && controller.abort() };
}

describe('an aborted solve on WebGPU', () => {
  // After the first batch a device is idle. After the second it has more steps queued.
  test.each([
    ['minres', 1],
    ['minres', 30],
    ['gmres', 5],
  ])('by %s, after %i iterations, gives the x of a solve that is limited to its iterations', async (method, count) => {
    const options = { backend, method, preconditioner: 'none', rtol: 1e-12 };
    const { status, x, residual, iterations } = await solve(A, bs[0], { ...options, ...abortingAt(count) });
    expect(status).toBe('aborted');
    expect(residualOf(A, x, bs[0])).toBeLessThan(0.6);
    expect(residual).toBeCloseTo(residualOf(A, x, bs[0]), 12);
    const limited = await solve(A, bs[0], { ...options, maxIterations: iterations });
    expect(residual / limited.residual).toBeCloseTo(1, 6);
  });

  test('keeps the x of each right-hand side that was under way', async () => {
    const solver = await createSolver(A, { backend, method: 'minres', preconditioner: 'none' });
    const results = await solver.solveMany(bs, abortingAt(5));
    solver.dispose();
    expect(results.map(({ status }) => status)).toEqual(['aborted', 'aborted']);
    for (const [k, { x }] of results.entries()) expect(residualOf(A, x, bs[k])).toBeLessThan(0.6);
  });
});
