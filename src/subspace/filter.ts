import type { SearchSpace } from './space.js';
import type { Survey } from './survey.js';

/** The filter magnifies the lowest eigenvalue about e^GROWTH times. Much more would drown the rest in its errors. */
const GROWTH = 6;
const FIRST_DEGREE = 12;
const MAX_DEGREE = 400;

/** A Chebyshev polynomial in A that is at most 1 on all but the lowest part of the spectrum, and large below 0. */
export class Filter {
  degree = FIRST_DEGREE;
  private high: number;

  constructor(
    private readonly space: SearchSpace,
    private readonly spectrum: Survey,
  ) {
    this.high = Math.max(spectrum.high, -spectrum.low / 4) || 1;
    this.degree = Math.min(this.degree, this.degreeFor(Math.abs(spectrum.low)));
  }

  /** Fits the degree to the first `wanted` Ritz values. Each change costs the Krylov space, so small ones are not made. */
  adapt(wanted: number): void {
    const { values, work } = this.space;
    const top = values[values.length - 1];
    if (top > this.high) this.high = 1.02 * top;
    const edge = values[Math.min(wanted + work.lanes, values.length) - 1];
    const degree = this.degreeFor(edge - Math.min(values[0], this.spectrum.low, 0));
    if (degree > 1.5 * this.degree || degree < this.degree / 2) this.degree = Math.min(degree, 2 * this.degree);
  }

  /** x ← p(A)x. */
  async apply(): Promise<void> {
    const { space, high, degree } = this;
    const { work, x, y, z } = space;
    // With this cut p(0) is about 10, and a Krylov space of p(A) gains nearly as much for each product as one of A.
    const cut = high * Math.min(0.5, (1.5 / degree) ** 2);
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

  /** The degree at which an eigenvalue `depth` below the cut is magnified e^GROWTH times. */
  private degreeFor(depth: number): number {
    return Math.min(MAX_DEGREE, Math.ceil(GROWTH / Math.acosh(1 + (2 * Math.max(0, depth)) / this.high)));
  }
}
