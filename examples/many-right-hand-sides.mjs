// Many right-hand sides: the factor and the negative subspace are found once, and serve them all.
import assert from 'node:assert/strict';
import { createSolver } from 'minres-cg';
import { helmholtz, residual } from './shared.mjs';

const A = helmholtz(60, 0.03);
const sources = Array.from({ length: 8 }, (_, k) => {
  const b = new Float64Array(A.rows);
  b[200 + 431 * k] = 1;
  return b;
});

const solver = await createSolver(A, { method: 'deflated-cg' });
try {
  const results = await solver.solveMany(sources);
  console.log(`A has ${results[0].negativeCount} negative eigenvalues.`);
  for (const [k, { x, iterations, message }] of results.entries()) {
    console.log(`source ${k + 1}: ${iterations} iterations. ${message}`);
    assert(residual(A, x, sources[k]) <= 1e-8);
  }
} finally {
  solver.dispose();
}
