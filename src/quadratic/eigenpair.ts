import { norm } from '../dense/vector.js';
import { infinityNorm } from '../sparse/csr.js';
import {
  abs,
  addScaled,
  argument,
  combination,
  complex,
  inner,
  parts,
  plus,
  polar,
  product,
  scaled,
  times,
} from './complex.js';
import type { Pencil } from './pencil.js';
import { distance } from './region.js';
import type { Complex, Eigenpair } from './types.js';

export interface Judged {
  pair: Eigenpair;
  /** How far the eigenvalue may be off. */
  error: number;
}

/** x with unit length and its largest entry real and positive. */
function normalised(x: Float64Array): Float64Array {
  const { re, im } = parts(x);
  let largest = complex(0);
  for (let i = 0; i < re.length; i++) if (Math.hypot(re[i], im[i]) > abs(largest)) largest = complex(re[i], im[i]);
  return addScaled(polar(1 / norm(x), -argument(largest)), x);
}

/** Measures approximate eigenpairs against the caller's own matrices. */
export class Judge {
  private readonly norms: number[];

  constructor(
    private readonly pencil: Pencil,
    private readonly rtol: number,
  ) {
    this.norms = [pencil.K, pencil.D, pencil.M].map(infinityNorm);
  }

  /** `resolution` is the error that the search itself may have left in λ. */
  assess(lambda: Complex, vector: Float64Array, resolution: number): Judged {
    const { M, D, K } = this.pencil;
    const x = normalised(vector);
    const images = [K, D, M].map((A) => product(A, x));
    const residualAt = (z: Complex) => combination(images, [complex(1), z, times(z, z)]);
    const backwardError = (z: Complex) =>
      norm(residualAt(z)) / (this.norms.reduce((sum, size, power) => sum + size * abs(z) ** power, 0) || 1);

    // λ is nearly a root of the scalar xᴴQ(·)x, and no root of that is unstable in a passive system. The distance to
    // the root, with the rounding of xᴴKx allowed for, is about a Newton step, or a square root if the root is double.
    const [d, m] = [inner(x, images[1]), inner(x, images[2])];
    const value = abs(inner(x, residualAt(lambda))) + Number.EPSILON * this.magnitude(x);
    const step = Math.min(value / abs(plus(d, scaled(2, times(lambda, m)))), Math.sqrt(value / abs(m)));
    const error = resolution + 4 * (step || 0);

    // Rigid-body modes are reported as 0, and real eigenvalues as real.
    const fits = (z: Complex) => distance(z, lambda) <= error && backwardError(z) <= this.rtol;
    const z = [complex(0), complex(lambda.re)].find(fits) ?? lambda;
    const frequency = Math.abs(z.im) / (2 * Math.PI);
    return { pair: { ...z, frequency, unstable: z.re > error, residual: backwardError(z), vector: parts(x) }, error };
  }

  /** About |x|ᵀ|K||x|. */
  private magnitude(x: Float64Array): number {
    const { rows, rowPtr, values } = this.pencil.K;
    let sum = 0;
    for (let i = 0; i < rows; i++) {
      const square = x[i] ** 2 + x[rows + i] ** 2;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sum += Math.abs(values[p]) * square;
    }
    return sum;
  }
}
