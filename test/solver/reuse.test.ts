import { describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { length, residualOf, times } from '../helpers/check.js';
import '../helpers/gpu.js';
import { ALL_METHODS, BACKENDS, cycle, grid, gridNegatives, ones, scaled } from '../helpers/problems.js';

const A = grid(12, 0.7);
const b = randomVector(A.rows, 1);
const matrixFree = (matrix) => ({ rows: matrix.rows, apply: (x, y) => y.set(times(matrix, x)) });

describe.each(BACKENDS)('on %s', (backend) => {
  test('update follows a shift up and down, as the number of negative eigenvalues changes', async () => {
    const solver = await createSolver(grid(12, 0), { method: 'deflated-cg', preconditioner: 'ilu0', backend });
    for (const shift of [0.2, 0.7, 1.05, 0.35, -1]) {
      const shifted = grid(12, shift);
      await solver.update(shifted);
      const { x, negativeCount } = await solver.solve(b);
      expect(negativeCount).toBe(gridNegatives(12, shift));
      expect(residualOf(shifted, x, b)).toBeLessThanOrEqual(1e-8);
    }
    solver.dispose();
  });

  test.each(ALL_METHODS)('%s takes a matrix-free operator and a preconditioner as functions', async (method) => {
    const small = scaled(grid(5, 1), 1e50);
    const rhs = randomVector(25, 1);
    const preconditioner = async (x, y) => y.set(x.map((value) => value / 3e50));
    const result = await solve(matrixFree(small), rhs, { method, backend, preconditioner });
    expect(result).toMatchObject({ status: 'converged', preconditioner: 'user', backend });
    expect(residualOf(small, result.x, rhs)).toBeLessThanOrEqual(1e-8);
  });

  test('an abort in mid-solve gives a finite x, and the solver goes on working', async () => {
    const solver = await createSolver(A, { method: 'minres', preconditioner: 'none', backend });
    const controller = new AbortController();
    const stopped = await solver.solve(b, { signal: controller.signal, onProgress: () => controller.abort() });
    expect(stopped.status).toBe('aborted');
    expect(stopped.residual).toBeCloseTo(residualOf(A, stopped.x, b), 12);
    expect(residualOf(A, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
    solver.dispose();
  });
});

test('a solver keeps its own copy of the matrix, so values may be changed in place for update', async () => {
  const mine = grid(12, 0.7);
  const solver = await createSolver(mine);
  mine.values.set(grid(12, 0.2).values);
  expect(residualOf(A, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
  await solver.update(mine);
  expect(residualOf(mine, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
});

test('a refused update leaves the solver as it was', async () => {
  const solver = await createSolver(A, { method: 'sqmr' });
  await expect(solver.update(grid(5, 0))).rejects.toThrow('same size, 144');
  await expect(solver.update(cycle(144, 0))).rejects.toThrow('A[0, 143] is new');
  await expect(solver.update(grid(12, 0, 0.5))).rejects.toThrow('symmetric');
  await expect(solver.solve(b, { method: 'cg' })).rejects.toThrow('Unknown option "method"');
  await expect(solver.solveMany([b, [1]])).rejects.toThrow('bs[1] has length 1');
  expect(await solver.solveMany([])).toEqual([]);
  expect(residualOf(A, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
});

test('a right-hand side is read when solve is called, so its array may be reused at once', async () => {
  const solver = await createSolver(A);
  const reused = b.slice();
  const pending = [solver.solve(reused), solve(A, reused)];
  reused.fill(7);
  for (const { x } of await Promise.all(pending)) expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
});

test('dispose lets a solve that is under way finish, and refuses later ones', async () => {
  const solver = await createSolver(A);
  const pending = solver.solve(b);
  solver.dispose();
  expect((await pending).status).toBe('converged');
  await expect(solver.solve(b)).rejects.toMatchObject({ code: 'disposed' });
});

test('set-up is counted once', async () => {
  const solver = await createSolver(A, { method: 'minres-cg', preconditioner: 'ilu0' });
  const [first, second] = [await solver.solve(b), await solver.solve(b)];
  expect([first.seconds.subspace > 0, second.seconds.subspace]).toEqual([true, 0]);
  expect(second.x).toEqual(first.x);
});

test('x0, rtol and atol shorten a solve', async () => {
  const solver = await createSolver(A, { method: 'cg', preconditioner: 'ilu0' });
  const [full, rough, absolute] = await Promise.all(
    [{}, { rtol: 1e-4 }, { atol: 1e-4 * length(b) }].map((more) => solver.solve(b, more)),
  );
  expect(rough.iterations).toBeLessThan(full.iterations);
  expect(absolute.iterations).toBe(rough.iterations);
  expect((await solver.solve(b, { x0: full.x, rtol: 1e-9 })).iterations).toBeLessThan(full.iterations);
});

test.each([
  ['factor', { preconditioner: 'ildl', fill: 20, dropTolerance: 1e-6 }],
  ['factor', { fill: Number.POSITIVE_INFINITY, dropTolerance: 0 }],
  ['subspace', { method: 'minres-cg', preconditioner: 'none' }],
  ['iterate', { method: 'gmres', preconditioner: 'none', restart: 5, rtol: 0 }],
])('a timer can abort the stage %s', async (stage, options) => {
  const large = helmholtz(36);
  const controller = new AbortController();
  const seen = [];
  const onProgress = (progress) => {
    if (progress.stage === stage && !seen.includes(stage)) setTimeout(() => controller.abort());
    seen.push(progress.stage);
  };
  const { status } = await solve(large, ones(large.rows), { ...options, signal: controller.signal, onProgress });
  expect([status, seen.at(-1)]).toEqual(['aborted', stage]);
});

test('a signal that has fired gives the status aborted, and makes createSolver throw', async () => {
  const signal = AbortSignal.abort();
  expect(await solve(A, b, { signal })).toMatchObject({ status: 'aborted', residual: 1, iterations: 0 });
  await expect(createSolver(A, { signal })).rejects.toMatchObject({ code: 'aborted' });
});

test('a matrix-free operator is probed for symmetry and for NaN', async () => {
  const windy = grid(12, 0, 0.5);
  const { x, method } = await solve(matrixFree(windy), b);
  expect([method, residualOf(windy, x, b) <= 1e-8]).toEqual(['gmres', true]);
  await expect(solve(matrixFree(windy), b, { method: 'minres' })).rejects.toMatchObject({ code: 'not-symmetric' });
  await expect(solve({ rows: 1, apply: (_x, y) => y.fill(Number.NaN) }, [1])).rejects.toThrow('y[0] to NaN');
  await expect(solve(matrixFree(A), b, { preconditioner: 'ilu0' })).rejects.toThrow('needs the entries');
});

test("an error in a caller's function reaches the caller", async () => {
  const preconditioner = () => {
    throw new RangeError('mine');
  };
  await expect(solve(A, b, { preconditioner })).rejects.toThrow(RangeError);
});

test('fgmres takes a preconditioner that changes from call to call', async () => {
  const inner = await createSolver(A, { method: 'minres', preconditioner: 'none', rtol: 0.05 });
  const preconditioner = async (x, y) => y.set((await inner.solve(x)).x);
  const { x, iterations } = await solve(A, b, { method: 'fgmres', preconditioner });
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(iterations).toBeLessThanOrEqual(7);
});

test('update takes the values that A has at the call, also when it waits its turn', async () => {
  const D = { rows: 1, cols: 1, rowPtr: Int32Array.of(0, 1), colIdx: Int32Array.of(0), values: Float64Array.of(8) };
  const solver = await createSolver(D);
  const pending = [1, 2, 4].map((value) => {
    D.values[0] = value;
    return Promise.all([solver.update(D), solver.solve([4])]);
  });
  D.values[0] = Number.NaN;
  const xs = (await Promise.all(pending)).map(([, { x }]) => x[0]);
  solver.dispose();
  expect(xs).toEqual([4, 2, 1].map((x) => expect.closeTo(x, 12)));
});
