// Complex symmetric and unsymmetric systems, against native solvers with arithmetic made for them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadMatrix } from '../../src/node/load.js';
import { add } from '../../src/sparse/arithmetic.js';
import { type CsrMatrix, multiply } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import type { Lineup } from '../cpu/ours.js';
import { raceTable, type Systems } from '../cpu/race.js';
import { loadModel } from '../models.js';
import { factorSettings, SUPERLU } from '../peers/settings.js';
import type { Table } from '../table.js';
import { absorbing, convection } from './problems.js';

type Problems = Record<string, () => CsrMatrix | undefined | Promise<CsrMatrix | undefined>>;

function loaded(problems: Problems, loadOf: (A: CsrMatrix) => Float64Array): Systems {
  const system = (make: Problems[string]) => async () => {
    const A = await make();
    return A && { A, B: [loadOf(A)] };
  };
  return Object.fromEntries(Object.entries(problems).map(([name, make]) => [name, system(make)]));
}

/** (1 + 0.02i)K − ω²M, at the model's usual frequency. */
async function withLoss(name: string): Promise<CsrMatrix | undefined> {
  const model = await loadModel(name);
  return (
    model && add(1, model.shifted(), 0.02, { ...model.K, values: model.K.values.map(() => 0), imag: model.K.values })
  );
}

export function complexTable(lineup: Lineup): Promise<Table> {
  const problems = {
    '300² grid, absorbing': () => absorbing([300, 300]),
    '36³ grid, absorbing': () => absorbing([36, 36, 36]),
    'disc-9, loss factor 0.02': () => withLoss('disc-9'),
  };
  const systems = loaded(problems, (A) => randomVector(2 * A.rows, 1));
  return raceTable('Complex symmetric systems', systems, lineup, () => factorSettings('complex').general);
}

export function unsymmetricTable(lineup: Lineup): Promise<Table> {
  const stored = (name: string) => () => {
    const path = join(process.env.MINRES_CG_DATA ?? '.', 'other-matrices', `${name}.mtx.gz`);
    return existsSync(path) ? loadMatrix(path) : undefined;
  };
  const problems = {
    nnc1374: stored('nnc1374'),
    west0479: stored('west0479'),
    'convection, 317²': () => convection(317),
  };
  const systems = loaded(problems, (A) => multiply(A, randomVector(A.rows, 1)));
  return raceTable('Unsymmetric systems, against SuperLU', systems, lineup, () => SUPERLU);
}
