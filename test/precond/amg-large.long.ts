// What multigrid does only for a large solid: it renumbers the nodes, and smooths once.
import { expect, test } from 'vitest';
import { createSolver, solve } from '../../src/node/index.js';
import { LIGHT_SMOOTHING, SCATTERED } from '../../src/support/heuristics.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { assemble } from '../helpers/problems.js';
import { beam } from '../helpers/solid.js';

const SOLID = beam([44, 14, 14], { shift: 0.004, fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) });
const b = randomVector(SOLID.A.rows, 1, -1, 1);
const OPTIONS = { method: 'sqmr', preconditioner: 'amg', backend: 'cpu' } as const;

/** The solid with its nodes in a random order. */
function shuffled({ A, coordinates }) {
  const { x, y, z } = coordinates;
  const keys = randomVector(A.rows, 2);
  for (let i = 1; i < A.rows; i++)
    if (x[i] === x[i - 1] && y[i] === y[i - 1] && z[i] === z[i - 1]) keys[i] = keys[i - 1];
  const order = [...keys.keys()].sort((i, j) => keys[i] - keys[j] || i - j);
  const place = [];
  for (const [k, i] of order.entries()) place[i] = k;
  const moved = Object.entries(coordinates).map(([name, values]) => [name, order.map((i) => values[i])]);
  const B = assemble(A.rows, (put) => {
    for (let i = 0; i < A.rows; i++) {
      for (let p = A.rowPtr[i]; A.colIdx[p] <= i && p < A.rowPtr[i + 1]; p++)
        put(place[i], place[A.colIdx[p]], A.values[p]);
    }
  });
  return { A: B, coordinates: Object.fromEntries(moved) };
}

test('a solid on rollers takes as few iterations in any order, with or without coordinates, on any threads', async () => {
  expect(SOLID.A.values.length).toBeGreaterThan(LIGHT_SMOOTHING.entries);
  expect(SOLID.A.rows / 3).toBeGreaterThan(SCATTERED.nodes);
  const ordered = await solve(SOLID.A, b, { ...OPTIONS, coordinates: SOLID.coordinates });
  expect(ordered.iterations).toBeLessThan(40);
  const { A, coordinates } = shuffled(SOLID);
  const results = [];
  for (const options of [{ coordinates, threads: 1 }, { coordinates, threads: 2 }, {}]) {
    const { x, iterations } = await solve(A, b, { ...OPTIONS, ...options });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(1.4 * ordered.iterations);
    results.push(Buffer.from(x.buffer));
  }
  expect(results[0].equals(results[1])).toBe(true);

  const solver = await createSolver(A, { ...OPTIONS, coordinates, method: 'deflated-cg' });
  const bs = [2, 3, 4].map((seed) => randomVector(A.rows, seed, -1, 1));
  for (const [k, { x }] of (await solver.solveMany(bs)).entries())
    expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
  solver.dispose();
});
