import { batchSize } from '../krylov/batch.js';
import type { Iteration, Supervisor } from '../krylov/iteration.js';
import { hasCode } from '../support/error.js';
import type { Column } from './column.js';
import { Course } from './course.js';
import type { Job } from './job.js';
import type { Stage } from './stage.js';

/** Runs a stage's method on columns side by side, one in each lane, until each has an ending. */
export async function drive(stage: Stage, columns: Column[], patience: number, job: Job): Promise<void> {
  const { backend, plan, system } = stage;
  const iteration = stage.iteration(columns.length > 1 ? backend.width : 1);
  const courses = columns.map((column) => new Course(column, plan, system, backend.epsilon));
  // A plan that has another after it leaves that one half of the iterations.
  const share = Number.isFinite(patience)
    ? Math.min(3 * patience, (job.maxIterations - columns[0].iterations) / 2)
    : patience;
  const remaining = ({ column, spent }: Course) =>
    Math.min(job.maxIterations - column.iterations, Math.ceil(share) - spent);
  const round = new Round(iteration, remaining, Math.min(patience, share), job);

  while (true) {
    for (const course of courses) {
      if (remaining(course) > 0) continue;
      course.column.ending ??= course.column.iterations < job.maxIterations ? 'slow' : 'max-iterations';
    }
    const open = courses.filter(({ column }) => !column.ending);
    if (open.length === 0) return;
    const missed = await round.run(open);
    if (missed.length === 0) continue;
    const outcome = await stage.widenSubspace(missed, job);
    if (outcome === 'too-many-negative') for (const { column } of open) column.ending ??= outcome;
    if (outcome === 'breakdown') for (const course of open) course.falseAlarm();
  }
}

/** One run of the method from 0, with the host's checks along the way. */
class Round {
  private courses: Course[] = [];
  private missed: Float64Array[] = [];

  constructor(
    private readonly iteration: Iteration,
    private readonly remaining: (course: Course) => number,
    private readonly patience: number,
    private readonly job: Job,
  ) {}

  /** Returns the directions of negative curvature that CG met. */
  async run(courses: Course[]): Promise<Float64Array[]> {
    const { iteration, job } = this;
    const { space } = iteration;
    const [first] = courses;
    const solvesBefore = iteration.innerSolves ?? 0;
    const supervisor: Supervisor = {
      pacer: job.pacer,
      remaining: () => this.remaining(first),
      spend(iterations) {
        first.spend(iterations);
        job.report('iterate', first.column);
      },
    };
    this.courses = courses;
    this.missed = [];
    space.resume(this.perLane((course) => course !== undefined));
    space.write(
      iteration.rhs,
      courses.map((course) => course.begin()),
    );
    try {
      await iteration.start(supervisor);
      while (courses.some(({ stop }) => stop !== 'over')) {
        await this.advance();
        job.report('iterate', first.column);
        if (job.pacer.due()) await job.pacer.pause();
      }
    } catch (error) {
      // The CPU's latest iterate can be had at once. A device may have a queue to finish first.
      if (hasCode(error, 'aborted') && !space.backend.batched && iteration.stepSize > 0) await this.check();
      throw error;
    } finally {
      first.column.innerSolves += (iteration.innerSolves ?? 0) - solvesBefore;
    }
    return this.missed;
  }

  private perLane<T>(value: (course: Course | undefined) => T): T[] {
    return Array.from({ length: this.iteration.space.lanes }, (_, lane) => value(this.courses[lane]));
  }

  /** One batch of steps, and a check when all lanes have stopped or one is due. */
  private async advance(): Promise<void> {
    const { iteration, job } = this;
    const { stepSize, space } = iteration;
    const running = this.courses.filter(({ stop }) => stop === 'running');
    const wanted = running.map((course) => batchSize(space.backend, course.steps, course.stepsLeft));
    const allowed = running.map((course) => Math.ceil(this.remaining(course) / (stepSize || 1)));
    const tolerances = this.perLane((course) => (course?.stop === 'running' ? course.tolerance : undefined));
    // A nested method is judged by the true residual after each outer step, so its estimate stops nothing.
    const work = iteration.advance(Math.min(Math.max(...wanted), ...allowed), stepSize > 0 ? tolerances : [0]);
    const reports = await (space.backend.batched ? job.pacer.race(work) : work);

    for (const course of running) {
      const report = reports[this.courses.indexOf(course)];
      course.take(report, stepSize);
      if (stepSize === 0) course.column.outerIterations += report.estimates.length;
    }
    const due = running.some((course) => course.checkIsDue || this.isSpent(course));
    if (stepSize === 0 || due || this.courses.every(({ stop }) => stop !== 'running')) await this.check();
  }

  private isSpent(course: Course): boolean {
    return this.remaining(course) <= 0 || course.isTooSlow(this.patience);
  }

  private async check(): Promise<void> {
    const { space, direction } = this.iteration;
    const curved = this.courses.flatMap(({ stop }, lane) => (stop === 'curvature' ? [lane] : []));
    if (direction && curved.length > 0) {
      const directions = await space.read(direction);
      this.missed.push(...curved.map((lane) => directions[lane]));
    }
    const iterates = await space.read(await this.iteration.solution());
    for (const [lane, course] of this.courses.entries()) {
      if (course.stop === 'over') continue;
      await course.check(iterates[lane]);
      if (!this.isSpent(course)) continue;
      course.stop = 'over';
      if (this.remaining(course) > 0) course.column.ending ??= 'slow';
      else if (course.column.ending !== 'converged') course.column.ending = undefined;
    }
  }
}
