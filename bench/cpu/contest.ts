// The corpus and the finite-element models: our solver with no options, beside the peers and our own fixed choices.
import { availableParallelism } from 'node:os';
import type { SolverOptions } from '../../src/index.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { ABSENT, corpusShifts, loadCorpusSystem, loadModel } from '../models.js';
import { type PeerResult, runMumps, runPeer } from '../peers/peers.js';
import { figure, megabytes, ratioSummary, type Table } from '../table.js';
import { type OurReport, timeSolve, trySolve } from './ours.js';
import { peerCell, secondsOf } from './race.js';

const FIXED: Record<string, SolverOptions> = {
  ldl: { preconditioner: 'ldl' },
  amg: { preconditioner: 'amg', method: 'sqmr' },
  ildl: { preconditioner: 'ildl', method: 'sqmr' },
  none: { preconditioner: 'none', method: 'minres' },
};

/** `auto` over the fastest of these choices. One that has clearly lost is cut short. */
async function overBestFixed(A: CsrMatrix, b: Float64Array, auto: OurReport, names: string[]): Promise<string> {
  let best = { name: 'none is faster', seconds: Infinity };
  for (const name of names) {
    const limit = Math.max(1, 1.3 * Math.min(auto.firstSeconds, best.seconds));
    const { seconds = Infinity } = (await trySolve(A, [b], FIXED[name], limit)) ?? {};
    if (seconds < best.seconds) best = { name, seconds };
  }
  return Number.isFinite(best.seconds) ? `${(auto.seconds / best.seconds).toFixed(2)} (${best.name})` : best.name;
}

const ratioCell = (ratio: number) => (ratio > 0 && Number.isFinite(ratio) ? ratio.toFixed(2) : '-');
const peakOf = (peer?: PeerResult) => (peer && 'peakBytes' in peer ? peer.peakBytes : Number.NaN);
const peakCell = (peer?: PeerResult) => (Number.isNaN(peakOf(peer)) ? '-' : megabytes(peakOf(peer)));

export async function corpusTable(withPeers: boolean): Promise<Table> {
  const [rows, ratios, firstRatios] = [[] as string[][], [] as number[], [] as number[]];
  for (const name of corpusShifts().keys()) {
    console.error(`  ${name}`);
    const { A, b } = await loadCorpusSystem(name);
    const ours = await timeSolve(A, [b]);
    const timeLimit = Math.ceil(Math.max(1, 8 * ours.seconds));
    const peers = withPeers ? [await runPeer('MUMPS', A, [b], { timeLimit })] : [];
    if (withPeers)
      peers.push(
        await runPeer('SciPy splu', A, [b], { timeLimit: Math.min(timeLimit, Math.ceil(1.2 * secondsOf(peers[0]))) }),
      );
    const [best] = [...peers].sort((p, q) => secondsOf(p) - secondsOf(q) || 0);
    const peerSeconds = best ? secondsOf(best) : Infinity;
    ratios.push(ours.seconds / peerSeconds);
    firstRatios.push(ours.firstSeconds / peerSeconds);
    rows.push([
      name,
      `${A.rows}`,
      ratioCell(ours.seconds / peerSeconds),
      figure(ours.seconds),
      figure(ours.firstSeconds),
      ...[0, 1].map((k) => (peers[k] ? peerCell(peers[k]) : '-')),
      `${megabytes(ours.peakBytes)} / ${peakCell(best)}`,
      await overBestFixed(A, b, ours, Object.keys(FIXED)),
    ]);
  }
  return {
    title: 'The corpus: seconds',
    columns: [
      'System',
      'n',
      'Ours ÷ best peer',
      'Ours',
      'First call',
      'MUMPS',
      'SciPy splu',
      'Peak MB, ours / peer',
      'auto ÷ our best fixed choice',
    ],
    rows,
    note: `Ours over the best peer: ${ratioSummary(ratios)}. For the first call: ${ratioSummary(firstRatios)}.`,
  };
}

const MODEL_COLUMNS = ['Ours ÷ MUMPS', 'Seconds', 'Peak ÷ MUMPS', 'Peak MB', 'Method: iterations'];

/** Each model with no options, with its coordinates, and with multigrid. Each row is also shown as it is done. */
export async function modelTables(names: string[], withPeers: boolean): Promise<Table[]> {
  const [plain, placed, ratios] = [[] as string[][], [] as string[][], [] as number[]];
  for (const name of names) {
    console.error(`  ${name}`);
    const model = await loadModel(name);
    if (!model) {
      plain.push([name, ABSENT]);
      continue;
    }
    const { coordinates } = model;
    const A = model.shifted();
    const b = randomVector(A.rows, 1);
    const ours = await timeSolve(A, [b]);
    const peer = withPeers ? await runMumps(A, [b], availableParallelism()) : undefined;
    const peerSeconds = peer ? secondsOf(peer) : Infinity;
    const cells = ({ seconds, peakBytes, note = '' }: OurReport) => [
      ratioCell(seconds / peerSeconds),
      figure(seconds),
      ratioCell(peakBytes / peakOf(peer)),
      megabytes(peakBytes),
      note,
    ];
    ratios.push(ours.seconds / peerSeconds);
    const ofPeer = [peer ? peerCell(peer) : '-', peakCell(peer)];
    const fixed = await overBestFixed(A, b, ours, ['ldl', 'amg']);
    plain.push([name, `${A.rows}`, ...cells(ours), ...ofPeer, fixed]);
    const auto = await timeSolve(A, [b], { coordinates });
    const isMultigrid = auto.note?.includes('amg');
    const multigrid = isMultigrid ? auto : await timeSolve(A, [b], { coordinates, preconditioner: 'amg' });
    const ofAuto = [isMultigrid ? 'the same run' : (auto.seconds / multigrid.seconds).toFixed(2), auto.note ?? ''];
    placed.push([name, `${A.values.length}`, ...cells(multigrid), ...ofAuto]);
    console.error(`    ${[plain, placed].map((rows) => rows.at(-1)?.join(' | ')).join('\n    ')}`);
  }
  return [
    {
      title: 'Finite-element models, with no options',
      columns: ['Model', 'n', ...MODEL_COLUMNS, 'MUMPS, s', 'MUMPS, MB', 'auto ÷ our best fixed choice'],
      rows: plain,
      note: `Ours over MUMPS: ${ratioSummary(ratios)}.`,
    },
    {
      title: 'The same, with coordinates and multigrid',
      columns: ['Model', 'Entries', ...MODEL_COLUMNS, 'auto with coordinates ÷ this', "auto's choice"],
      rows: placed,
    },
  ];
}

export async function manyOnModelTable(name: string, count: number, withPeers: boolean): Promise<Table> {
  const A = (await loadModel(name))?.shifted();
  const rows = [[name, ABSENT]];
  if (A) {
    const B = Array.from({ length: count }, (_, k) => randomVector(A.rows, 1 + k));
    const { seconds, note = '' } = await timeSolve(A, B);
    const peer = withPeers ? await runMumps(A, B, availableParallelism()) : undefined;
    rows[0] = [
      name,
      ratioCell(peer ? seconds / secondsOf(peer) : 0),
      figure(seconds),
      peer ? peerCell(peer) : '-',
      note,
    ];
  }
  const columns = ['Model', 'Ours ÷ MUMPS', 'Ours', 'MUMPS', 'Method: iterations'];
  return { title: `${count} right-hand sides on a model: seconds`, columns, rows };
}
