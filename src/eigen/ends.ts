import { type Count, type Counter, furtherFrom } from './counter.js';
import type { Pair } from './pair.js';
import { constraintPivots } from './singular.js';
import type { SliceRequest } from './slice-types.js';

/** So many values more than the wanted ones are found sooner than they are set apart by more counts. */
export const SPARE_VALUES = 16;
/** Bisection ends at an interval that is this share of its distance from 0. */
const NARROWEST = 1e-2;
/** An end is counted this share further out, since a factor cannot see what cancels as A − σB is formed. */
const OVERLAP = 1e-7;

/**
 * The two counts between which a request's eigenvalues are sought. An end that meets an eigenvalue moves outwards, so
 * that they cover the request. Only null vectors are stepped over, by a positive lower end and by an open upper one.
 */
export class Ends {
  lower: Count = { shift: -Infinity, below: 0, certain: true };
  upper: Count = { shift: Infinity, below: Infinity, certain: false };
  /** Whether the upper end has had to move. */
  moved = false;
  /** The search spreads from here, the point nearest 0, so that no value inherits the error of a larger one. */
  origin: number;

  constructor(
    private readonly request: SliceRequest,
    private readonly counter: Counter,
  ) {
    const { pencil, low, high, start } = request;
    this.origin = start ?? (high <= 0 ? high : Math.max(low * (1 - OVERLAP), pencil.belowZero));
    if (request.farEnd) this.upper.shift = high;
  }

  get total(): number | undefined {
    return this.upper.below < Infinity ? Math.max(0, this.upper.below - this.lower.below) : undefined;
  }

  /** Counts at the finite ends and at the origin, which goes last so that its factor is at hand. */
  async count(): Promise<void> {
    const { origin, counter, request } = this;
    const { low, high, open, farEnd, count = Infinity, pencil, pacer } = request;
    if (high < Infinity && high !== origin && !farEnd) await this.countUpper(open ? high : high * (1 + OVERLAP));
    if (this.upper.below === 0) return;
    const countOrigin = () =>
      high === origin ? this.countUpper(high) : counter.at(origin, -1, furtherFrom(0, origin));
    if (low > -Infinity) return this.countLower(origin);
    const atOrigin = await countOrigin();
    if (atOrigin.below === 0) return;
    if (pencil.B && !pencil.definite) {
      counter.dispose();
      this.lower = { ...(await constraintPivots(pencil, pacer)), shift: -Infinity };
    }
    if (atOrigin.below - this.lower.below > 2 * count + SPARE_VALUES) await this.closeIn(atOrigin, count);
    else if (!counter.inverse) await countOrigin();
  }

  /** A count within rounding of an eigenvalue may have it on either side. Returns whether that has moved an end. */
  async avoid(pairs: Pair[]): Promise<boolean> {
    const met = ({ shift }: Count) =>
      pairs.find((pair) => !pair.spurious && Math.abs(pair.value - shift) <= pair.noise);
    const [atLower, atUpper] = [met(this.lower), met(this.upper)];
    if (atLower) await this.countLower(atLower.value - this.margin(atLower), atLower.value + this.margin(atLower));
    if (atUpper) await this.countUpper(atUpper.value + (this.request.open ? -1 : 1) * this.margin(atUpper));
    this.counter.forget((count) => met(count) !== undefined);
    return (atLower ?? atUpper) !== undefined;
  }

  /** How far from a value a count is safe. */
  margin({ noise }: Pair): number {
    return 3 * noise + this.counter.tiny;
  }

  /** Of very many negative values the lowest are wanted, so bisection brings the upper end and the origin to them. */
  private async closeIn(start: Count, wanted: number): Promise<void> {
    const { counter, lower } = this;
    const { most } = this.request.pencil.rowRatios;
    let [a, b] = [lower, start];
    while (b.below - lower.below > 2 * wanted + SPARE_VALUES && b.shift - a.shift > NARROWEST * Math.abs(b.shift)) {
      const middle = await counter.at(a === lower ? Math.min(-most, 4 * b.shift) : counter.halfway(a, b), -1);
      this.origin = middle.shift;
      if (middle.below - lower.below >= wanted) b = middle;
      else a = middle;
      if (!middle.certain || a.below > lower.below) break;
    }
    if (b !== start) this.upper = b;
  }

  /** An interval that starts above 0 leaves the null vectors out, however near it starts. It then starts `above` them. */
  private async countLower(shift: number, above = shift): Promise<void> {
    const positive = this.request.low > 0;
    if (shift > 0 || !positive) this.lower = await this.counter.at(shift, -1);
    if (positive && (shift <= 0 || this.lower.shift <= 0)) this.lower = await this.counter.at(above, 1);
  }

  async countUpper(shift: number): Promise<Count> {
    this.upper = await this.counter.at(shift, this.request.open ? -1 : 1);
    this.moved ||= this.upper.shift !== this.request.high;
    return this.upper;
  }
}
