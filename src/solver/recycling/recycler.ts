import type { Deflation, Directions } from '../../eigen/deflation.js';
import type { ScaledSystem } from '../../sparse/scaled-system.js';
import { RECYCLING } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import { type Operators, select } from './selection.js';

/** A run that has gained less than this says nothing of the pace. */
const TWO_DIGITS = 1e-2;
const NONE: Directions = { negative: [], positive: [] };

/** What a solver has learnt from its solves so far. It lies on the host, and so outlives a matrix and a backend. */
export class Recycler {
  /** Changes whenever the directions on a backend are out of date. */
  version = 0;
  /** These and the harvest are vectors of `system`. */
  private directions = NONE;
  private harvest: Float64Array[] = [];
  private system?: ScaledSystem;
  /** The fewest steps for a digit since the harvests began, or began again. */
  private bestPace = Infinity;
  /** A harvest costs more than its run, so they pause once they gain little, until the runs slow down. */
  wantsHarvest = true;

  constructor(readonly count: number) {}

  /** Turns to the matrix of the next run, which may have other scales. */
  adopt(system: ScaledSystem): void {
    if (system === this.system) return;
    const [before, after] = [(this.system ?? system).column, system.column];
    if (after.some((scale, i) => scale !== before[i]))
      for (const v of this.candidates) for (let i = 0; i < v.length; i++) v[i] *= before[i] / after[i];
    this.system = system;
    this.version++;
  }

  /** Gives `deflation` the directions, which are chosen anew if there is a harvest, or one of them has changed its sign. */
  async place(deflation: Deflation, operators: Operators, pacer: Pacer): Promise<void> {
    const { candidates } = this;
    if (this.harvest.length === 0) {
      await deflation.assign(this.directions, pacer);
      if (deflation.count === candidates.length) return;
    }
    deflation.dispose();
    this.directions = await select(candidates, this.count, operators, pacer);
    this.harvest = [];
    await deflation.assign(this.directions, pacer);
  }

  add(harvest: Float64Array[]): void {
    this.harvest = harvest;
    if (harvest.length > 0) this.version++;
  }

  /** Hears how a run went, before it adds its harvest. */
  notePace(steps: number, estimate: number): void {
    if (!(estimate > 0 && estimate < TWO_DIGITS)) return;
    const pace = steps / -Math.log10(estimate);
    const hasSlowed = !this.wantsHarvest && pace > RECYCLING.slowdown * this.bestPace;
    const isGaining =
      this.wantsHarvest && (this.candidates.length < this.count || RECYCLING.gain * pace < this.bestPace);
    this.wantsHarvest = hasSlowed || isGaining;
    this.bestPace = hasSlowed ? Infinity : this.wantsHarvest ? pace : Math.min(pace, this.bestPace);
  }

  forget(): void {
    this.directions = NONE;
    this.harvest = [];
    this.bestPace = Infinity;
    this.wantsHarvest = true;
    this.version++;
  }

  private get candidates(): Float64Array[] {
    return [...this.directions.negative, ...this.directions.positive, ...this.harvest];
  }
}
