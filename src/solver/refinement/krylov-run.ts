import { Batches } from '../../krylov/batch.js';
import type { Iteration, Supervisor } from '../../krylov/iteration.js';
import { hasCode } from '../../support/error.js';
import type { Job } from '../job.js';
import type { Correction, Monitor } from './monitor.js';

/** One run of a method from 0, for a correction in each lane, with the host's checks along the way. */
export class KrylovRun {
  private monitors: Monitor[] = [];
  private readonly missed: Float64Array[] = [];

  constructor(
    private readonly iteration: Iteration,
    private readonly job: Job,
  ) {}

  /** Returns the directions of negative curvature that CG met. */
  async run(open: Monitor[]): Promise<Float64Array[]> {
    const residuals = open.flatMap((monitor) => [monitor.start()].filter((r) => r !== undefined));
    this.monitors = open.filter(({ correction }) => correction);
    if (this.monitors.length === 0) return [];
    const { iteration, job } = this;
    const { space } = iteration;
    const [{ allowance, trace }] = this.monitors;
    const solvesBefore = iteration.innerSolves ?? 0;
    const supervisor: Supervisor = {
      pacer: job.pacer,
      remaining: () => allowance.remaining,
      spend(iterations) {
        allowance.spend(iterations);
        job.report('iterate', trace.progress);
      },
    };
    space.resume(Array.from({ length: space.lanes }, (_, lane) => lane < residuals.length));
    space.write(iteration.rhs, residuals);
    let batches: Batches | undefined;
    try {
      batches = await Batches.start(iteration, supervisor);
      while (this.open.length > 0) {
        await this.advance(batches);
        job.report('iterate', trace.progress);
        if (job.pacer.due()) await job.pacer.pause();
      }
    } catch (error) {
      if (batches && hasCode(error, 'aborted')) await this.salvage(batches);
      throw error;
    } finally {
      trace.innerSolves += (iteration.innerSolves ?? 0) - solvesBefore;
    }
    const [{ rhs, gain }] = this.monitors;
    await iteration.finish?.(gain >= 0.5 && !rhs.converged && !rhs.atRoundingLevel && !allowance.isSpent);
    return this.missed;
  }

  /** The lanes whose corrections are not over. */
  private get open(): { lane: number; monitor: Monitor; correction: Correction }[] {
    return this.monitors.flatMap((monitor, lane) =>
      monitor.correction ? [{ lane, monitor, correction: monitor.correction }] : [],
    );
  }

  private get hasStepped(): boolean {
    return this.open.some(({ correction }) => correction.steps > 0);
  }

  /** Judges the latest iterate after an abort, once any queued steps are done. A nested method's has been judged. */
  private async salvage(batches: Batches): Promise<void> {
    if (this.iteration.stepSize === 0 || !this.hasStepped) return;
    await (batches.isAhead ? this.advance(batches, true) : this.check());
  }

  /** One batch of steps, and a check when all lanes have stopped, one is due, or it `isLast`. */
  private async advance(batches: Batches, isLast = false): Promise<void> {
    const { iteration, job } = this;
    const { stepSize, space } = iteration;
    const running = this.open.filter(({ correction }) => correction.stop === 'running');
    const corrections = running.map(({ correction }) => correction);
    const mustEnd = () => isLast || running.some(({ monitor }) => monitor.allowance.isSpent);
    const untilRead = mustEnd() ? 0 : Math.min(...corrections.map(({ steps, nextCheck }) => nextCheck - steps));
    const allowed = running.map(({ monitor }) => Math.ceil(monitor.allowance.remaining / (stepSize || 1)));
    const tolerances = new Array<number | undefined>(space.lanes).fill(undefined);
    for (const { lane, correction } of running) tolerances[lane] = correction.tolerance;
    // A nested method is judged by the true residual after each outer step, so its estimate stops nothing.
    const work = batches.advance(corrections, stepSize > 0 ? tolerances : [0], {
      allowed: Math.min(...allowed),
      untilRead,
      brief: job.pacer.signal !== undefined,
    });
    // An abort need not wait for a device's first batch: there is no iterate to lose yet.
    const reports = await (space.backend.batched && !this.hasStepped ? job.pacer.race(work) : work);

    for (const { lane, monitor, correction } of running) {
      monitor.take(correction, reports[lane], stepSize);
      if (stepSize === 0) monitor.trace.outerIterations += reports[lane].estimates.length;
    }
    const going = corrections.filter(({ stop }) => stop === 'running');
    const isDue = going.length === 0 || going.some(({ steps, nextCheck }) => steps >= nextCheck);
    if (!batches.isAhead && (stepSize === 0 || isDue || mustEnd())) await this.check();
  }

  private async check(): Promise<void> {
    const { space, direction } = this.iteration;
    const { open } = this;
    const curved = open.filter(({ correction }) => correction.stop === 'curvature');
    if (direction && curved.length > 0) {
      const directions = await space.read(direction);
      this.missed.push(...curved.map(({ lane }) => directions[lane]));
    }
    const iterates = await space.read(await this.iteration.solution());
    await Promise.all(open.map(({ lane, monitor, correction }) => monitor.check(correction, iterates[lane])));
    for (const { monitor } of open) if (monitor.allowance.isSpent) monitor.giveUp();
  }
}
