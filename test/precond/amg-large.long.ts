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
  const { A, coordinates } = shuffled(SOLID);
  const results = [];
  for (const [threads, isGiven] of [
    [1, true],
    [2, true],
    [2, false],
  ]) {
    const ordered = await solve(SOLID.A, b, { ...OPTIONS, coordinates: isGiven ? SOLID.coordinates : undefined });
    const { x, iterations } = await solve(A, b, {
      ...OPTIONS,
      threads,
      coordinates: isGiven ? coordinates : undefined,
    });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(Math.min(1.4 * ordered.iterations, 40));
    results.push(Buffer.from(x.buffer));
  }
  expect(results[0].equals(results[1])).toBe(true);

  const solver = await createSolver(A, { ...OPTIONS, coordinates, method: 'deflated-cg' });
  const bs = [2, 3, 4].map((seed) => randomVector(A.rows, seed, -1, 1));
  for (const [k, { x }] of (await solver.solveMany(bs)).entries())
    expect(residualOf(A, x, bs[k])).toBeLessThanOrEqual(1e-8);
  solver.dispose();
});

test('a damped solid is preconditioned by a cycle of half its order', async () => {
  const { A, coordinates } = beam([16, 6, 6]);
  const [re, im] = [1, 2].map((seed) => randomVector(A.rows, seed, -1, 1));
  const damped = { ...A, imag: A.values.map((value) => 0.02 * value) };
  const { x, iterations } = await solve(damped, { re, im }, { ...OPTIONS, coordinates });
  const real = x.re.map((value, i) => value - 0.02 * x.im[i]);
  expect(residualOf(A, real, re)).toBeLessThanOrEqual(2e-8);
  expect(iterations).toBeLessThan(40);
});
