// Complex symmetric and unsymmetric systems, against native solvers with arithmetic made for them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadMatrix } from '../../src/node/load.js';
import { add } from '../../src/sparse/arithmetic.js';
import { type CsrMatrix, multiply } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { timeSolve } from '../cpu/ours.js';
import { loadModel } from '../models.js';
import { type PeerResult, runComplexMumps, runPeer } from '../peers/peers.js';
import { figure, ratioSummary, type Table } from '../table.js';
import { absorbing, convection } from './problems.js';

type Problems = Record<string, () => CsrMatrix | undefined | Promise<CsrMatrix | undefined>>;

async function contest(
  title: string,
  problems: Problems,
  loadOf: (A: CsrMatrix) => Float64Array,
  [peerName, peer]: [string, (A: CsrMatrix, b: Float64Array) => Promise<PeerResult>],
): Promise<Table> {
  const [rows, ratios]: [string[][], number[]] = [[], []];
  for (const [name, make] of Object.entries(problems)) {
    console.error(`  ${name}`);
    const A = await make();
    if (!A) {
      rows.push([name, 'absent']);
      continue;
    }
    const b = loadOf(A);
    const [ours, theirs] = [await timeSolve(A, [b]), await peer(A, b)];
    const seconds = theirs.status === 'solved' ? theirs.seconds : undefined;
    if (seconds) ratios.push(ours.seconds / seconds);
    const compared = seconds ? [figure(1000 * seconds), (ours.seconds / seconds).toFixed(2)] : [theirs.status, ''];
    rows.push([name, String(A.rows), ours.note ?? '', figure(1000 * ours.seconds), ...compared]);
  }
  const columns = ['Problem', 'Rows', 'What ran: steps', 'Ours, ms', `${peerName}, ms`, 'Ratio'];
  return { title, columns, rows, note: `Ours ÷ ${peerName}: ${ratioSummary(ratios)}.` };
}

/** (1 + 0.02i)K − ω²M, at the model's usual frequency. */
async function withLoss(name: string): Promise<CsrMatrix | undefined> {
  const model = await loadModel(name);
  return (
    model && add(1, model.shifted(), 0.02, { ...model.K, values: model.K.values.map(() => 0), imag: model.K.values })
  );
}

export function complexTable(): Promise<Table> {
  const problems = {
    '300² grid, absorbing': () => absorbing([300, 300]),
    '36³ grid, absorbing': () => absorbing([36, 36, 36]),
    'disc-9, loss factor 0.02': () => withLoss('disc-9'),
  };
  return contest('Complex symmetric systems', problems, (A) => randomVector(2 * A.rows, 1), ['MUMPS', runComplexMumps]);
}

export function unsymmetricTable(): Promise<Table> {
  const stored = (name: string) => () => {
    const path = join(process.env.MINRES_CG_DATA ?? '.', 'other-matrices', `${name}.mtx.gz`);
    return existsSync(path) ? loadMatrix(path) : undefined;
  };
  const problems = {
    nnc1374: stored('nnc1374'),
    west0479: stored('west0479'),
    'convection, 317²': () => convection(317),
  };
  const superLu = (A: CsrMatrix, b: Float64Array) => runPeer('SciPy splu', A, [b]);
  return contest('Unsymmetric systems', problems, (A) => multiply(A, randomVector(A.rows, 1)), ['SuperLU', superLu]);
}
