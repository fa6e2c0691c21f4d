import { hasCode } from '../support/error.js';
import type { Column } from './column.js';
import { gpuIsFaster } from './costs.js';
import { isGpuFault } from './devices.js';
import { drive } from './drive.js';
import type { Job } from './job.js';
import { isComplete, type Plan, planKey, preconditionerLabel } from './plan.js';
import { ladder } from './policy.js';
import { describeStage, OUTCOME, type Ran } from './result.js';
import { Stage, type Surroundings } from './stage.js';

/** A residual at the rounding level but above this points to a poor x, not to the limit of f64. */
const TRUE_ROUNDING = 1e-4;

/** Climbs the policy's ladder of plans for one matrix, and stays on the rung that worked. */
export class Climber {
  private stage?: Stage;
  private solved = 0;
  private plainIterations?: number;
  /** Plans that could not be set up, and why. */
  private readonly refused = new Map<string, string>();

  constructor(
    readonly around: Surroundings,
    /** Plans that a later one has done better than. */
    readonly outdone = new Set<string>(),
  ) {}

  /** Sets up the first plan that can be. */
  async prepare(job: Job): Promise<void> {
    await this.climb(1, job, async () => true);
  }

  /** Works on the columns until each has an ending. `ran` learns which plan each of them saw last. */
  async solve(columns: Column[], ran: Map<Column, Ran>, job: Job): Promise<void> {
    this.solved += columns.length;
    let open = columns;
    const abandoned: string[] = [];
    const note = (plan: Plan, column: Column, outcome: string, iterations: number) => {
      const { method, reason, precision } = plan;
      const backend = precision === 'double' ? 'cpu' : 'webgpu';
      const preconditioner = preconditionerLabel(plan);
      column.attempts.push({ method, preconditioner, backend, reason, outcome, iterations, residual: column.residual });
    };
    const run = async (stage: Stage, plan: Plan) => {
      job.time('solve');
      for (const column of open) if (!column.converged) column.ending = undefined;
      let giveUp = false;
      for (let first = 0; first < open.length && !giveUp; first += stage.width) {
        const group = open.slice(first, first + stage.width);
        const before = group.map((column) => column.iterations);
        try {
          if (stage.tooManyNegative) for (const column of group) column.ending ??= 'too-many-negative';
          else await drive(stage, group, plan.patience, job);
        } finally {
          for (const [k, column] of group.entries()) {
            ran.set(column, describeStage(stage));
            if (column.ending) note(plan, column, OUTCOME[column.ending], column.iterations - before[k]);
          }
        }
        if (plan.preconditioner === 'none' && group[0].converged)
          this.plainIterations = group[0].iterations || undefined;
        // What is too slow for some right-hand sides is not tried on the rest.
        giveUp = group.some(({ ending }) => ending === 'slow') && !isComplete(plan);
      }
      open = open.filter((column) => !isSettled(column, plan));
      if (columns.some((column) => column.converged)) for (const key of abandoned) this.outdone.add(key);
      abandoned.push(planKey(plan));
      return open.length === 0;
    };
    await this.climb(this.solved, job, run, (plan, why) => {
      for (const column of open) note(plan, column, why, 0);
    });
    for (const column of open) column.ending ??= 'slow';
  }

  dispose(): void {
    this.stage?.dispose();
    this.stage = undefined;
  }

  private async plans(count: number, job: Job): Promise<Plan[]> {
    const { settings, preparation, devices } = this.around;
    const evidence = await preparation.evidence(count, this.plainIterations, job.pacer);
    const { matrix, operator } = preparation.problem;
    // A caller's operators run best where they are.
    const callers = [operator, settings.preconditioner].filter(
      (part) => part !== undefined && typeof part !== 'string',
    );
    const recorded = settings.device !== undefined && callers.every((part) => 'record' in part);
    const plans = await ladder(settings, { ...evidence, stored: matrix !== undefined }, count, (rung) =>
      devices.prefersGpu(
        callers.length > 0 ? recorded : gpuIsFaster(rung, evidence, count, settings.device !== undefined),
      ),
    );
    return plans.filter((plan, i) => i === plans.length - 1 || !this.outdone.has(planKey(plan)));
  }

  /** Gives each plan in turn to `run`, until that is content. A GPU fault starts the ladder again on the CPU. */
  private async climb(
    count: number,
    job: Job,
    run: (stage: Stage, plan: Plan) => Promise<boolean>,
    onFailure?: (plan: Plan, why: string) => void,
  ): Promise<void> {
    const { devices } = this.around;
    const plans = await this.plans(count, job);
    let hasRun = false;
    for (const plan of plans) {
      const key = planKey(plan);
      const isLastHope = plan === plans.at(-1) && !hasRun;
      try {
        if (isLastHope || !this.refused.has(key)) {
          if (await run(await this.stageFor(plan, job), plan)) return;
          hasRun = true;
        }
      } catch (error) {
        // The stage may be in the middle of anything, but after an abort between iterations it is sound.
        if (!hasCode(error, 'aborted') || this.stage?.negativeCount !== undefined) this.dispose();
        if (isGpuFault(error) && devices.canFallBack && plan.precision !== 'double') {
          devices.fault = error.message;
          onFailure?.(plan, error.message);
          return this.climb(count, job, run, onFailure);
        }
        if (isLastHope || !hasCode(error, 'zero-pivot', 'too-large', 'gpu-limit')) throw error;
        this.refused.set(key, error.message);
      }
      const why = this.refused.get(key);
      if (why) onFailure?.(plan, why);
    }
  }

  private async stageFor(plan: Plan, job: Job): Promise<Stage> {
    job.method = plan.method;
    if (this.stage && planKey(this.stage.plan) === planKey(plan)) return this.stage;
    this.dispose();
    job.time('setup');
    this.stage = await Stage.create(plan, this.around, job);
    return this.stage;
  }
}

/** Whether no later plan could do better. */
function isSettled({ ending, residual }: Column, plan: Plan): boolean {
  if (ending === 'converged' || ending === 'max-iterations') return true;
  if (ending === 'rounding' && residual < TRUE_ROUNDING) return true;
  return ending !== undefined && ending !== 'too-many-negative' && isComplete(plan) && plan.method !== 'sqmr';
}
