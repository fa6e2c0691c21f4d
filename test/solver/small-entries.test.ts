// A step of diffusion from a point: every entry of x counts, however small.
import { expect, test } from 'vitest';
import { galleryProblem } from '../../src/gallery/gallery.js';
import { createSolver, multiply, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { grid } from '../helpers/problems.js';

const source = (n, at = 0) => new Float64Array(n).fill(1, at, at + 1);

/** The largest residual of a row over that row's own terms. For such an A it bounds each entry's relative error. */
function rowWiseError(A, x, b) {
  const [Ax, terms] = [multiply(A, x), multiply({ ...A, values: A.values.map(Math.abs) }, x.map(Math.abs))];
  return Ax.reduce((worst, value, i) => Math.max(worst, Math.abs(b[i] - value) / terms[i]), 0);
}

test.each([
  [120, 1, 0],
  [90, 10, 4000],
  [150, 0.05, 77],
])('with no options, a grid of %i² with a mass of %d and a source at %i has every entry right', async (m, mass, at) => {
  const [A, b] = [grid(m, -mass), source(m * m, at)];
  const kept = await createSolver(A);
  for (const { x, message, factor } of [await solve(A, b), await kept.solve(b)]) {
    expect(x.every((entry) => entry > 0)).toBe(true);
    expect(rowWiseError(A, x, b)).toBeLessThan(1e-12);
    expect(factor.precision).toBe('double');
    expect(message).not.toMatch(/Entries of x/);
  }
  kept.dispose();
});

test('entries of 1e-250 are right too', async () => {
  const [A, b] = [grid(100, -20), source(1e4)];
  const { x } = await solve(A, b);
  expect(x.at(-1)).toBeLessThan(1e-200);
  expect(rowWiseError(A, x, b)).toBeLessThan(1e-12);
});

test('where no factor fits, the message says what the small entries are worth, and its advice works', async () => {
  const [A, b] = [grid(120, -1), source(120 ** 2)];
  const { status, message } = await solve(A, b, { memoryBudget: 1e6 });
  expect(status).toBe('converged');
  expect(message).toMatch(/Entries of x below about .* may be wrong.*preconditioner ldl with the precision double/);
  const { x } = await solve(A, b, { memoryBudget: 1e6, preconditioner: 'ldl', precision: 'double' });
  expect(rowWiseError(A, x, b)).toBeLessThan(1e-12);
});

test('a dense b still iterates, and a nodal load leaves a structure its route', async () => {
  expect((await solve(grid(120, -1), randomVector(120 ** 2, 1))).method).toBe('minres');
  const A = galleryProblem('brake', 8).matrix;
  const [nodal, spread] = [await solve(A, source(A.rows, 50)), await solve(A, randomVector(A.rows, 1))];
  expect([nodal.description, nodal.message]).toEqual([spread.description, expect.not.stringMatching(/Entries/)]);
});

test("precision: 'double' takes no f32 factor, and so no GPU", async () => {
  const A = galleryProblem('helmholtz', 34).matrix;
  const b = randomVector(A.rows, 1);
  expect((await solve(A, b, { preconditioner: 'ldl' })).factor.precision).toBe('single');
  const result = await solve(A, b, { preconditioner: 'ldl', precision: 'double', backend: 'prefer-webgpu' });
  expect(result).toMatchObject({ backend: 'cpu', precision: 'double', factor: { precision: 'double' } });
  await expect(solve(A, b, { precision: 'double', backend: 'webgpu' })).rejects.toMatchObject({
    code: 'invalid-option',
  });
});
