import { describe, expect, test } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { multiply } from '../../src/index.js';
import { cg } from '../../src/krylov/cg.js';
import { minres } from '../../src/krylov/minres.js';
import { sqmr } from '../../src/krylov/sqmr.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { diag, grid } from '../helpers/problems.js';

const A = grid(8, 0.7);
const b = randomVector(A.rows, 1);

describe.each([cg, minres, sqmr])('%o', (method) => {
  test.each([false, true])('keeps b − Ax at every step (preconditioned: %s)', async (preconditioned) => {
    const backend = createCpuBackend(A.rows);
    const on = (matrix) => backend.matrix(matrix, {}, new Pacer());
    const T = preconditioned ? await on(diag(...randomVector(A.rows, 2, 0.1, 3))) : undefined;
    const space = backend.workspace(1);
    const iteration = method(space, await on(A), T, { keepResidual: true });
    space.write(iteration.rhs, [b]);
    await iteration.start();
    for (let k = 0; k < 12; k++) {
      await iteration.step();
      const [[x], [r]] = [await space.read(await iteration.solution()), await space.read(iteration.residual)];
      expect(Math.hypot(...x)).toBeGreaterThan(0);
      expect(Math.hypot(...multiply(A, x).map((y, i) => b[i] - y - r[i]))).toBeLessThan(1e-11);
    }
    backend.dispose();
  });
});
