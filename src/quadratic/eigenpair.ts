import {
  abs,
  addScaled,
  argument,
  complex,
  inner,
  parts,
  plus,
  polar,
  polynomial,
  scaled,
  times,
  weighted,
} from '../dense/complex.js';
import { dot, maxNorm, norm } from '../dense/vector.js';
import type { Pacer } from '../support/pacer.js';
import { normsAt, type Term, termsAt } from './polynomial.js';
import type { ScaledModel } from './scaled-model.js';
import { distance } from './sweep/region.js';
import type { Complex, Eigenpair, Model } from './types.js';

export interface Judged {
  pair: Omit<Eigenpair, 'mode'>;
  /** How far the eigenvalue may be off. */
  error: number;
  /** Whether both backward errors are within the tolerance. */
  accurate: boolean;
}

/** k + |λ|d + |λ|²m. */
export const sizeAt = ([k, d, m]: number[], lambda: Complex): number => k + abs(lambda) * (d + abs(lambda) * m);

/** x with unit length and its largest entry real and positive. */
function normalised(x: Float64Array): Float64Array {
  const { re, im } = parts(x);
  const length = norm(x);
  const squares = re.map((entry, i) => (entry / length) ** 2 + (im[i] / length) ** 2);
  const largest = squares.indexOf(maxNorm(squares));
  return addScaled(polar(1 / length, -argument(complex(re[largest], im[largest]))), x);
}

/**
 * Measures approximate eigenpairs in the full model at one speed. A few huge rows, such as a penalty's, make every
 * backward error small, so it is also taken in the scaled unknowns.
 */
export class Judge {
  /** `unscaled` is the model with the parameters of this point. */
  static async at(unscaled: Model, omega: number, model: ScaledModel, rtol: number, pacer: Pacer): Promise<Judge> {
    const terms = termsAt(unscaled, omega);
    const bounds = model.rowBounds(terms);
    return new Judge(model, terms, await normsAt(unscaled, omega, bounds, pacer), bounds[0], rtol);
  }

  private constructor(
    private readonly model: ScaledModel,
    private readonly terms: Term[],
    private readonly norms: number[],
    private readonly stiffnessRows: Float64Array,
    private readonly rtol: number,
  ) {}

  /** The vector is in the scaled unknowns. `resolution` is the error that the search itself may have left in λ. */
  async assess(lambda: Complex, vector: Float64Array, resolution: number): Promise<Judged> {
    const { model, terms } = this;
    const { unscaling } = model;
    const x = normalised(weighted(model.scaling, vector));
    const scaledX = weighted(unscaling, x);
    const [images] = await model.images(terms, [scaledX]);
    const judged = (z: Complex) => {
      const r = polynomial(images, z);
      const residual = norm(weighted(unscaling, r)) / (sizeAt(this.norms, z) || 1);
      const balanced = norm(r) / norm(scaledX) / (sizeAt(model.norms(terms), z) || 1);
      return { z, residual, accurate: Math.max(residual, balanced) <= this.rtol };
    };

    // λ is nearly a root of the scalar xᴴQ(·)x, and no root of that is unstable in a passive system. The distance to
    // the root, with the rounding of xᴴKx allowed for, is about a Newton step, or a square root if the root is double.
    const [d, m] = [inner(scaledX, images[1]), inner(scaledX, images[2])];
    const rounding = Number.EPSILON * dot(x, weighted(this.stiffnessRows, x));
    const value = abs(inner(scaledX, polynomial(images, lambda))) + rounding;
    const step = Math.min(value / abs(plus(d, scaled(2, times(lambda, m)))), Math.sqrt(value / abs(m)));
    const error = resolution + 4 * (step || 0);

    // Rigid-body modes are reported as 0, and real eigenvalues as real.
    const simpler = [complex(0), complex(lambda.re)].filter((z) => distance(z, lambda) <= error).map(judged);
    const { z, residual, accurate } = simpler.find((one) => one.accurate) ?? judged(lambda);
    const frequency = Math.abs(z.im) / (2 * Math.PI);
    return { pair: { ...z, frequency, unstable: z.re > error, residual, vector: parts(x) }, error, accurate };
  }
}
