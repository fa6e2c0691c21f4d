import { Matrix, pseudoInverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { createSolver, fromDense, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';

const largest = (x) => x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** Convection and diffusion on an m × m grid with no boundary condition: each row sums to 0. */
function drift(m) {
  const rows = Array.from({ length: m * m }, () => new Array(m * m).fill(0));
  for (let i = 0; i < m * m; i++) {
    for (const j of [i % m ? i - 1 : -1, i - m].filter((neighbour) => neighbour >= 0)) {
      rows[i][i] += 1.1;
      rows[i][j] -= 1.1;
      rows[j][j] += 0.9;
      rows[j][i] -= 0.9;
    }
  }
  return rows;
}

const COUNTING = [
  [1, 2, 3],
  [4, 5, 6],
  [7, 8, 9],
];

describe.each([
  ['1 to 9', COUNTING],
  ['a drift', drift(7)],
])('%s, with b outside the range', (_, rows) => {
  const A = fromDense(rows);
  const bs = [1, 2, 3, 4].map((seed) => randomVector(A.rows, seed));
  const inverse = pseudoInverse(new Matrix(rows), 1e-10);

  test.each(['auto', 'gmres', 'bicgstab'])('%s leaves no huge x', async (method) => {
    const solver = await createSolver(A, { method });
    const results = await solver.solveMany(bs);
    solver.dispose();
    for (const [k, { x, status, message, residual }] of results.entries()) {
      const shortest = inverse.mmul(Matrix.columnVector([...bs[k]])).to1DArray();
      expect(status).not.toBe('converged');
      expect(residual).toBeCloseTo(residualOf(A, x, bs[k]), 9);
      expect(largest(x)).toBeLessThan(1e6 * largest(bs[k]));
      if (/outside its range/.test(message)) expect(residual).toBeCloseTo(residualOf(A, shortest, bs[k]), 9);
    }
  });
});

test.each([1, 1e-100, 1e100])('a least-squares x takes the place of a huge one, with A times %d', async (size) => {
  // The range is orthogonal to (1, −2, 1), so the least residual is that of b along it.
  const [A, b] = [fromDense(COUNTING.map((row) => row.map((entry) => entry * size))), [1, 0, 0]];
  const { x, status, message } = await solve(A, b, { method: 'bicgstab' });
  expect([status, message]).toEqual(['stagnated', expect.stringMatching(/b is outside its range/)]);
  expect(residualOf(A, x, b)).toBeCloseTo(1 / Math.sqrt(6), 9);
  expect(largest(x) * size).toBeLessThan(2);
});

test('a regular matrix keeps the huge x that solves it', async () => {
  const A = fromDense([
    [1, 2],
    [3, 6 + 2 ** -40],
  ]);
  const { x, message } = await solve(A, [0, 0.3]);
  expect(x[1] / (0.3 * 2 ** 40)).toBeCloseTo(1, 1);
  expect(message).not.toMatch(/outside its range/);
});
