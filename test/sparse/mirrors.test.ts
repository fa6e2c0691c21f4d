import { expect, test } from 'vitest';
import { createSolver } from '../../src/node/index.js';
import { mirrorsItself } from '../../src/sparse/asymmetry.js';
import { fromDense } from '../../src/sparse/build.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import { grid } from '../helpers/problems.js';

test('a matrix mirrors itself exactly when every entry has an image within rounding', () => {
  const next = randomSource(1);
  const found = new Set();
  for (let trial = 0; trial < 300; trial++) {
    const n = 1 + (trial % 7);
    const rows = Array.from({ length: n }, () => Array(n).fill(0));
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) if (next() < 0.5) [rows[i][j], rows[j][i]] = [1 + 2e-9 * next(), 1];
    }
    if (next() < 0.6) rows[Math.floor(n * next())][Math.floor(n * next())] = Math.floor(3 * next());
    const A = fromDense(rows);
    const expected = rows.every((row, i) => row.every((value, j) => Math.abs(value - rows[j][i]) < 1e-8));
    expect(mirrorsItself(A, new Float64Array(n).fill(2))).toBe(expected);
    found.add(expected);
    if (!expected) continue;
    const means = new Float64Array(A.values.length);
    mirrorsItself(A, new Float64Array(n), means);
    expect(means).toEqual(fromDense(rows.map((row, i) => row.map((value, j) => (value + rows[j][i]) / 2))).values);
  }
  expect(found.size).toBe(2);
});

test('a large matrix that is symmetric to rounding is solved as it is, also with new values', async () => {
  const roughened = (seed) => {
    const A = grid(100, 0.01 * seed);
    const noise = randomVector(A.values.length, seed, -1e-8, 1e-8);
    return { ...A, values: A.values.map((value, p) => value + noise[p]) };
  };
  const known = randomVector(100 * 100, 9);
  const solver = await createSolver(roughened(1), { preconditioner: 'ldl', rtol: 1e-13 });
  for (const seed of [1, 2, 3]) {
    const A = roughened(seed);
    await solver.update(A);
    expect(distance((await solver.solve(times(A, known))).x, known)).toBeLessThan(1e-10);
  }
  solver.dispose();
});
