// Deflated CG with a factor whose tiny pivots leave outlying eigenvalues.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import { grid } from '../helpers/problems.js';

const OPTIONS = { method: 'deflated-cg', preconditioner: 'ilu0', ordering: 'natural', backend: 'cpu', rtol: 1e-5 };

test.skipIf(!hasData)('on bcsstm27 the iterations and the directions together are fewer than n / 4', async () => {
  const A = await dataMatrix('bcsstm27');
  const b = randomVector(A.rows, 1);
  const { x, iterations, vectors, negativeCount, factor } = await solve(A, b, OPTIONS);
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-5);
  expect([negativeCount, factor.negativePivots > 31]).toEqual([31, true]);
  expect(iterations + vectors / 2).toBeLessThan(A.rows / 4);
});

test('a factor without surplus negative pivots gets no more vectors than none does', async () => {
  const A = grid(20, 0.3);
  const b = randomVector(A.rows, 1);
  const [factored, plain] = [await solve(A, b, OPTIONS), await solve(A, b, { ...OPTIONS, preconditioner: 'none' })];
  expect(factored.vectors).toBe(plain.vectors);
});
