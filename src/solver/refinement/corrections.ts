import { batchSize } from '../../krylov/batch.js';
import type { Iteration, Supervisor } from '../../krylov/iteration.js';
import { hasCode } from '../../support/error.js';
import type { Job } from '../job.js';
import type { Budget } from '../plan.js';
import type { PreparedPlan } from '../prepared-plan.js';
import { findNullVectors } from '../singular/null-vectors.js';
import { shorten } from '../singular/shortest.js';
import { Trace } from '../trace.js';
import { Monitor } from './monitor.js';
import type { Ending, RightHandSide } from './right-hand-side.js';

/** The endings, or the lack of one, for which a singular A may be to blame. */
const SUSPECT = new Set<Ending | undefined>([undefined, 'rounding', 'stagnated', 'breakdown', 'slow']);
/** A search for null vectors may take this many iterations, and as many as the failure that led to it. */
const LEAST_SEARCH = 50;

async function monitorsFor(prepared: PreparedPlan, traces: Trace[]): Promise<Monitor[]> {
  const monitors: Monitor[] = [];
  for (const trace of traces) {
    monitors.push(new Monitor(trace, prepared, await trace.rhs.start(prepared.context.nullSpace)));
    if (trace.rhs.ending) trace.noteResidual(trace.rhs.best.norm);
  }
  return monitors;
}

/** Makes corrections until each right-hand side has an ending, or `interrupts` says of a failure that all has changed. */
async function correctAll(
  prepared: PreparedPlan,
  traces: Trace[],
  budget: Budget,
  job: Job,
  interrupts?: (monitor: Monitor) => Promise<boolean>,
): Promise<'ended' | 'interrupted'> {
  const monitors = await monitorsFor(prepared, traces);
  // A plan that has another after it leaves that one half of the iterations.
  const share = Number.isFinite(budget.worth)
    ? Math.min(3 * budget.worth, (job.maxIterations - traces[0].iterations) / 2)
    : Infinity;
  const remaining = ({ trace, spent }: Monitor) =>
    Math.min(job.maxIterations - trace.iterations, Math.ceil(share) - spent);

  while (true) {
    const iteration = prepared.iteration(traces.length > 1 ? prepared.backend.width : 1);
    const open = monitors.filter(({ rhs }) => !rhs.ending);
    if (open.length === 0) return 'ended';
    const correction = new Correction(iteration, remaining, budget, job);
    const missed = await correction.run(open.filter((monitor) => remaining(monitor) > 0));
    if (missed.length > 0) {
      const outcome = await job.bookTo('subspace', () => prepared.subspace.widen(missed, job));
      if (outcome === 'too-many-negative') for (const { rhs } of open) rhs.ending ??= outcome;
      if (outcome === 'breakdown') for (const monitor of open) monitor.falseAlarm();
    }
    for (const monitor of open) {
      const { rhs, trace, failed } = monitor;
      if (remaining(monitor) <= 0) rhs.ending ??= trace.iterations < job.maxIterations ? 'slow' : 'max-iterations';
      if (SUSPECT.has(rhs.ending) && (failed || rhs.ending) && (await interrupts?.(monitor))) return 'interrupted';
    }
  }
}

/** Runs a plan's method on right-hand sides side by side, one in each lane, until each has an ending. */
export async function runPlan(prepared: PreparedPlan, traces: Trace[], budget: Budget, job: Job): Promise<void> {
  const foundSingular = (monitor: Monitor) => {
    const { trace, spent } = monitor;
    const solve = async (rhs: RightHandSide) => {
      const own = Object.assign(new Trace(rhs), { iterations: trace.iterations });
      await correctAll(prepared, [own], { trial: LEAST_SEARCH + spent, worth: LEAST_SEARCH + spent }, job);
      trace.iterations = own.iterations;
    };
    return findNullVectors(monitor, prepared, solve, job.pacer);
  };
  while ((await correctAll(prepared, traces, budget, job, foundSingular)) === 'interrupted') {
    for (const { rhs } of traces) if (!rhs.converged) rhs.ending = undefined;
  }
  const { problem } = prepared.context;
  const isLastResort = prepared.plan.recipe.traits.exact || budget.worth === Infinity;
  if (problem.asymmetry && isLastResort) for (const trace of traces) await shorten(problem, trace, job);
}

/** One run of the method from 0, with the host's checks along the way. */
class Correction {
  private monitors: Monitor[] = [];
  private readonly missed: Float64Array[] = [];

  constructor(
    private readonly iteration: Iteration,
    private readonly remaining: (monitor: Monitor) => number,
    private readonly budget: Budget,
    private readonly job: Job,
  ) {}

  /** Returns the directions of negative curvature that CG met. */
  async run(open: Monitor[]): Promise<Float64Array[]> {
    const residuals = open.map((monitor) => monitor.start());
    const monitors = open.filter((_, k) => residuals[k]);
    if (monitors.length === 0) return [];
    const { iteration, job } = this;
    const { space } = iteration;
    const [first] = monitors;
    const solvesBefore = iteration.innerSolves ?? 0;
    const supervisor: Supervisor = {
      pacer: job.pacer,
      remaining: () => this.remaining(first),
      spend(iterations) {
        first.spend(iterations);
        job.report('iterate', first.trace.progress);
      },
    };
    this.monitors = monitors;
    space.resume(this.perLane((monitor) => monitor !== undefined));
    space.write(
      iteration.rhs,
      residuals.filter((r) => r !== undefined),
    );
    try {
      await iteration.start(supervisor);
      while (monitors.some(({ stop }) => stop !== 'over')) {
        await this.advance();
        job.report('iterate', first.trace.progress);
        if (job.pacer.due()) await job.pacer.pause();
      }
    } catch (error) {
      // The CPU's latest iterate can be had at once. A device may have a queue to finish first.
      if (hasCode(error, 'aborted') && !space.backend.batched && iteration.stepSize > 0) await this.check();
      throw error;
    } finally {
      first.trace.innerSolves += (iteration.innerSolves ?? 0) - solvesBefore;
    }
    return this.missed;
  }

  private perLane<T>(value: (monitor: Monitor | undefined) => T): T[] {
    return Array.from({ length: this.iteration.space.lanes }, (_, lane) => value(this.monitors[lane]));
  }

  /** One batch of steps, and a check when all lanes have stopped or one is due. */
  private async advance(): Promise<void> {
    const { iteration, job } = this;
    const { stepSize, space } = iteration;
    const running = this.monitors.filter(({ stop }) => stop === 'running');
    const wanted = running.map((monitor) => batchSize(space.backend, monitor.steps, monitor.stepsLeft));
    const allowed = running.map((monitor) => Math.ceil(this.remaining(monitor) / (stepSize || 1)));
    const tolerances = this.perLane((monitor) => (monitor?.stop === 'running' ? monitor.tolerance : undefined));
    // A nested method is judged by the true residual after each outer step, so its estimate stops nothing.
    const work = iteration.advance(Math.min(Math.max(...wanted), ...allowed), stepSize > 0 ? tolerances : [0]);
    const reports = await (space.backend.batched ? job.pacer.race(work) : work);

    for (const monitor of running) {
      const report = reports[this.monitors.indexOf(monitor)];
      monitor.take(report, stepSize);
      if (stepSize === 0) monitor.trace.outerIterations += report.estimates.length;
    }
    const due = running.some((monitor) => monitor.checkIsDue || this.isSpent(monitor));
    if (stepSize === 0 || due || this.monitors.every(({ stop }) => stop !== 'running')) await this.check();
  }

  private isSpent(monitor: Monitor): boolean {
    return this.remaining(monitor) <= 0 || monitor.isTooSlow(this.budget);
  }

  private async check(): Promise<void> {
    const { space, direction } = this.iteration;
    const curved = this.monitors.flatMap(({ stop }, lane) => (stop === 'curvature' ? [lane] : []));
    if (direction && curved.length > 0) {
      const directions = await space.read(direction);
      this.missed.push(...curved.map((lane) => directions[lane]));
    }
    const iterates = await space.read(await this.iteration.solution());
    const open = this.monitors.filter(({ stop }) => stop !== 'over');
    await Promise.all(open.map((monitor) => monitor.check(iterates[this.monitors.indexOf(monitor)])));
    for (const monitor of open) {
      if (!this.isSpent(monitor)) continue;
      monitor.stop = 'over';
      if (this.remaining(monitor) > 0) monitor.rhs.ending ??= 'slow';
      else if (SUSPECT.has(monitor.rhs.ending)) monitor.rhs.ending = undefined;
    }
  }
}
