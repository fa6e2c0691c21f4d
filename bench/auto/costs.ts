// Fits the constants of `auto`'s cost model, on one half of the problems.
import type { SolverOptions } from '../../src/index.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { sampleRows } from '../../src/sparse/sample.js';
import { MULTIGRID_PRICE } from '../../src/support/heuristics.js';
import { Pacer } from '../../src/support/pacer.js';
import type { Table } from '../table.js';
import { timed } from '../timed.js';
import { FIXED, type Run, runWith, warmUp } from './choices.js';
import { fitted, type Observation } from './fit.js';
import type { Problem, Problems } from './problems.js';

/** Runs of under so many seconds are repeated, and the better of two counts. */
const SHORT = 0.4;
/** A choice is not observed where it takes so many times as long as a factor, and so many seconds more. */
const HOPELESS = { times: 4, seconds: 0.05 };
/** With more entries, only the usual factor and multigrid are observed. */
const LARGE = 1e7;

async function better<Timed extends { seconds: number } | undefined>(run: () => Promise<Timed>): Promise<Timed> {
  const first = await run();
  if (!first || first.seconds > SHORT) return first;
  const second = await run();
  return second && second.seconds < first.seconds ? second : first;
}

type Note = (step: string, value: number, sizes: Observation['sizes']) => void;

/** The nanoseconds of a run's set-up and of its search, and of an iteration for each right-hand side. */
function partsOf({ results }: Run) {
  const [{ seconds, iterations }] = results;
  const all = results.reduce((sum, result) => sum + result.iterations, 0);
  return { setUp: 1e9 * seconds.setup, search: 1e9 * seconds.subspace, step: (1e9 * seconds.solve) / all, iterations };
}

async function observe(problem: Problem, note: Note): Promise<void> {
  const { A, B, coordinates } = problem;
  const { rowsOfNode } = sampleRows(A);
  const size = { entry: A.values.length, row: A.rows };
  const analysed = await better(() => timed(() => cheapestAnalysis(A, new Pacer())));
  const { flops, stored } = analysed.result;
  note('analysis', 1e9 * analysed.seconds, { arc: size.entry / rowsOfNode ** 2, 'entry of L': stored });

  let timeLimit: number | undefined;
  /** Observes a choice on the first right-hand side, and what it gains from having them all. */
  async function measure(kind: string, options: SolverOptions) {
    const run = await better(() => runWith({ ...problem, B: [B[0]] }, options, timeLimit));
    if (!run) return undefined;
    timeLimit ??= HOPELESS.times * run.seconds + HOPELESS.seconds;
    const alone = { ...partsOf(run), storage: run.results[0].factor?.precision };
    const together = kind && B.length > 1 && (await runWith(problem, options, timeLimit));
    if (together) note(`${kind}, among many`, partsOf(together).step, { alone: alone.step });
    return alone;
  }

  const isLarge = size.entry > LARGE;
  const usual = await measure('', FIXED.factor);
  const double = isLarge ? undefined : await measure('step with a factor', FIXED['factor in f64']);
  for (const factor of [usual?.storage === 'single' ? usual : undefined, double]) {
    if (!factor) continue;
    const { storage, setUp, step, iterations } = factor;
    note(`factor, ${storage}`, setUp - 1e9 * analysed.seconds, { flop: flops, 'entry of L': stored, row: A.rows });
    note(`step with a factor, ${storage}`, step, { 'entry of L': stored, row: A.rows });
    note(`steps with a factor, ${storage}`, iterations, { solve: 1 });
  }
  const plain = !isLarge && (await measure('iteration', FIXED.plain));
  if (plain) {
    note('layout', plain.setUp, { entry: size.entry });
    note('plain iteration', plain.step, { call: 1, ...size });
  }
  const kind = coordinates ? 'with coordinates' : rowsOfNode > 1.5 ? 'of a bare structure' : 'of a scalar problem';
  const multigrid = await measure('iteration', FIXED.multigrid);
  if (multigrid) {
    const first = Math.min(size.entry, MULTIGRID_PRICE.first.entries);
    const entries = { entry: size.entry, ...(rowsOfNode > 1.5 && { 'first entry': first }) };
    note(`layout and multigrid ${kind}`, multigrid.setUp, entries);
    note(
      `iteration with multigrid ${rowsOfNode > 1.5 ? 'of a structure' : 'of a scalar problem'}`,
      multigrid.step,
      entries,
    );
    note(`iterations with multigrid ${kind}`, multigrid.iterations, { solve: 1 });
  }
  const incomplete = !isLarge && (await measure('iteration', FIXED.incomplete));
  if (incomplete) {
    note('layout and ILDLᵀ(3)', incomplete.setUp, { entry: size.entry });
    note('iteration with ILDLᵀ(3)', incomplete.step, { entry: size.entry });
  }
  if (B.length === 1) return;
  for (const [name, alone] of [
    ['deflated multigrid', multigrid],
    ['deflated incomplete', incomplete],
  ] as const) {
    const deflated = alone && (await measure('', FIXED[name]));
    if (!deflated) continue;
    const solve = alone.step * alone.iterations;
    note('search for the negative subspace', deflated.search, { "SQMR's solve": solve });
    note('deflated solve', deflated.step * deflated.iterations, { "SQMR's solve": solve });
  }
}

export async function costsTable(problems: Problems): Promise<Table> {
  const steps = new Map<string, Observation[]>();
  await warmUp();
  for await (const [name, problem] of problems) {
    console.error(`  ${name}`);
    if (!problem) continue;
    await observe(problem, (step, value, sizes) => {
      if (value > 0) steps.set(step, [...(steps.get(step) ?? []), { value, sizes }]);
    });
  }
  return {
    title: 'The costs that `auto` weighs',
    columns: ['Step', 'Problems', 'Nanoseconds, or a count', 'Measured ÷ predicted'],
    rows: [...steps].map(([step, observations]) => [step, `${observations.length}`, ...fitted(observations)]),
  };
}
