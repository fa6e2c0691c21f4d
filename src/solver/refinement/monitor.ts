import { norm } from '../../dense/vector.js';
import type { Report } from '../../krylov/iteration.js';
import { corrected, scaledResidual } from '../../sparse/scaled-system.js';
import { randomVector } from '../../support/random.js';
import type { PreparedPlan } from '../prepared-plan.js';
import type { Trace } from '../trace.js';
import type { Allowance } from './allowance.js';
import { type Criterion, hasHalved, type Residuals, reasonToStop } from './criteria.js';
import { Refinement } from './refinement.js';
import type { Iterate } from './right-hand-side.js';

/** A correction asks for no smaller a residual than this many rounding errors of the backend. */
const FINEST = 200;
/** Or than this, where a restart loses nothing: the true residual then lifts the floor that a long x sets. */
const CLUSTERED = 1e-3;
/** A correction in plain f32 must cut the residual by this much, or give way. */
const SINGLE_GAIN = 1e-2;

/** One solve of Ãd = row∘r from d = 0, while it lasts. */
export interface Correction {
  /** The norm by which its right-hand side was divided. */
  readonly scale: number;
  /** The method's own word on it. */
  stop: Report['stop'];
  tolerance: number;
  tightenings: number;
  steps: number;
  estimate: number;
  nextCheck: number;
  anchor?: Residuals;
}

/** Watches a Krylov method refine one right-hand side: a correction lasts while its estimate stays in touch with the truth. */
export class Monitor extends Refinement {
  correction?: Correction;
  /** Where the last correction ended if it failed, and what cut it short. */
  failure?: { iterate: Iterate; reason?: Criterion };
  private readonly finest: number;

  constructor(
    readonly trace: Trace,
    readonly allowance: Allowance,
    private readonly prepared: PreparedPlan,
    from: Iterate,
  ) {
    super(trace.rhs, from);
    const epsilon = Math.max(prepared.backend.epsilon, this.rhs.roundoff ?? 0);
    this.finest = prepared.subspace.isClustered ? CLUSTERED : Math.min(0.1, FINEST * epsilon);
  }

  /** Starts a correction, and returns its right-hand side, of norm 1; nothing if there is nothing to correct. */
  start(): Float64Array | undefined {
    const r = this.scaled(this.from);
    const scale = norm(r);
    this.failure = undefined;
    if (!(scale > 0)) return void this.rhs.exhaust();
    for (let i = 0; i < r.length; i++) r[i] /= scale;
    const tolerance = Math.max(this.begin(), this.finest);
    const nextCheck = Math.min(this.allowance.budget.firstCheck, 2 * r.length + 8);
    this.correction = { scale, stop: 'running', tolerance, tightenings: 0, steps: 0, estimate: 1, nextCheck };
    return r;
  }

  take(correction: Correction, { stop, estimates }: Report, stepSize: number): void {
    for (const estimate of estimates) {
      this.allowance.spend(stepSize);
      this.allowance.noteStep(estimate, this.from.size);
      this.trace.noteResidual(estimate * this.from.norm);
      correction.estimate = estimate;
    }
    correction.steps += estimates.length;
    correction.stop = stop;
  }

  /** Judges the method's iterate d by the true residual. The correction goes on, maybe to a tighter tolerance, or is over. */
  async check(correction: Correction, d: Float64Array): Promise<void> {
    const { rhs } = this;
    const { stop, steps, estimate, anchor } = correction;
    const length = norm(d);
    const iterate = await rhs.advance(this.moved(correction, d));
    this.trace.noteResidual(iterate.norm);
    this.failure = { iterate };
    this.correction = undefined;
    if (rhs.ending) return;

    const residuals = { estimate, size: iterate.size, scaled: norm(this.scaled(iterate)) / correction.scale };
    const check = { ...residuals, anchor, length, sweeps: steps / d.length, epsilon: this.prepared.backend.epsilon };
    const reason = reasonToStop(check);
    this.failure = { iterate, reason };
    if (!reason && (stop === 'running' || this.tighten(correction, iterate))) {
      if (hasHalved(check)) correction.anchor = residuals;
      correction.nextCheck = 2 * steps;
      this.correction = correction;
      return;
    }
    if (!reason && stop === 'converged' && check.scaled < 0.5) this.failure = undefined;
    await this.finish(correction, iterate, check.scaled < 1 || iterate.size < this.from.size);
  }

  /** Drops the correction because the allowance is spent. That, and not the matrix, is then the cause of a failure. */
  giveUp(): void {
    this.correction = undefined;
    if (this.allowance.remaining > 0) this.rhs.end('slow');
    else if (this.rhs.mayBeSingular) this.rhs.reopen();
  }

  /** The negative curvature that ended a correction was rounding noise. That is harmless if there had been progress. */
  falseAlarm(): void {
    if (this.gain < 0.5) return;
    if (this.rhs.atRoundingLevel) this.rhs.exhaust();
    this.rhs.end('breakdown');
  }

  /**
   * Lets a method that met its tolerance too soon go on to a tighter one, if its arithmetic has room for that. With the
   * device's complete factor a new correction is as quick, and lifts the floor that a long x sets.
   */
  private tighten(correction: Correction, { size }: Iterate): boolean {
    const { stop, estimate, tolerance } = correction;
    if (this.prepared.preconditioner.summary?.backend === 'webgpu') return false;
    if (stop !== 'converged' || !(Math.min(estimate, tolerance) > this.finest)) return false;
    const missing = Math.min(1, Math.max(this.rhs.target / size, 1e-3)) * 0.9 ** (3 ** correction.tightenings++);
    correction.tolerance = Math.max(estimate * missing, this.finest);
    correction.stop = 'running';
    return true;
  }

  private async finish(correction: Correction, iterate: Iterate, improved: boolean): Promise<void> {
    const { rhs } = this;
    const { stop } = correction;
    if (stop !== 'curvature') this.end(stop === 'breakdown' ? stop : 'stagnated');
    const tooCoarse = this.prepared.plan.arithmetic === 'single' && this.gain > SINGLE_GAIN;
    if (tooCoarse || stop === 'stalled') rhs.end('stagnated');
    if (rhs.ending) return;
    if (improved) this.from = iterate;
    else if (stop !== 'curvature') {
      // The same start would fail in the same way. A breakdown is an accident of the start, so take another.
      const n = iterate.x.length;
      const nudge = randomVector(n, this.allowance.spent + this.poorCorrections, -(n ** -0.5), n ** -0.5);
      const moved = await rhs.advance(this.moved(correction, nudge));
      if (Number.isFinite(moved.norm)) this.from = moved;
    }
  }

  private scaled(iterate: Iterate): Float64Array {
    return scaledResidual(this.prepared.context.system, this.rhs.correctable(iterate), this.from.norm);
  }

  /** The x that d leads to. It takes d's memory. */
  private moved({ scale }: Correction, d: Float64Array): Float64Array {
    return corrected(this.prepared.context.system, this.from.x, d, this.from.norm, scale);
  }
}
