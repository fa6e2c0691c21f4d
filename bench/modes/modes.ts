// The lowest modes of finite-element models, against SLEPc and SciPy.
import { type Engine, finished } from '../cpu/ours.js';
import { ABSENT, type FiniteElementModel, loadModel } from '../models.js';
import { type Done, fromRoot, type Outcome, withProblem } from '../peers/driver.js';
import { THREADS } from '../peers/peers.js';
import { drive, firstRuns } from '../peers/rounds.js';
import { python } from '../peers/settings.js';
import { figure, megabytes, shown, type Table } from '../table.js';

const COUNT = 20;

async function race(folder: string, massFolder: string, engines: Engine[]): Promise<string[]> {
  const own = engines.map(({ path }) => ({
    command: [path, fromRoot('bench/modes/our-driver.mjs')],
    settings: [massFolder, COUNT],
    threads: 1,
    timeLimit: 600,
  }));
  const ours = (await firstRuns(folder, own, 1)).map(finished);
  const cell = (run: Outcome) =>
    run.status === 'done' ? `${figure(run.seconds)} s, ${megabytes(run.peakBytes)} MB` : run.note;
  const cells = [cell(ours[0])];
  let best: Done | undefined;
  for (const peer of ['slepc', 'eigsh']) {
    const run = await drive(folder, {
      command: python('modes/peer-driver.py'),
      settings: [peer, massFolder, COUNT],
      threads: THREADS,
      timeLimit: best?.seconds ?? 600,
    });
    cells.push(cell(run));
    if (run.status === 'done' && run.seconds < (best?.seconds ?? Infinity)) best = run;
  }
  if (!best) return [...engines.map(() => '-'), ...cells];
  const { x, seconds } = best;
  const difference = Math.max(...ours[0].x.map((value, k) => Math.abs(value / x[k] - 1)));
  return [...ours.map((run) => (run.seconds / seconds).toFixed(2)), ...cells, difference.toExponential(0)];
}

export async function modesTable(names: string[], engines: Engine[]): Promise<Table> {
  const raceOn = ({ K, M }: FiniteElementModel) =>
    withProblem(M, [], (massFolder) => withProblem(K, [], (folder) => race(folder, massFolder, engines)));
  const rows: string[][] = [];
  for (const name of names) {
    const model = await loadModel(name);
    rows.push(shown([name, ...(model ? await raceOn(model) : [ABSENT])]));
  }
  const ratios = engines.map(({ name }) => `Ours ÷ peer, ${name}`);
  return {
    title: `The ${COUNT} lowest modes`,
    columns: ['Model', ...ratios, 'Ours', 'SLEPc with MUMPS', 'SciPy eigsh', 'Largest relative difference'],
    rows,
    note: 'All use shift and invert, to 1e-8. Only ours also proves its count, by a second factor.',
  };
}
