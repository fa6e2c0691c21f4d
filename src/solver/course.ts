import { norm } from '../dense/vector.js';
import { stepsLeft } from '../krylov/batch.js';
import type { Report } from '../krylov/iteration.js';
import { randomVector } from '../support/random.js';
import type { Column, Iterate } from './column.js';
import type { Plan } from './plan.js';
import type { System } from './system.js';

/** A round asks for no smaller a residual than this many rounding errors of the backend. */
const FINEST = 200;
/** An estimate that falls this far while the true residual stands has lost touch with it. */
const DRIFT = 1 / 30;
/** How many rounds in a row may fail to halve the best residual. */
const STRIKES = 3;
/** A round in plain f32 must cut the residual by this much, or give way. */
const SINGLE_GAIN = 1e-2;
/** After this many times n steps, a round lasts only while the true residual keeps halving. */
const LONGEST = 50;
const FIRST_CHECK = 256;

/**
 * One column under one plan. It goes in rounds of iterative refinement: each solves Ãd = row∘r from d = 0 for the true
 * residual r, and lasts while the method's own estimate stays in touch with the true residual.
 */
export class Course {
  /** Why the method has stopped in this round; `over` once that has been dealt with. */
  stop: Report['stop'] | 'over' = 'over';
  tolerance = 1;
  steps = 0;
  /** The iterations spent under this plan. */
  spent = 0;
  private from: Iterate;
  private scaledNorm = 1;
  private bestAtStart = 0;
  private estimate = 1;
  private tightenings = 0;
  private nextCheck = FIRST_CHECK;
  /** The last check at which the true residual had halved, scaled or not. */
  private anchor?: { estimate: number; norm: number; scaled: number };
  private strikes = 0;
  /** The least residual estimated up to each step under this plan. */
  private readonly record: number[] = [];

  constructor(
    readonly column: Column,
    private readonly plan: Plan,
    private readonly system: System,
    private readonly epsilon: number,
  ) {
    this.from = column.best;
  }

  get checkIsDue(): boolean {
    return this.stop === 'running' && this.steps >= this.nextCheck;
  }

  get stepsLeft(): number {
    return stepsLeft(this.steps, this.estimate, this.tolerance);
  }

  /** Starts a round, and returns its right-hand side, of norm 1. */
  begin(): Float64Array {
    const { column, from } = this;
    const rhs = this.scaled(from.r);
    this.scaledNorm = norm(rhs);
    for (let i = 0; i < rhs.length; i++) rhs[i] /= this.scaledNorm;
    const wanted = Math.max(column.target, 0.05 * column.roundingLevel()) / from.norm;
    this.tolerance = Math.max(Math.min(wanted, 0.5), FINEST * this.epsilon);
    this.bestAtStart = column.best.norm;
    this.stop = 'running';
    this.steps = this.tightenings = 0;
    this.estimate = 1;
    this.nextCheck = FIRST_CHECK;
    this.anchor = undefined;
    return rhs;
  }

  spend(iterations: number): void {
    this.spent += iterations;
    this.column.iterations += iterations;
  }

  take({ stop, estimates }: Report, stepSize: number): void {
    for (const estimate of estimates) {
      this.spend(stepSize);
      this.column.note(estimate * this.from.norm);
      this.record.push(Math.min(estimate * this.from.norm, this.record.at(-1) ?? this.from.norm));
      this.estimate = estimate;
    }
    this.steps += estimates.length;
    this.stop = stop;
  }

  /** Whether, at the rate of the later half of its steps, the plan would need more than it is worth. */
  isTooSlow(patience: number): boolean {
    const { record, spent } = this;
    if (record.length < Math.max(8, patience / 4)) return false;
    const [middle, last] = [record[record.length >> 1], record[record.length - 1]];
    const left = stepsLeft(spent / 2, last / middle, this.column.target / middle);
    return left > (spent < patience ? 20 : 1) * patience;
  }

  /** Judges the method's iterate d by the true residual. The round goes on, maybe to a tighter tolerance, or is over. */
  async check(d: Float64Array): Promise<void> {
    const { column, estimate, anchor } = this;
    const iterate = await column.evaluate(this.moved(d));
    column.note(iterate.norm);
    this.nextCheck = 2 * this.steps;
    if (column.ending) {
      this.stop = 'over';
      return;
    }
    const scaled = norm(this.scaled(iterate.r)) / this.scaledNorm;
    const halved = !anchor || iterate.norm < anchor.norm / 2 || scaled < anchor.scaled / 2;
    if (halved) this.anchor = { estimate, norm: iterate.norm, scaled };
    const mayRecover = this.steps < LONGEST * d.length && estimate > DRIFT * (anchor?.estimate ?? 1);
    const inTouch = Number.isFinite(iterate.norm) && (halved || mayRecover);
    if (inTouch && this.stop === 'running') return;
    if (inTouch && this.stop === 'converged' && Math.min(estimate, this.tolerance) > FINEST * this.epsilon) {
      const missing = Math.max(column.target / iterate.norm, 1e-3) * 0.9 ** (3 ** this.tightenings++);
      this.tolerance = Math.max(estimate * missing, FINEST * this.epsilon);
      this.stop = 'running';
      return;
    }
    await this.endRound(iterate, scaled < 1 || iterate.norm < this.from.norm);
  }

  /** The negative curvature that ended a round was rounding noise. That is harmless if the round had made progress. */
  falseAlarm(): void {
    if (this.column.best.norm < this.bestAtStart / 2) return;
    this.column.ending ??= this.atRoundingLevel ? 'rounding' : 'breakdown';
  }

  private get atRoundingLevel(): boolean {
    return this.column.best.norm <= 4 * this.column.roundingLevel();
  }

  private async endRound(iterate: Iterate, improved: boolean): Promise<void> {
    const { column, stop } = this;
    this.stop = 'over';
    const gain = column.best.norm / this.bestAtStart;
    if (stop !== 'curvature') this.strikes = gain < 0.5 ? 0 : this.strikes + 1;
    if (this.strikes > 0 && this.atRoundingLevel) column.ending = 'rounding';
    else if (this.plan.precision === 'single' && gain > SINGLE_GAIN) column.ending = 'stagnated';
    else if (stop === 'stalled') column.ending = 'stagnated';
    else if (this.strikes === STRIKES) column.ending = stop === 'breakdown' ? 'breakdown' : 'stagnated';
    else if (improved) this.from = iterate;
    else if (stop !== 'curvature') {
      // The same start would fail in the same way. A breakdown is an accident of the start, so take another.
      const n = iterate.x.length;
      const moved = await column.evaluate(
        this.moved(randomVector(n, this.spent + this.strikes, -(n ** -0.5), n ** -0.5)),
      );
      if (Number.isFinite(moved.norm)) this.from = moved;
    }
  }

  /** row∘r, over the norm of the round's first residual so that nothing overflows. */
  private scaled(r: Float64Array): Float64Array {
    const { row } = this.system;
    const length = this.from.norm;
    const result = new Float64Array(r.length);
    for (let i = 0; i < r.length; i++) result[i] = row[i] * (r[i] / length);
    return result;
  }

  /** The x that the correction d leads to. It takes d's memory. */
  private moved(d: Float64Array): Float64Array {
    const { column } = this.system;
    const { scaledNorm } = this;
    const { x, norm: length } = this.from;
    for (let i = 0; i < d.length; i++) d[i] = x[i] + column[i] * scaledNorm * d[i] * length;
    return d;
  }
}
