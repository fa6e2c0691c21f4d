import { randomSource } from '../../support/random.js';

/** The entries of each half of a sketch. */
const HALF = 96;

/**
 * A random linear map to short vectors that keeps lengths to within some tenths: each entry is added, with a random
 * sign, to one place in each half. Two large entries that cancel in one half are still seen in the other.
 */
export class Sketch {
  readonly length = 2 * HALF;
  private readonly places: Uint8Array;
  private readonly factors: Float64Array;

  /** It measures x by the length of weights·x, entry by entry. */
  constructor(weights: Float64Array) {
    const next = randomSource(-1);
    const n = weights.length;
    const place = (i: number) => (n <= HALF ? i : Math.floor(HALF * next()));
    this.places = new Uint8Array(2 * n).map((_, p) => (p % 2) * HALF + place(p >> 1));
    this.factors = new Float64Array(2 * n).map((_, p) => (next() < 0.5 ? -1 : 1) * Math.SQRT1_2 * weights[p >> 1]);
  }

  of(x: Float64Array): Float64Array {
    const { places, factors } = this;
    const sketch = new Float64Array(this.length);
    for (let i = 0; i < x.length; i++) {
      sketch[places[2 * i]] += factors[2 * i] * x[i];
      sketch[places[2 * i + 1]] += factors[2 * i + 1] * x[i];
    }
    return sketch;
  }
}
