import type { SearchSpace } from './space.js';
import type { SpectrumBounds } from './spectrum-bounds.js';

/**
 * The filter magnifies the lowest eigenvalue e^growth times. It starts low, or the errors of the lowest vectors would
 * drown the rest, and rises when those errors have had time to die out.
 */
const FIRST_GROWTH = 6;
const MAX_GROWTH = 20;
const FIRST_DEGREE = 12;
const MAX_DEGREE = 400;

/** A Chebyshev polynomial in A that is at most 1 on all but the lowest part of the spectrum, and large below 0. */
export class Filter {
  degree: number;
  private growth = FIRST_GROWTH;
  private high: number;
  /** The applications, and their degrees' sum, since `forget`. */
  private uses = 0;
  private degrees = 0;

  constructor(
    private readonly space: SearchSpace,
    private readonly spectrum: SpectrumBounds,
  ) {
    this.high = Math.max(spectrum.high, -spectrum.low / 4) || 1;
    this.degree = Math.min(FIRST_DEGREE, this.degreeFor(Math.abs(spectrum.low)));
  }

  /** Fits the degree to the first `wanted` Ritz values. Each change costs the Krylov space, so small ones are not made. */
  adapt(wanted: number, slow: boolean): void {
    if (slow) this.growth = Math.min(MAX_GROWTH, this.growth + 1);
    const { values, work } = this.space;
    const top = values[values.length - 1];
    if (top > this.high) this.high = 1.02 * top;
    const edge = values[Math.min(wanted + work.lanes, values.length) - 1];
    const degree = this.degreeFor(edge - Math.min(values[0], this.spectrum.low, 0));
    if (degree > 1.5 * this.degree) this.degree = Math.min(degree, 2 * this.degree);
    const safe = this.degreeFor(-values[0]);
    if (this.degree > 1.5 * safe) this.degree = safe;
  }

  /** Starts the count that `wouldHaveFound` rests on. */
  forget(): void {
    this.uses = this.degrees = 0;
  }

  /**
   * Whether the Krylov space built since `forget` magnifies a negative eigenvalue, against all above θ, so far that it
   * would have emerged from a random start in n dimensions (after Kuczyński and Woźniakowski, 1992).
   */
  wouldHaveFound(theta: number, n: number): boolean {
    const exponent = Math.min(2.5 * this.uses, 1.5 * this.degrees * Math.sqrt(theta / this.high));
    return exponent >= Math.log(100 * Math.sqrt(n));
  }

  /**
   * x ← p(A)x, where p(0) is about cosh(2·reach). At the default a Krylov space of p(A) gains nearly as much from each
   * product as one of A does. A random vector needs more, to be rid of the bulk of the spectrum.
   */
  async apply(reach = 1.5): Promise<void> {
    const { space, high, degree } = this;
    const { work, x, y, z } = space;
    this.uses++;
    this.degrees += degree;
    const cut = high * Math.min(0.5, (reach / degree) ** 2);
    const slope = 2 / (high - cut);
    const centre = (high + cut) / (high - cut);
    await space.multiply(x, z);
    work.combine(y, [slope, z], [-centre, x]);
    let [previous, current] = [x, y];
    for (let j = 1; j < degree; j++) {
      await space.multiply(current, z);
      work.combine(previous, [2 * slope, z], [-2 * centre, current], [-1, previous]);
      [previous, current] = [current, previous];
    }
    if (current !== x) work.combine(x, [1, current]);
  }

  /** The degree at which an eigenvalue `depth` below the cut is magnified e^growth times. */
  private degreeFor(depth: number): number {
    return Math.min(MAX_DEGREE, Math.ceil(this.growth / Math.acosh(1 + (2 * Math.max(0, depth)) / this.high)));
  }
}
