// The longer cases of what `auto` does where multigrid stalls.
import { expect, test } from 'vitest';
import { createSolver, solve } from '../../src/node/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { beam } from '../helpers/solid.js';

test('a large solid with hundreds of negative eigenvalues soon leaves multigrid for a complete factor', async () => {
  const { A, coordinates } = beam([32, 32, 32], { shift: 0.12 });
  const b = randomVector(A.rows, 1, -1, 1);
  const { x, attempts, factor } = await solve(A, b, { backend: 'cpu', coordinates });
  expect(attempts.map(({ preconditioner }) => preconditioner)).toEqual(['amg', 'ildl(complete)']);
  expect(attempts[0].iterations).toBeLessThan(100);
  expect(factor.negativePivots).toBeGreaterThan(200);
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
});

test('several right-hand sides try multigrid alone if their negative subspace does not fit', async () => {
  const { A, coordinates } = beam([8, 8, 8], { poisson: 0.49, shift: 0.13 });
  const bs = [1, 2].map((seed) => randomVector(A.rows, seed, -1, 1));
  const solver = await createSolver(A, { backend: 'cpu', memoryBudget: 3.2e6, coordinates });
  const results = await solver.solveMany(bs).finally(() => solver.dispose());
  const tried = results[0].attempts.filter(({ preconditioner }) => preconditioner === 'amg');
  expect(tried.map(({ method }) => method)).toEqual(['deflated-cg', 'sqmr']);
  for (const [k, { x }] of results.entries()) expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
});
