import { norm } from '../../dense/vector.js';
import { stepsLeft } from '../../krylov/batch.js';
import type { Report } from '../../krylov/iteration.js';
import { corrected, scaledResidual } from '../../sparse/scaled-system.js';
import { randomVector } from '../../support/random.js';
import type { Budget } from '../plan.js';
import type { PreparedPlan } from '../prepared-plan.js';
import type { Trace } from '../trace.js';
import { Refinement } from './refinement.js';
import type { Iterate } from './right-hand-side.js';

/** A correction asks for no smaller a residual than this many rounding errors of the backend. */
const FINEST = 200;
/** Or than this, where a restart loses nothing: the true residual then lifts the floor that a long x sets. */
const CLUSTERED = 1e-3;
/** An estimate that falls this far while the true residual stands has lost touch with it. */
const DRIFT = 1 / 30;
/** A correction in plain f32 must cut the residual by this much, or give way. */
const SINGLE_GAIN = 1e-2;
/** After this many times n steps, a correction lasts only while the true residual keeps halving. */
const LONGEST = 50;
/** A correction is judged against its own rounding errors, of which a product makes up to this many. */
const ROUNDINGS = 100;
/** One that is this many times as long as its right-hand side, and gains nothing, has strayed into a null space. */
const TOO_LONG = 1e9;
/** The step at which the true residual is first looked at, without and with an exact preconditioner. */
const FIRST_CHECK = { usual: 256, exact: 8 };

/**
 * Watches a Krylov method refine one right-hand side. Each correction solves Ãd = row∘r from d = 0, and lasts while
 * the method's own estimate stays in touch with the true residual.
 */
export class Monitor extends Refinement {
  /** Why the method has stopped in this correction; `over` once that has been dealt with. */
  stop: Report['stop'] | 'over' = 'over';
  tolerance = 1;
  steps = 0;
  /** The iterations spent under this plan. */
  spent = 0;
  /** Where the last correction ended, if it failed. */
  failed?: Iterate;
  /** Whether it had grown so long that rounding errors ended it. */
  blownUp = false;
  private scaledNorm = 1;
  private estimate = 1;
  private tightenings = 0;
  private nextCheck = 0;
  /** The last check at which the true residual had halved, scaled or not. */
  private anchor?: { estimate: number; size: number; scaled: number };
  /** The least residual estimated up to each step under this plan. */
  private readonly record: number[] = [];
  private readonly finest: number;

  constructor(
    readonly trace: Trace,
    private readonly prepared: PreparedPlan,
    from: Iterate,
  ) {
    super(trace.rhs, from);
    this.finest = prepared.subspace.isClustered ? CLUSTERED : FINEST * prepared.backend.epsilon;
  }

  get checkIsDue(): boolean {
    return this.stop === 'running' && this.steps >= this.nextCheck;
  }

  get stepsLeft(): number {
    return stepsLeft(this.steps, this.estimate, this.tolerance);
  }

  /** Starts a correction, and returns its right-hand side, of norm 1; nothing if there is nothing to correct. */
  start(): Float64Array | undefined {
    const r = this.scaled(this.from);
    this.scaledNorm = norm(r);
    this.failed = undefined;
    if (!(this.scaledNorm > 0)) return void this.rhs.exhaust();
    for (let i = 0; i < r.length; i++) r[i] /= this.scaledNorm;
    this.tolerance = Math.max(this.begin(), this.finest);
    this.stop = 'running';
    this.steps = this.tightenings = 0;
    this.estimate = 1;
    this.nextCheck = Math.min(
      FIRST_CHECK[this.prepared.plan.recipe.traits.exact ? 'exact' : 'usual'],
      2 * r.length + 8,
    );
    this.anchor = undefined;
    return r;
  }

  spend(iterations: number): void {
    this.spent += iterations;
    this.trace.iterations += iterations;
  }

  take({ stop, estimates }: Report, stepSize: number): void {
    for (const estimate of estimates) {
      this.spend(stepSize);
      this.trace.noteResidual(estimate * this.from.norm);
      this.record.push(Math.min(estimate * this.from.size, this.record.at(-1) ?? this.from.size));
      this.estimate = estimate;
    }
    this.steps += estimates.length;
    this.stop = stop;
  }

  /** Whether, at the rate of the later half of its steps, the plan would need more than it is worth. */
  isTooSlow({ trial, worth }: Budget): boolean {
    const { record, spent } = this;
    if (record.length < Math.max(8, trial)) return false;
    const [middle, last] = [record[record.length >> 1], record[record.length - 1]];
    // Krylov methods speed up as they go, so an early rate is given the benefit of the doubt.
    return stepsLeft(spent / 2, last / middle, this.rhs.target / middle) > (spent < worth ? 2 : 1) * worth;
  }

  /** Judges the method's iterate d by the true residual. The correction goes on, maybe to a tighter tolerance, or is over. */
  async check(d: Float64Array): Promise<void> {
    const { rhs, estimate, anchor } = this;
    const length = norm(d);
    const noise = ROUNDINGS * this.prepared.backend.epsilon * length;
    const iterate = await rhs.advance(this.moved(d));
    this.trace.noteResidual(iterate.norm);
    this.nextCheck = 2 * this.steps;
    this.failed = iterate;
    if (rhs.ending) {
      this.stop = 'over';
      return;
    }
    const scaled = norm(this.scaled(iterate)) / this.scaledNorm;
    const halved = !anchor || iterate.size < anchor.size / 2 || scaled < anchor.scaled / 2;
    if (halved) this.anchor = { estimate, size: iterate.size, scaled };
    const mayRecover = this.steps < LONGEST * d.length && estimate > DRIFT * (anchor?.estimate ?? 1);
    const gaining = anchor ? halved : scaled < 0.5;
    this.blownUp = !gaining && !(length < TOO_LONG && noise < Math.min(1, scaled));
    const inTouch = Number.isFinite(iterate.norm) && !this.blownUp && (halved || mayRecover);
    if (inTouch && this.stop === 'running') return;
    if (inTouch && this.stop === 'converged' && Math.min(estimate, this.tolerance) > this.finest) {
      const missing = Math.min(1, Math.max(rhs.target / iterate.size, 1e-3)) * 0.9 ** (3 ** this.tightenings++);
      this.tolerance = Math.max(estimate * missing, this.finest);
      this.stop = 'running';
      return;
    }
    if (inTouch && this.stop === 'converged' && scaled < 0.5) this.failed = undefined;
    await this.finish(iterate, scaled < 1 || iterate.size < this.from.size);
  }

  /** The negative curvature that ended a correction was rounding noise. That is harmless if there had been progress. */
  falseAlarm(): void {
    if (this.gain < 0.5) return;
    if (this.rhs.atRoundingLevel) this.rhs.exhaust();
    this.rhs.ending ??= 'breakdown';
  }

  private async finish(iterate: Iterate, improved: boolean): Promise<void> {
    const { rhs, stop } = this;
    this.stop = 'over';
    if (stop !== 'curvature') this.end(stop === 'breakdown' ? stop : 'stagnated');
    const tooCoarse = this.prepared.plan.precision === 'single' && this.gain > SINGLE_GAIN;
    if (tooCoarse || stop === 'stalled') rhs.ending ??= 'stagnated';
    if (rhs.ending) return;
    if (improved) this.from = iterate;
    else if (stop !== 'curvature') {
      // The same start would fail in the same way. A breakdown is an accident of the start, so take another.
      const n = iterate.x.length;
      const moved = await rhs.advance(
        this.moved(randomVector(n, this.spent + this.poorCorrections, -(n ** -0.5), n ** -0.5)),
      );
      if (Number.isFinite(moved.norm)) this.from = moved;
    }
  }

  private scaled(iterate: Iterate): Float64Array {
    return scaledResidual(this.prepared.context.system, this.rhs.correctable(iterate), this.from.norm);
  }

  /** The x that the correction d leads to. It takes d's memory. */
  private moved(d: Float64Array): Float64Array {
    return corrected(this.prepared.context.system, this.from.x, d, this.from.norm, this.scaledNorm);
  }
}
