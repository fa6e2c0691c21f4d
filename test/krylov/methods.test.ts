import { describe, expect, test } from 'vitest';
import { createSolver, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import '../helpers/gpu.js';
import {
  ALL_METHODS,
  BACKENDS,
  diag,
  GENERAL_METHODS,
  grid,
  gridNegatives,
  ones,
  SUBSPACE_METHODS,
  saddlePoint,
} from '../helpers/problems.js';

const A = grid(12, 0.7);
const k = gridNegatives(12, 0.7);
const b = randomVector(A.rows, 1);
const restart = 50;

/** The lowest eigenpairs of A, in closed form. */
function exactPairs() {
  const wave = (p, i) => Math.sin((p * (i + 1) * Math.PI) / 13);
  const line = (p) => 2 - 2 * Math.cos((p * Math.PI) / 13);
  const pairs = [1, 2, 3, 4].flatMap((p) => [1, 2, 3, 4].map((q) => [p, q, line(p) + line(q) - 0.7]));
  const negative = pairs.filter(([, , value]) => value < 0);
  return {
    values: negative.map(([, , value]) => value),
    vectors: negative.map(([p, q]) => b.map((_, i) => wave(p, i % 12) * wave(q, Math.floor(i / 12)))),
  };
}

/** The table of docs/methods.md, with a preconditioner and k negative eigenpairs given. */
const VECTORS = {
  'minres-cg': 11 + k,
  'minres-cg-smw': 11 + 2 * k,
  'deflated-cg': 4 + 2 * k,
  sqmr: 5,
  minres: 7,
  cg: 4,
  bicgstab: 7,
  gmres: restart + 5,
  fgmres: 3 * restart + 10,
};

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each(ALL_METHODS.slice(1))('%s', (method) => {
    const options = { method, backend, restart };

    test.each(['jacobi', 'ilu0', 'milu', 'ildl'])('converges with %s', async (preconditioner) => {
      const result = await solve(A, b, { ...options, preconditioner });
      expect(result).toMatchObject({ status: 'converged', method, preconditioner, backend });
      expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
      expect(result.history[0]).toBe(1);
      expect([result.history.at(-1), result.historyIterations.at(-1)]).toEqual([result.residual, result.iterations]);
      expect(result.negativeCount).toBe(SUBSPACE_METHODS.includes(method) ? k : undefined);
      expect(result.outerIterations > 0).toBe(/minres-cg|fgmres/.test(method));
    });

    test('holds the documented number of vectors', async () => {
      const { vectors } = await solve(A, b, { ...options, preconditioner: 'ildl', eigenpairs: exactPairs() });
      expect(vectors).toBe(VECTORS[method]);
    });

    test('stops at maxIterations with the true residual of its best iterate', async () => {
      const { x, status, residual, iterations } = await solve(A, b, {
        ...options,
        preconditioner: 'none',
        maxIterations: 7,
      });
      expect([status, iterations]).toEqual(['max-iterations', 7]);
      expect(residual).toBeCloseTo(residualOf(A, x, b), 12);
      expect(residual).toBeLessThanOrEqual(1);
    });

    test('refines to 1e-13', async () => {
      const { x } = await solve(A, b, { ...options, preconditioner: 'ildl', rtol: 1e-13 });
      expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-13);
    });

    test('solveMany gives each right-hand side its own answer', async () => {
      const { vectors } = exactPairs();
      const bs = [
        b,
        new Float64Array(A.rows),
        vectors[0],
        b.map((value) => 1e30 * value),
        randomVector(A.rows, 2, -1, 1),
      ];
      const solver = await createSolver(A, { ...options, preconditioner: 'ildl', fill: 1 });
      const results = await solver.solveMany(bs);
      solver.dispose();
      for (const [j, { x }] of results.entries()) expect(residualOf(A, x, bs[j])).toBeLessThanOrEqual(1e-8);
      expect(results[1].iterations).toBe(0);
    });
  });

  test.each(GENERAL_METHODS)('%s solves an unsymmetric system', async (method) => {
    const windy = grid(12, 0, 0.6);
    for (const preconditioner of ['none', 'ilu0', 'milu']) {
      const { x } = await solve(windy, b, { method, backend, preconditioner, restart: 10 });
      expect(residualOf(windy, x, b)).toBeLessThanOrEqual(1e-8);
    }
  });

  test('BiCGStab counts half iterations', async () => {
    const { iterations } = await solve(diag(2, 3), ones(2), {
      method: 'bicgstab',
      backend,
      preconditioner: 'jacobi',
      rtol: 1e-6,
    });
    expect(iterations).toBe(0.5);
  });

  test('MINRES-CG makes one more inner solve than outer iterations, and deflated CG needs under half its iterations', async () => {
    const options = { backend, preconditioner: 'ilu0', rtol: 1e-5 };
    const outer = await solve(A, b, { ...options, method: 'minres-cg' });
    expect(outer.innerSolves).toBe(outer.outerIterations + 1);
    expect(outer.outerIterations).toBeLessThanOrEqual(5);
    expect((await solve(A, b, { ...options, method: 'deflated-cg' })).iterations).toBeLessThan(outer.iterations / 2);
  });

  test.each(SUBSPACE_METHODS)('%s picks up the directions that its subspace lacks', async (method) => {
    const { values, vectors } = exactPairs();
    const eigenpairs = { values: values.slice(3), vectors: vectors.slice(3) };
    const { x, negativeCount } = await solve(A, b, { method, backend, preconditioner: 'ilu0', eigenpairs });
    expect(negativeCount).toBe(k);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test('MINRES-CG declines a matrix with thousands of negative eigenvalues', async () => {
    const S = saddlePoint(3000, 2000);
    const { status, message, iterations } = await solve(S, ones(5000), {
      method: 'minres-cg',
      backend,
      preconditioner: 'jacobi',
    });
    expect([status, iterations]).toEqual(['breakdown', 0]);
    expect(message).toMatch(/few negative eigenvalues.*sqmr/);
  });
});
