import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import '../helpers/gpu.js';
import { ALL_METHODS, grid, mapEntries, saddlePoint, shuffledAnisotropic } from '../helpers/problems.js';

async function solved(A, options) {
  const b = randomVector(A.rows, 1);
  const result = await solve(A, b, { backend: 'cpu', preconditioner: 'banded', ...options });
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result;
}

async function expectATenthOfJacobi(A) {
  const { iterations } = await solved(A, { method: 'sqmr' });
  const options = { method: 'sqmr', preconditioner: 'jacobi', backend: 'cpu', maxIterations: 10 * iterations };
  expect((await solve(A, randomVector(A.rows, 1), options)).status).toBe('max-iterations');
}

test.each([...ALL_METHODS.map((method) => [method, 'cpu']), ['minres', 'webgpu'], ['auto', 'webgpu']])(
  '%s solves with it on %s',
  async (method, backend) => {
    const result = await solved(shuffledAnisotropic(8, 0.05, 0.2), { method, backend, bandwidth: 2 });
    expect(result).toMatchObject({ status: 'converged', preconditioner: 'banded', backend });
    expect(result.factor.complete).toBe(false);
  },
);

test('the ordering finds the lines of a shuffled anisotropic grid, and a named one is kept to', async () => {
  const A = shuffledAnisotropic(60, 1e-3, 4e-3);
  await expectATenthOfJacobi(A);
  const [weighted, natural] = [
    await solved(A, { method: 'sqmr' }),
    await solved(A, { method: 'sqmr', ordering: 'natural' }),
  ];
  expect(weighted.iterations).toBeLessThan(natural.iterations / 5);
});

test.skipIf(!hasData)("bcsstm10 takes under a tenth of Jacobi's iterations", async () => {
  await expectATenthOfJacobi(await dataMatrix('bcsstm10'));
});

test.each([
  ['symmetric', shuffledAnisotropic(12, 1, 1.3)],
  ['unsymmetric', grid(12, 1.3, 0.4)],
])('a band that holds all of a %s matrix is exact, and bandwidth alone asks for it', async (_, A) => {
  const { iterations, factor, attempts } = await solved(A, { preconditioner: 'auto', bandwidth: 12 });
  expect([iterations <= 2, factor.complete, attempts[0].preconditioner]).toEqual([true, true, 'banded(12)']);
});

test('constraints that lose their entries keep their negative pivots', async () => {
  const { factor } = await solved(saddlePoint(200, 40), { bandwidth: 0 });
  expect(factor).toMatchObject({ entries: 0, negativePivots: 40, replacedPivots: 0 });
});

test('the pivots of a singular band are replaced', async () => {
  const A = mapEntries(grid(2, 0), (i, j) => (i === j ? 0 : 1 + i * j));
  expect((await solved(A, { bandwidth: 0 })).factor.replacedPivots).toBe(4);
});

test.each([-1, 2.5, '3'])('a bandwidth of %j is refused', async (bandwidth) => {
  await expect(solve([[1]], [1], { bandwidth })).rejects.toMatchObject({ code: 'invalid-option' });
});
