import { BLOCK } from '../direct/factorisation.js';
import { hasCode } from '../support/error.js';
import { explained } from '../support/memory.js';
import { inBlocks } from '../support/slices.js';
import { type Load, plansFor } from './auto/policy.js';
import type { Context } from './context.js';
import { isGpuFault } from './devices.js';
import type { Job } from './job.js';
import { isDeviceFactor, type Plan, planKey } from './plan.js';
import { PreparedPlan } from './prepared-plan.js';
import { runPlan } from './refinement/corrections.js';
import { stepDirectly } from './refinement/direct-steps.js';
import { TRUE_ROUNDING } from './refinement/right-hand-side.js';
import { hasSmallEntries } from './small-entries.js';
import type { Trace } from './trace.js';

/** Tries the policy's plans for one matrix in turn, and stays with the one that worked. */
export class Fallbacks {
  private prepared?: PreparedPlan;
  private solved = 0;
  /** Plans that could not be set up for this matrix, or whose factor on the device failed it, and why. */
  private readonly refused = new Map<string, string>();

  /** It takes over the plan of the matrix `before`, if that may be able to follow new values. */
  constructor(
    readonly context: Context,
    before?: Fallbacks,
  ) {
    if (before?.prepared?.plan.onDevice) [this.prepared, before.prepared] = [before.prepared, undefined];
    before?.dispose();
  }

  /** Sets up the first plan that can be. */
  async prepare(job: Job): Promise<void> {
    await this.inTurn({ count: 1 }, job, async () => true);
  }

  /** Works on the right-hand sides until each has an ending. */
  async solve(traces: Trace[], job: Job): Promise<void> {
    this.solved += traces.length;
    for (const trace of traces) trace.hasSmallEntries = hasSmallEntries(this.context.problem, trace.rhs.b);
    const smallEntries = traces.some((trace) => trace.hasSmallEntries);
    let open = traces;
    const abandoned: string[] = [];
    const run = async (prepared: PreparedPlan, plan: Plan) => {
      job.book('solve');
      await this.runInBlocks(prepared, plan, open, job);
      open = open.filter((trace) => !isSettled(trace, prepared));
      if (traces.some(({ rhs }) => rhs.converged)) for (const key of abandoned) this.context.outdone.add(key);
      if (!isDeviceFactor(plan)) abandoned.push(planKey(plan));
      else if (open.length > 0)
        this.refused.set(planKey(plan), "the device's, in f32 without pivoting, gained too little");
      return open.length === 0;
    };
    await this.inTurn({ count: this.solved, smallEntries }, job, run, (plan, why) => {
      for (const trace of open) trace.noteOutcome({ plan }, why);
    });
    for (const { rhs } of open) rhs.end('slow');
  }

  dispose(): void {
    this.prepared?.dispose();
    this.prepared = undefined;
  }

  private async runInBlocks(prepared: PreparedPlan, plan: Plan, traces: Trace[], job: Job): Promise<void> {
    for (const { rhs } of traces) rhs.reopen();
    const { directFactor, lanes } = prepared;
    for (const group of inBlocks(traces, directFactor ? BLOCK : lanes)) {
      try {
        if (prepared.subspace.tooMany) for (const { rhs } of group) rhs.end('too-many-negative');
        if (directFactor) await stepDirectly(directFactor, this.context, group, job);
        const open = group.filter(({ rhs }) => !rhs.ending);
        for (const some of inBlocks(open, lanes)) await runPlan(prepared, some, plan.budget, job);
      } finally {
        for (const trace of group) trace.noteAttempt({ plan, ...prepared.report });
      }
      if (plan.recipe.traits.diagonal && group[0].rhs.converged)
        this.context.plainIterations = group[0].iterations || undefined;
      // What is too slow for some right-hand sides is not tried on the rest.
      if (!plan.isStrongest && group.some(({ rhs }) => rhs.ending === 'slow')) return;
    }
  }

  /** Gives each plan in turn to `run`, until that is content. After a GPU fault, all begins again with less on the GPU. */
  private async inTurn(
    load: Load,
    job: Job,
    run: (prepared: PreparedPlan, plan: Plan) => Promise<boolean>,
    onFailure?: (plan: Plan, why: string) => void,
  ): Promise<void> {
    const { devices, outdone } = this.context;
    const all = await plansFor(this.context, load, job);
    const plans = all.filter((plan) => plan === all.at(-1) || !outdone.has(planKey(plan)));
    let hasRun = false;
    let whyOnHost: string | undefined;
    for (const listed of plans) {
      const plan = whyOnHost && listed.recipe.traits.factorises ? { ...listed, whyOnHost } : listed;
      const key = planKey(plan);
      const isLastHope = listed === plans.at(-1) && !hasRun;
      let why = isLastHope ? undefined : this.refused.get(key);
      try {
        if (!why) {
          if (await run(await this.preparedFor(plan, job), plan)) return;
          hasRun = true;
        }
      } catch (thrown) {
        const error = explained(thrown);
        // The plan may be in the middle of anything, but after an abort between iterations it is sound.
        if (!hasCode(error, 'aborted') || this.prepared?.negativeCount !== undefined) this.dispose();
        if (isGpuFault(error) && plan.backend === 'webgpu' && devices.giveWay(error, plan)) {
          onFailure?.(plan, error.message);
          return this.inTurn(load, job, run, onFailure);
        }
        if (isLastHope || !hasCode(error, 'zero-pivot', 'too-large', 'gpu-limit')) throw error;
        why = error.message;
        this.refused.set(key, why);
      }
      if (why) onFailure?.(plan, why);
      if (isDeviceFactor(plan)) whyOnHost = this.refused.get(key);
    }
  }

  private async preparedFor(plan: Plan, job: Job): Promise<PreparedPlan> {
    job.method = plan.method;
    const { prepared, context } = this;
    const gaveUpSooner = prepared?.subspace.tooMany && prepared.plan.maxNegative !== plan.maxNegative;
    const isSame = prepared && planKey(prepared.plan) === planKey(plan) && !gaveUpSooner;
    if (isSame && prepared.context === context) return prepared;
    job.book('setup');
    try {
      if (isSame && (await prepared.follow(context, job))) return prepared;
    } catch (error) {
      this.dispose();
      throw error;
    }
    this.dispose();
    this.prepared = await PreparedPlan.create(plan, context, job);
    return this.prepared;
  }
}

/** Whether no later plan could do better. */
function isSettled({ rhs: { ending, error } }: Trace, { plan, method }: PreparedPlan): boolean {
  if (ending === 'converged' || ending === 'inconsistent' || ending === 'max-iterations') return true;
  if (ending === 'rounding' && error < TRUE_ROUNDING) return true;
  return ending !== undefined && ending !== 'too-many-negative' && plan.isStrongest && !method.mayBreakDown;
}
