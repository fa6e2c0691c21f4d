import type { Pacer } from '../support/pacer.js';
import type { Prices, Work } from './prices.js';
import type { ComplexFactors } from './shifted/factored.js';
import type { Counts } from './types.js';

/** The account of a subspace that competes with complex factors. Where there can be none, it has no limit. */
export class Trial {
  isOver = false;
  private readonly work: Work[] = [];
  private before: Counts;

  /** `counts` are the running totals of its real solves. */
  constructor(
    private readonly factors: ComplexFactors,
    private readonly counts: Counts,
    private readonly pacer: Pacer,
  ) {
    this.before = { ...counts };
  }

  /** Books a round, with the real solves since the last. Returns whether the subspace may go on. */
  async book(round: Omit<Work, 'setups' | 'solves'>, allowed: (prices: Prices) => number): Promise<boolean> {
    const { factors, counts, before } = this;
    this.work.push({
      ...round,
      setups: counts.setups - before.setups,
      solves: counts.symmetricSolves - before.symmetricSolves,
    });
    this.before = { ...counts };
    const { prices, headStart } = factors;
    if (this.work.reduce((sum, { solves }) => sum + solves, 0) < headStart) return true;
    // The analysis that this may make can show that there is no room for a factor after all.
    if (prices && (await prices.exceeds(this.work, () => allowed(prices), this.pacer)))
      this.isOver = factors.prices !== undefined;
    return !this.isOver;
  }
}
