// Our solver, with no options, beside the best of the peers.
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { type Done, type Outcome, withProblem } from '../peers/driver.js';
import { checked, type Entrant, ranking, type Timed } from '../peers/peers.js';
import { firstRuns, warmRuns } from '../peers/rounds.js';
import { type Setting, symmetricSettings } from '../peers/settings.js';
import { figure, median, ratioSummary, shown, type Table } from '../table.js';
import { type Engine, finished, type Lineup, ourInvocation } from './ours.js';

export interface System {
  A: CsrMatrix;
  B: Float64Array[];
}

/** How to get each system by its name. One that is not there is shown as absent. */
export type Systems = Record<string, () => System | undefined | Promise<System | undefined>>;

/** Our runs, one for each engine, and the best peer's. */
export interface Standing {
  ours: Done[];
  peer?: Timed;
}

/** The seconds for which each solver repeats a short run, and a long one. */
const BUDGET = { short: 1.5, long: 4 };
/** A run of more seconds is not repeated. */
const ONCE = 2.5;
/** First calls are repeated up to so many seconds each. Beyond, what they add is lost in the noise. */
const SHORT = 1;
/** A peer is stopped once it has taken so many times as long as our first call. */
const HOPELESS = 6;

/** The fastest of the entrants' runs. */
export function winner(entrants: Entrant[], runs: Outcome[]): Timed | undefined {
  const done = runs.flatMap((run, k) => (run.status === 'done' ? [{ entrant: entrants[k], run }] : []));
  return done.sort((p, q) => p.run.seconds - q.run.seconds)[0];
}

async function race({ A, B }: System, settings: Setting[], engines: Engine[]): Promise<Standing & { adds: number[] }> {
  const check = (run: Outcome) => checked(run, A, B);
  const own = engines.map(({ path }) => ourInvocation({}, path));
  return withProblem(A, B, async (folder) => {
    const first = (await firstRuns(folder, own, 1)).map(check).map(finished);
    const ranked = await ranking(folder, settings, check, HOPELESS * first[0].seconds);
    if (first[0].seconds > ONCE) return { ours: first, peer: ranked[0], adds: [] };
    const isShort = first[0].seconds < SHORT;
    const finalists = ranked.slice(0, isShort ? 2 : 1).map(({ entrant }) => entrant);
    const runs = (await warmRuns(folder, [...own, ...finalists], isShort ? BUDGET.short : BUDGET.long)).map(check);
    const ours = runs.slice(0, own.length).map(finished);
    const again = isShort ? (await firstRuns(folder, own, 3)).map(finished) : [];
    const adds = again.map(({ seconds }, k) => seconds - ours[k].seconds);
    return { ours, peer: winner(finalists, runs.slice(own.length)), adds };
  });
}

const ratios = ({ ours, peer }: Standing) => ours.map(({ seconds }) => seconds / (peer?.run.seconds ?? Number.NaN));

export const standingColumns = (engines: Engine[]) => [
  ...engines.map(({ name }) => `Ours ÷ peer, ${name}`),
  'Ours, s',
  'Method: iterations',
  'Peer, s',
  'Best peer',
];

export function standingCells(standing: Standing): string[] {
  const { ours, peer } = standing;
  const [{ seconds, note = '' }] = ours;
  const own = [figure(seconds), note];
  if (!peer) return [...ours.map(() => '-'), ...own, '-', 'none'];
  const { entrant, run } = peer;
  console.error(`    ${entrant.peer} ${run.version}: ${entrant.name}; threads: ${entrant.threads}; ${run.note ?? ''}`);
  return [...ratios(standing).map((ratio) => ratio.toFixed(2)), ...own, figure(run.seconds), entrant.peer];
}

/** The mean and the range of the ratios under each engine. */
export const standingNote = (standings: Standing[], engines: Engine[]) =>
  engines.map(({ name }, k) => `${name}: ${ratioSummary(standings.map((one) => ratios(one)[k]))}.`).join(' ');

const milliseconds = (seconds?: number) => (seconds === undefined ? '-' : (1000 * seconds).toFixed(0));

export async function raceTable(
  title: string,
  systems: Systems,
  { peers, engines }: Lineup,
  settingsFor = ({ B }: System) => symmetricSettings(B.length),
): Promise<Table> {
  const rows: string[][] = [];
  const results: Awaited<ReturnType<typeof race>>[] = [];
  for (const [name, load] of Object.entries(systems)) {
    const system = await load();
    if (!system) {
      rows.push(shown([name, 'absent']));
      continue;
    }
    const result = await race(system, peers ? settingsFor(system) : [], engines);
    results.push(result);
    rows.push(shown([name, `${system.A.rows}`, ...standingCells(result), milliseconds(result.adds[0])]));
  }
  const short = results.filter(({ adds }) => adds.length > 0);
  const medians = engines.map(
    ({ name }, k) => `**${milliseconds(median(short.map(({ adds }) => adds[k])))} ms** on ${name}`,
  );
  const firstCall = short.length > 0 ? ` A first call adds a median of ${medians.join(' and ')}.` : '';
  return {
    title,
    columns: ['System', 'n', ...standingColumns(engines), 'A first call adds, ms'],
    rows,
    note: standingNote(results, engines) + firstCall,
  };
}
