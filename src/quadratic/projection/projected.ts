// The small dense problem VᵀQ(λ)V. With λ = τν and a real τ, its companion form is inverted about ν = 1:
//
//     T = [G₁ G₂; G₁ − I G₂],   G₁ = Q(τ)⁻¹(τ²M + τD),   G₂ = Q(τ)⁻¹τ²M.
//
// T has the eigenvalues 1/(1 − ν), so the stiff directions of V go to 0 and cannot spoil the wanted ones. And
// Q(λ)y = c is (I + (ν − 1)T)[y; νy] = [g; g] with g = Q(τ)⁻¹c, so one Hessenberg form serves every λ.
//
// Without damping the problem is linear in ν², and T = G₂ has half the order: (I + (ν² − 1)T)y = g.

import { abs, complex, joined, minus, over, parts, scaled, times } from '../../dense/complex.js';
import { Hessenberg } from '../../dense/hessenberg.js';
import { DenseLu } from '../../dense/lu.js';
import { axpy, maxNorm, scale } from '../../dense/vector.js';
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

/** A + factor·B. */
function plus(A: Float64Array[], factor: number, B: Float64Array[]): Float64Array[] {
  const sum = A.map((column) => column.slice());
  for (const [j, column] of sum.entries()) axpy(factor, B[j], column);
  return sum;
}

function squareRoots(z: Complex): Complex[] {
  const large = Math.sqrt((abs(z) + Math.abs(z.re)) / 2);
  const small = z.im / (2 * large) || 0;
  const root = z.re >= 0 ? complex(large, small) : complex(small, large);
  return [root, minus(complex(0), root)];
}

export class Projected {
  private constructor(
    readonly tau: number,
    private readonly order: number,
    readonly damped: boolean,
    private readonly lu: DenseLu,
    private readonly form: Hessenberg,
  ) {}

  /** `size` is that of the λ that matter. */
  static async of(Q: DensePencil, size: number, pacer: Pacer): Promise<Projected> {
    const [K, D, M] = Q;
    const tau = SHARE * Math.min(size, spectralScale(Q));
    const mass = M.map((column) => scale(tau * tau, column.slice()));
    const moving = plus(mass, tau, D);
    const lu = await DenseLu.of(plus(moving, 1, K), pacer);
    const damped = D.some((column) => maxNorm(column) !== 0);
    const T: Float64Array[] = [];
    for (const column of damped ? [...moving, ...mass] : mass) {
      T.push(damped ? joined(lu.solve(column), column) : lu.solve(column));
      if (pacer.due()) await pacer.pause();
    }
    for (let j = 0; damped && j < K.length; j++) T[j][K.length + j] -= 1;
    return new Projected(tau, K.length, damped, lu, await Hessenberg.of(T, pacer));
  }

  /** The finite eigenvalues, or nothing if they could not be found. */
  async eigenvalues(pacer: Pacer): Promise<Complex[] | undefined> {
    const values = await this.form.eigenvalues(pacer);
    return values
      ?.map((mu) => minus(complex(1), over(complex(1), mu)))
      .flatMap((power) => (this.damped ? power : squareRoots(power)))
      .map((nu) => scaled(this.tau, nu))
      .filter((lambda) => Number.isFinite(abs(lambda)));
  }

  /** The function that takes λ to Q(λ)⁻¹c, for each complex c. */
  responseTo(cs: Float64Array[]): (lambda: Complex) => Float64Array[] {
    const inward = (c: Float64Array) => {
      const g = this.lu.solve(c.slice());
      return this.form.inward(this.damped ? joined(g, g) : g);
    };
    const sides = cs.map((c) => joined(inward(parts(c).re), inward(parts(c).im)));
    return (lambda) =>
      this.solved(
        lambda,
        sides.map((side) => side.slice()),
      );
  }

  /** A step of inverse iteration, just off λ. Each seed gives another vector of a multiple eigenvalue. */
  eigenvector(lambda: Complex, seed: number): Float64Array {
    const start = randomVector((this.damped ? 2 : 1) * this.order, seed, -1, 1);
    return this.solved(lambda, [joined(start, new Float64Array(start.length))], 4 * Number.EPSILON)[0];
  }

  /** The y for each right-hand side in the coordinates of the Hessenberg form, which it overwrites. */
  private solved(lambda: Complex, sides: Float64Array[], offset = 0): Float64Array[] {
    const { form, order, damped, tau } = this;
    const nu = scaled(1 / tau, lambda);
    form.solve(minus(damped ? nu : times(nu, nu), complex(1 - offset)), sides);
    const outward = (z: Float64Array) => (maxNorm(z) === 0 ? z : form.outward(z)).subarray(0, order);
    return sides.map((z) => joined(outward(parts(z).re), outward(parts(z).im)));
  }
}
