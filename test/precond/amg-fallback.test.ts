// What `auto` does where multigrid stalls. The budgets leave no room for a complete factor, so multigrid comes first.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { add, diagonal, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { assemble } from '../helpers/problems.js';
import { beam } from '../helpers/solid.js';

const CUBE = [8, 8, 8];
const OPTIONS = { backend: 'cpu', memoryBudget: 3.2e6 } as const;

const ran = ({ attempts }) => attempts.filter(({ iterations }) => iterations > 0);
const steps = (result) => ran(result).map(({ preconditioner, outcome }) => `${preconditioner}: ${outcome}`);

async function solved({ A, coordinates }) {
  const b = randomVector(A.rows, 1, -1, 1);
  const result = await solve(A, b, { ...OPTIONS, coordinates });
  expect(residualOf(A, result.x, b), steps(result).join('; ')).toBeLessThanOrEqual(1e-8);
  return result;
}

/** The cube whose last nodes are tied in pairs by Lagrange multipliers, with `slack` on their diagonal. */
function tied(slack) {
  const { A, coordinates } = beam(CUBE);
  const rows = Array.from({ length: 60 }, (_, k) => A.rows - 1 - 6 * k);
  const n = A.rows + rows.length;
  const ties = assemble(n, (put) => {
    for (const [k, row] of rows.entries()) {
      put(A.rows + k, row - 3, -1);
      put(A.rows + k, row, 1);
      put(A.rows + k, A.rows + k, slack);
    }
  });
  const rowPtr = new Int32Array(n + 1).map((_, i) => A.rowPtr[Math.min(i, A.rows)]);
  const extended = ([name, values]) => [name, [...values, ...rows.map((row) => values[row])]];
  return {
    A: add(1, { ...A, rows: n, cols: n, rowPtr }, 1, ties),
    coordinates: Object.fromEntries(Object.entries(coordinates).map(extended)),
  };
}

/** The cube far above its lowest frequencies, with masses in proportion to the diagonal. */
function vibrating() {
  const { A, coordinates } = beam(CUBE);
  const masses = { ...identity(A.rows), values: diagonal(A) };
  return { A: add(1, A, -0.6, masses), coordinates };
}

test.each([
  ['nearly incompressible material', { poisson: 0.4999 }],
  ['a thin plate', { thickness: 0.02, shift: 1e-3 }],
])('multigrid is slow on %s, and is kept since nothing else is quicker', async (_, options) => {
  const result = await solved(beam(CUBE, options));
  expect(steps(result)).toEqual(['amg: converged']);
  expect(result.iterations).toBeGreaterThan(150);
});

test.each([
  ['hundreds of negative eigenvalues', vibrating],
  ['a saddle point whose diagonal hides it', () => tied(1e-8)],
])('multigrid gives way on %s', async (_, problem) => {
  const result = await solved(problem());
  expect([steps(result)[0], steps(result).at(-1)]).toEqual(['amg: too slow', 'none: converged']);
  expect(ran(result)[0].iterations).toBeLessThan(result.iterations / 2);
});

test('multigrid is not tried on a saddle point with zeros on its diagonal', async () => {
  expect((await solved(tied(0))).attempts.map(({ preconditioner }) => preconditioner)).not.toContain('amg');
});
