// The lowest modes of finite-element models, against SLEPc and SciPy.
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { ABSENT, loadModel } from '../models.js';
import { type Done, fromRoot, type Outcome, withProblem } from '../peers/driver.js';
import { THREADS } from '../peers/peers.js';
import { drive } from '../peers/rounds.js';
import { python } from '../peers/settings.js';
import { figure, megabytes, shown, type Table } from '../table.js';

const COUNT = 20;
/** A peer is stopped once it has taken this many times as long as the fastest one before it. */
const HOPELESS = 1.2;

async function race(folder: string, massFolder: string): Promise<string[]> {
  const command = [process.execPath, fromRoot('bench/modes/our-driver.mjs')];
  const ours = await drive(folder, { command, settings: [massFolder, COUNT], threads: 1, timeLimit: 600 });
  if (ours.status !== 'done') throw new Error(`Our modes did not finish: ${ours.note}`);
  const cell = (run: Outcome) =>
    run.status === 'done' ? `${figure(run.seconds)} s, ${megabytes(run.peakBytes)} MB` : run.note;
  const cells = [cell(ours)];
  let best: Done | undefined;
  for (const peer of ['slepc', 'eigsh']) {
    const run = await drive(folder, {
      command: python('modes/peer-driver.py'),
      settings: [peer, massFolder, COUNT],
      threads: THREADS,
      timeLimit: best ? Math.ceil(HOPELESS * best.seconds) : 600,
    });
    cells.push(cell(run));
    if (run.status === 'done' && run.seconds < (best?.seconds ?? Infinity)) best = run;
  }
  if (!best) return cells;
  const { x, seconds } = best;
  const difference = Math.max(...ours.x.map((value, k) => Math.abs(value / x[k] - 1)));
  return [...cells, figure(ours.seconds / seconds), difference.toExponential(0)];
}

const raceOn = ({ K, M }: { K: CsrMatrix; M: CsrMatrix }) =>
  withProblem(M, [], (massFolder) => withProblem(K, [], (folder) => race(folder, massFolder)));

export async function modesTable(names: string[]): Promise<Table> {
  const rows: string[][] = [];
  for (const name of names) {
    const model = await loadModel(name);
    rows.push(shown([name, ...(model ? await raceOn(model) : [ABSENT])]));
  }
  return {
    title: `The ${COUNT} lowest modes`,
    columns: ['Model', 'Ours', 'SLEPc with MUMPS', 'SciPy eigsh', 'Ours / faster peer', 'Largest relative difference'],
    rows,
    note: 'All use shift and invert, to 1e-8. Only ours also proves its count, by a second factor.',
  };
}
