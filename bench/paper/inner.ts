// MINRES-CG with the inner preconditioners that the paper names and does not run.
import { meanInner } from '../../src/node/comparison.js';
import { type SolverOptions, solve } from '../../src/node/index.js';
import { randomVector } from '../../src/support/random.js';
import { rowsFor } from '../problems.js';
import type { Table } from '../table.js';
import { STOPPING } from './experiment.js';

const INNER: Record<string, SolverOptions> = {
  Jacobi: { preconditioner: 'jacobi' },
  '`fsai`': { preconditioner: 'fsai' },
  '`banded`': { preconditioner: 'banded' },
};

export async function innerTable(names: string[]): Promise<Table> {
  const rows = await rowsFor(names, async (A) => {
    const cells: string[] = [];
    for (const inner of Object.values(INNER)) {
      const result = await solve(A, randomVector(A.rows, 1), {
        ...STOPPING,
        ...inner,
        method: 'minres-cg',
        backend: 'cpu',
      });
      const { status, iterations, outerIterations, residual } = result;
      const counts = `${iterations} (${outerIterations} × ${meanInner(result)?.toFixed(1)})`;
      cells.push(status === 'converged' ? counts : `${status} at ${residual.toExponential(0)}`);
    }
    return cells;
  });
  const note = 'All inner iterations, and in brackets the outer ones × the mean of an inner solve.';
  return {
    title: 'MINRES-CG with further inner preconditioners',
    columns: ['Case', ...Object.keys(INNER)],
    rows,
    note,
  };
}
