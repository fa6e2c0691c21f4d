// The small dense problem VᵀQ(λ)V. With λ = τν and a real τ, its companion form is inverted about ν = 1:
//
//     T = [G₁ G₂; G₁ − I G₂],   G₁ = Q(τ)⁻¹(τ²M + τD),   G₂ = Q(τ)⁻¹τ²M.
//
// T has the eigenvalues 1/(1 − ν), so the stiff directions of V go to 0 and cannot spoil the wanted ones. And
// Q(λ)y = c is (I + (ν − 1)T)[y; νy] = [g; g] with g = Q(τ)⁻¹c, so one Hessenberg form serves every λ.

import { abs, complex, joined, minus, over, parts, scaled } from '../../dense/complex.js';
import { Hessenberg } from '../../dense/hessenberg.js';
import { DenseLu } from '../../dense/lu.js';
import { maxNorm } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';
import type { Complex } from '../types.js';

/** K, D and M, as lists of columns. */
export type DensePencil = Float64Array[][];

/** τ is this odd share of the size of the λ that matter, since round numbers are apt to be eigenvalues. */
const SHARE = Math.E / Math.PI;

/** Roughly the size of the largest eigenvalue. */
function spectralScale(Q: DensePencil): number {
  const [k, d, m] = Q.map((columns) => Math.max(0, ...columns.map(maxNorm)));
  return Math.sqrt(k / m) + d / m || Number.POSITIVE_INFINITY;
}

export class Projected {
  private constructor(
    readonly tau: number,
    private readonly order: number,
    private readonly lu: DenseLu,
    private readonly form: Hessenberg,
  ) {}

  /** `size` is that of the λ that matter. */
  static async of(Q: DensePencil, size: number, pacer: Pacer): Promise<Projected> {
    const [K, D, M] = Q;
    const tau = SHARE * Math.min(size, spectralScale(Q));
    const mass = M.map((column) => column.map((entry) => tau * tau * entry));
    const moving = mass.map((column, j) => column.map((entry, i) => entry + tau * D[j][i]));
    const lu = await DenseLu.of(
      moving.map((column, j) => column.map((entry, i) => entry + K[j][i])),
      pacer,
    );
    const T: Float64Array[] = [];
    for (const column of [...moving, ...mass]) {
      T.push(joined(lu.solve(column), column));
      if (pacer.due()) await pacer.pause();
    }
    for (let j = 0; j < K.length; j++) T[j][K.length + j] -= 1;
    return new Projected(tau, K.length, lu, await Hessenberg.of(T, pacer));
  }

  /** The finite eigenvalues, or nothing if they could not be found. */
  async eigenvalues(pacer: Pacer): Promise<Complex[] | undefined> {
    const values = await this.form.eigenvalues(pacer);
    return values
      ?.map((mu) => scaled(this.tau, minus(complex(1), over(complex(1), mu))))
      .filter((lambda) => Number.isFinite(abs(lambda)));
  }

  /** The function that takes λ to Q(λ)⁻¹c, for each complex c. */
  responseTo(cs: Float64Array[]): (lambda: Complex) => Float64Array[] {
    const { form, lu, order } = this;
    const inward = (c: Float64Array) => {
      const g = lu.solve(c.slice());
      return form.inward(joined(g, g));
    };
    const outward = (z: Float64Array) => form.outward(z).subarray(0, order);
    const sides = cs.map((c) => joined(inward(parts(c).re), inward(parts(c).im)));
    return (lambda) => {
      const zs = sides.map((side) => side.slice());
      form.solve(complex(lambda.re / this.tau - 1, lambda.im / this.tau), zs);
      return zs.map((z) => joined(outward(parts(z).re), outward(parts(z).im)));
    };
  }

  /** A step of inverse iteration, just off λ. Each seed gives another vector of a multiple eigenvalue. */
  eigenvector(lambda: Complex, seed: number): Float64Array {
    const beside = complex(lambda.re + 4 * Number.EPSILON * this.tau, lambda.im);
    return this.responseTo([randomVector(2 * this.order, seed, -1, 1)])(beside)[0];
  }
}
