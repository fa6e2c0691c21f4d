// The parts of a solve: the negative subspace, the incomplete factor, the wait for an abort, and growth with the size.
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { negativeEigenpairs, solve } from '../../src/node/index.js';
import { randomVector } from '../../src/support/random.js';
import { ABSENT, loadModel } from '../models.js';
import type { Done } from '../peers/driver.js';
import { runPeer } from '../peers/peers.js';
import { scipy } from '../peers/settings.js';
import { rowsFor } from '../problems.js';
import { figure, geometricMean, megabytes, type Table } from '../table.js';
import { runOurs } from './ours.js';

export async function searchTable(names: string[]): Promise<Table> {
  const ratios: number[] = [];
  const rows = await rowsFor(names, async (A) => {
    const k = (await negativeEigenpairs(A, { rtol: 1e-6, backend: 'cpu' })).values.length;
    const ours = await runOurs('eigs', A, [], { rtol: 1e-3 });
    if (ours.x.length !== k) throw new Error(`The search found ${ours.x.length} eigenvalues, and a finer one ${k}.`);
    const peer = await runPeer(scipy('eigsh', `eigsh ${k}`), A, [randomVector(A.rows, 1, -1, 1)]);
    if (peer.status !== 'done') return [`${k}`, figure(ours.seconds), peer.note, '-'];
    ratios.push(ours.seconds / peer.seconds);
    const found = peer.x.filter((value) => value < 0).length;
    const missed = found < k ? `, and misses ${k - found}` : '';
    return [`${k}`, figure(ours.seconds), figure(peer.seconds) + missed, (ours.seconds / peer.seconds).toFixed(2)];
  });
  return {
    title: 'The negative eigenpairs to 1e-3: seconds',
    columns: ['Problem', 'k', 'Ours, k unknown', "SciPy eigsh, told k, which='SA'", 'Ours ÷ eigsh'],
    rows,
    note: ratios.length > 0 ? `Geometric mean: **${geometricMean(ratios).toFixed(2)}**.` : undefined,
  };
}

export async function factorTable(names: string[]): Promise<Table> {
  const rows = await rowsFor(names, async (A) => {
    const { seconds } = await runOurs('setUp', A, [], { method: 'sqmr', preconditioner: 'ildl' });
    const peer = await runPeer(scipy('product', 'product'), A, [randomVector(A.rows, 1, -1, 1)]);
    if (peer.status !== 'done') return [figure(seconds), peer.note, '-'];
    return [figure(seconds), figure(1000 * peer.seconds), (seconds / peer.seconds).toFixed(0)];
  });
  return {
    title: 'ILDLᵀ(3, 1e-3), with the checks, scaling and ordering',
    columns: ['Problem', 'Seconds', "SciPy's product, ms", 'In products'],
    rows,
  };
}

/** How long an abort can wait: the longest time in which a solve with a signal keeps the event loop from its timers. */
export async function abortTable(name: string): Promise<Table> {
  const model = await loadModel(name);
  const table = {
    title: 'The wait for an abort',
    columns: ['Model', 'Preconditioner', 'Seconds', 'The call, ms', 'Longest wait after it, ms'],
  };
  if (!model) return { ...table, rows: [[name, ABSENT]] };
  const [A, rows] = [model.shifted(), [] as string[][]];
  for (const options of [{}, { preconditioner: 'amg', coordinates: model.coordinates }] as const) {
    const b = randomVector(A.rows, 1);
    const start = performance.now();
    const solving = solve(A, b, { ...options, signal: new AbortController().signal });
    let [last, longest] = [performance.now(), 0];
    const call = last - start;
    const look = () => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    };
    const timer = setInterval(look, 1);
    const { preconditioner, seconds } = await solving;
    look();
    clearInterval(timer);
    rows.push([name, preconditioner, figure(seconds.total), figure(call), figure(longest)]);
  }
  return { ...table, rows };
}

export async function growthTable(small: number, large: number): Promise<Table> {
  const figures: number[][] = [];
  const idle = await runOurs('solve', helmholtz(2), [randomVector(8, 1)]);
  for (const m of [small, large]) {
    const A = helmholtz(m);
    const run = await runOurs('solve', A, [randomVector(A.rows, 1)]);
    const { secondsPerIteration, peakBytes } = run as Done & { secondsPerIteration: number };
    figures.push([A.values.length, secondsPerIteration, peakBytes, peakBytes - idle.peakBytes]);
  }
  const growth = figures[1].map((value, k) => value / figures[0][k]);
  const cells = ([entries, seconds, ...bytes]: number[]) => [
    `${entries}`,
    figure(1000 * seconds),
    ...bytes.map(megabytes),
  ];
  return {
    title: 'Growth with the size of gallery:helmholtz',
    columns: ['Grid', 'Entries', 'ms an iteration', 'Peak MB', "Peak MB above an idle process's"],
    rows: [
      [`${small}³`, ...cells(figures[0])],
      [`${large}³`, ...cells(figures[1])],
      ["Growth ÷ the entries' growth", ...growth.map((ratio) => (ratio / growth[0]).toFixed(2))],
    ],
  };
}
