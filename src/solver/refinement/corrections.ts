import type { Job } from '../job.js';
import type { Budget } from '../plan.js';
import type { PreparedPlan } from '../prepared-plan.js';
import { Trace } from '../trace.js';
import { Allowance } from './allowance.js';
import { KrylovRun } from './krylov-run.js';
import { Monitor } from './monitor.js';
import type { RightHandSide } from './right-hand-side.js';

/** A search for null vectors may take this many iterations, and as many as the failure that led to it. */
const LEAST_SEARCH = 50;

/** Makes corrections until each right-hand side has an ending, or `interrupts` says of a failure that all has changed. */
async function correctAll(
  prepared: PreparedPlan,
  traces: Trace[],
  budget: Budget,
  job: Job,
  interrupts?: (monitor: Monitor) => Promise<boolean>,
): Promise<'ended' | 'interrupted'> {
  const monitors: Monitor[] = [];
  for (const trace of traces) {
    const allowance = new Allowance(trace, budget, job.maxIterations, traces[0].iterations);
    monitors.push(new Monitor(trace, allowance, prepared, await trace.rhs.start(prepared.context.nullSpace)));
    if (trace.rhs.ending) trace.noteResidual(trace.rhs.best.norm);
  }

  while (true) {
    const iteration = prepared.iteration(traces.length > 1 ? prepared.backend.width : 1);
    const open = monitors.filter(({ rhs }) => !rhs.ending);
    if (open.length === 0) return 'ended';
    const missed = await new KrylovRun(iteration, job).run(open.filter(({ allowance }) => allowance.remaining > 0));
    if (missed.length > 0) {
      const outcome = await job.bookTo('subspace', () => prepared.subspace.widen(missed, job));
      if (outcome === 'too-many-negative') for (const { rhs } of open) rhs.end(outcome);
      if (outcome === 'breakdown') for (const monitor of open) monitor.falseAlarm();
    }
    for (const monitor of open) {
      const { rhs, allowance, failure } = monitor;
      if (allowance.remaining <= 0) rhs.end(allowance.ending);
      if ((rhs.ending ? rhs.mayBeSingular : failure) && (await interrupts?.(monitor))) return 'interrupted';
    }
  }
}

/** Runs a plan's method on right-hand sides side by side, one in each lane, until each has an ending. */
export async function runPlan(prepared: PreparedPlan, traces: Trace[], budget: Budget, job: Job): Promise<void> {
  const foundSingular = async (monitor: Monitor) => {
    const { trace } = monitor;
    const worth = LEAST_SEARCH + monitor.allowance.spent;
    const solve = async (rhs: RightHandSide) => {
      const own = Object.assign(new Trace(rhs), { iterations: trace.iterations });
      await correctAll(prepared, [own], { ...budget, trial: worth, worth }, job);
      trace.iterations = own.iterations;
    };
    const { findNullVectors } = await import('../singular/index.js');
    return findNullVectors(monitor, prepared, solve, job.pacer);
  };
  while ((await correctAll(prepared, traces, budget, job, foundSingular)) === 'interrupted') {
    for (const { rhs } of traces) rhs.reopen();
  }
  const { problem } = prepared.context;
  const isLastResort = prepared.plan.isStrongest || budget.worth === Infinity;
  if (!problem.asymmetry || !isLastResort) return;
  for (const trace of traces.filter(({ rhs }) => !rhs.converged))
    await (await import('../singular/index.js')).shorten(problem, trace, job);
}
