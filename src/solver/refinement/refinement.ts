import type { Iterate, RightHandSide } from './right-hand-side.js';

/** How many corrections in a row may fail to halve the best residual. */
const MAX_POOR_CORRECTIONS = 3;

/** Iterative refinement: each correction d solves Ad = r roughly, for the true residual r of the iterate it starts from. */
export class Refinement {
  /** The corrections in a row that have not halved the best residual. */
  poorCorrections = 0;
  private bestAtStart = 0;

  constructor(
    readonly rhs: RightHandSide,
    public from: Iterate,
  ) {}

  /** The best residual, as a share of what it was before this correction. */
  get gain(): number {
    return this.rhs.best.size / this.bestAtStart;
  }

  /** Starts a correction, and returns the share of the residual that it may leave. */
  begin(): number {
    const { best, target, aboveRounding } = this.rhs;
    this.bestAtStart = best.size;
    return Math.min(0.5, Math.max(target, (0.05 * best.size) / aboveRounding) / this.from.size);
  }

  /** Ends a correction. Refinement is over at the rounding level, or with `failure` once the residual stands still. */
  end(failure: 'stagnated' | 'breakdown' = 'stagnated'): void {
    const { rhs } = this;
    if (rhs.ending) return;
    this.poorCorrections = this.gain < 0.5 ? 0 : this.poorCorrections + 1;
    if (this.poorCorrections > 0 && rhs.atRoundingLevel) rhs.exhaust();
    else if (this.poorCorrections === MAX_POOR_CORRECTIONS) rhs.end(failure);
  }
}

/** Refines until the right-hand side has an ending. `correct` is told when the last correction gained little. */
export async function refine(
  rhs: RightHandSide,
  correct: (r: Float64Array, rtol: number, stalled: boolean) => Promise<Float64Array>,
): Promise<void> {
  const refinement = new Refinement(rhs, await rhs.start());
  while (!rhs.ending) {
    const { from, poorCorrections } = refinement;
    const d = await correct(rhs.correctable(from), refinement.begin(), poorCorrections > 0);
    for (let i = 0; i < d.length; i++) d[i] += from.x[i];
    await rhs.advance(d);
    refinement.end();
    refinement.from = rhs.best;
  }
}
