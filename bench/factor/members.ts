// What holding the factor gains over a solver, and what its inverse diagonal costs.
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, factor } from '../../src/node/index.js';
import { randomVector } from '../../src/support/random.js';
import { loadModel } from '../models.js';
import { figure, type Table } from '../table.js';
import { timed } from '../timed.js';
import { heatStep } from './problems.js';

/** The least seconds of some runs. */
async function best(runs: number, work: () => unknown): Promise<number> {
  let least = Number.POSITIVE_INFINITY;
  for (let run = 0; run < runs; run++) least = Math.min(least, (await timed(work)).seconds);
  return least;
}

async function solveTable(): Promise<Table> {
  const A = heatStep(40, 35);
  const [F, solver] = [await factor(A), await createSolver(A)];
  const [b, x, calls] = [randomVector(A.rows, 1), new Float64Array(A.rows), 200];
  const held = await best(20, () => {
    for (let call = 0; call < calls; call++) F.solve(b, x);
  });
  const checked = await best(20, async () => {
    for (let call = 0; call < calls; call++) await solver.solve(b);
  });
  F.dispose();
  solver.dispose();
  const cells = [held, checked].map((seconds) => figure((1e6 * seconds) / calls));
  return {
    title: 'A solve with the factor in hand',
    columns: ['Problem', '`F.solve`, µs', '`solver.solve`, µs', 'Ratio'],
    rows: [[`A mesh of ${A.rows} vertices`, ...cells, (held / checked).toFixed(2)]],
  };
}

async function inverseTable(): Promise<Table> {
  const problems = {
    'A mesh of 1,400 vertices': heatStep(40, 35),
    'A mesh of 90,000 vertices': heatStep(300, 300),
    'helmholtz:32': helmholtz(32),
    'disc-14': (await loadModel('disc-14'))?.shifted(),
  };
  const rows: string[][] = [];
  for (const [name, A] of Object.entries(problems)) {
    if (!A) continue;
    const [F, runs] = [await factor(A), A.rows < 10_000 ? 50 : 3];
    const [factoring, inverting] = [
      await best(runs, () => F.refactor(A.values)),
      await best(runs, () => F.inverseDiagonal()),
    ];
    F.dispose();
    rows.push([name, figure(1000 * factoring), figure(1000 * inverting), (inverting / factoring).toFixed(2)]);
  }
  return {
    title: 'The diagonal of the inverse',
    columns: ['Problem', '`refactor`, ms', '`inverseDiagonal`, ms', 'Ratio'],
    rows,
  };
}

export const memberTables = async () => [await solveTable(), await inverseTable()];
