// A sweep over shifts: `update` takes new values on the same pattern, and starts from the subspace that it has.
import assert from 'node:assert/strict';
import { createSolver } from 'minres-cg';
import { helmholtz, residual } from './shared.mjs';

const m = 40;
const shifts = [0.02, 0.035, 0.05, 0.065, 0.08];
const b = new Float64Array(m * m).fill(1);

// This Laplacian's eigenvalues are known, so the number below each shift can be checked.
const line = Array.from({ length: m }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (m + 1)));
const eigenvalues = line.flatMap((across) => line.map((down) => across + down));

const solver = await createSolver(helmholtz(m, shifts[0]), { method: 'minres-cg' });
try {
  for (const shift of shifts) {
    const A = helmholtz(m, shift);
    if (shift !== shifts[0]) await solver.update(A);
    const { x, negativeCount, outerIterations } = await solver.solve(b);
    console.log(`shift ${shift}: negative eigenvalues ${negativeCount}, outer iterations ${outerIterations}`);
    assert(residual(A, x, b) <= 1e-8);
    assert.equal(negativeCount, eigenvalues.filter((value) => value < shift).length);
  }
} finally {
  solver.dispose();
}
