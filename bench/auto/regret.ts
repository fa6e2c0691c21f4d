// How far `auto` is from the best fixed choice.
import type { SolverOptions } from '../../src/index.js';
import { figure, median, shown, type Table } from '../table.js';
import { FIXED, type Run, runWith, warmUp } from './choices.js';
import type { Problem, Problems } from './problems.js';

/** A fixed choice has lost once it has taken so many times the best time so far, and so many seconds more. */
const LOST = { times: 1.3, seconds: 0.02 };
/** The rounds for runs of up to so many seconds, and for longer ones. */
const ROUNDS = { upTo: 0.4, short: 7, long: 3 };

/** What ran to the end, after what `auto` has tried and left. */
function planOf({ results: [{ attempts, description, factor }] }: Run): string {
  const left = attempts.slice(0, -1).map(({ preconditioner }) => preconditioner);
  // A factor in f32 gives way to one in f64 within its attempt.
  if (attempts.at(-1)?.reason.includes('f32') && factor?.precision === 'double') left.push('f32');
  return [...left.map((name) => `${name}, left`), description].join('; ');
}

interface Entry {
  options: SolverOptions;
  plan: string;
  seconds: number;
}

/** `auto`, then each other plan that may beat it. */
async function contenders(problem: Problem): Promise<Entry[]> {
  const entries: Entry[] = [];
  const best = () => Math.min(...entries.map(({ seconds }) => seconds));
  for (const options of [{}, ...Object.values(FIXED)] as SolverOptions[]) {
    if (options.method === 'deflated-cg' && problem.B.length === 1) continue;
    const run = await runWith(problem, options, entries.length > 0 ? LOST.times * best() + LOST.seconds : undefined);
    if (!run && entries.length === 0) throw new Error('`auto` does not reach the tolerance.');
    if (run && entries.every(({ plan }) => plan !== planOf(run)))
      entries.push({ options, plan: planOf(run), seconds: run.seconds });
  }
  return entries.filter(({ seconds }, k) => k === 0 || seconds < LOST.times * best());
}

/** The entries with the medians of interleaved runs. One that stands alone needs none. */
async function timedInTurn(problem: Problem, entries: Entry[]): Promise<Entry[]> {
  if (entries.length === 1) return entries;
  const times = entries.map((): number[] => []);
  for (let round = 0; round < (entries[0].seconds < ROUNDS.upTo ? ROUNDS.short : ROUNDS.long); round++) {
    for (const [k, { options }] of entries.entries())
      times[k].push((await runWith(problem, options))?.seconds ?? Infinity);
  }
  return entries.map((entry, k) => ({ ...entry, seconds: median(times[k]) }));
}

export async function regretTable(problems: Problems): Promise<Table> {
  const [rows, ratios] = [[] as string[][], [] as number[]];
  await warmUp();
  for await (const [name, problem] of problems) {
    if (!problem) {
      rows.push(shown([name, 'absent']));
      continue;
    }
    const entries = await timedInTurn(problem, await contenders(problem));
    const [auto] = entries;
    const best = entries.reduce((p, q) => (q.seconds < p.seconds ? q : p));
    const ratio = auto.seconds / best.seconds;
    ratios.push(ratio);
    const better = best === auto ? '' : best.plan;
    rows.push(shown([name, `${problem.A.rows}`, ratio.toFixed(2), figure(auto.seconds), auto.plan, better]));
  }
  const mean = ratios.reduce((sum, ratio) => sum + ratio, 0) / ratios.length;
  return {
    title: '`auto` against the best fixed choice',
    columns: ['Problem', 'n', 'auto ÷ best', 'Seconds', "auto's plan", 'A faster one'],
    rows,
    note: `Arithmetic mean **${mean.toFixed(2)}**, and at most **${Math.max(...ratios).toFixed(2)}**.`,
  };
}
