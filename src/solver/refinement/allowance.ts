import { stepsLeft } from '../../krylov/batch.js';
import type { Budget } from '../plan.js';
import type { Trace } from '../trace.js';

/** The iterations that one plan may spend on one right-hand side. */
export class Allowance {
  spent = 0;
  private readonly share: number;
  /** The least residual estimated up to each step. */
  private readonly record: number[] = [];

  /** The caller allows `maxIterations` over all plans, of which earlier ones have `used` some. */
  constructor(
    private readonly trace: Trace,
    readonly budget: Budget,
    private readonly maxIterations: number,
    used: number,
  ) {
    // A plan that has another after it leaves that one half of the iterations.
    const { worth } = budget;
    this.share = Number.isFinite(worth) ? Math.ceil(Math.min(3 * worth, (maxIterations - used) / 2)) : Infinity;
  }

  get remaining(): number {
    return Math.min(this.maxIterations - this.trace.iterations, this.share - this.spent);
  }

  /** The ending for when none remain. */
  get ending(): 'slow' | 'max-iterations' {
    return this.trace.iterations < this.maxIterations ? 'slow' : 'max-iterations';
  }

  /** Whether none remain or, at the rate of the later half of its steps, the plan would need more than it is worth. */
  get isSpent(): boolean {
    const { record, spent } = this;
    const { trial, worth } = this.budget;
    if (this.remaining <= 0) return true;
    if (record.length < Math.max(8, trial)) return false;
    const [middle, last] = [record[record.length >> 1], record[record.length - 1]];
    // Krylov methods speed up as they go, so an early rate is given the benefit of the doubt.
    return stepsLeft(spent / 2, last / middle, this.trace.rhs.target / middle) > (spent < worth ? 2 : 1) * worth;
  }

  spend(iterations: number): void {
    this.spent += iterations;
    this.trace.iterations += iterations;
  }

  /** Notes a step's estimate, which is relative to the residual `size` from which its correction began. */
  noteStep(estimate: number, size: number): void {
    this.record.push(Math.min(estimate * size, this.record.at(-1) ?? size));
  }
}
