// The paper's route. With γB − A = Â + iB̂, the companion system for z = u − iv is the real system
//
//     [B̂ −Â; Â B̂][u; v] = [Im f; Re f].
//
// Its preconditioner keeps only K_E and M in Â, and is applied by block LU. The Schur complement is S₁S₂, with
// S₁ = diag(M⁻¹, I) and γᵢS₂ = [−P −2γᵣM; 2γᵣK_E −P] for P = K_E − |γ|²M. S₂ is solved by a second iteration, whose
// preconditioner is its lower triangle. The inner solves are inexact, so both iterations are flexible.

import { abs, addScaled, complex, joined, parts, quarters } from '../../dense/complex.js';
import { axpy, scale } from '../../dense/vector.js';
import { createSolver } from '../../solver/solver.js';
import type { Solver } from '../../solver/types.js';
import { product } from '../../sparse/complex-product.js';
import { infinityNorm, multiply } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixPolynomial } from '../polynomial.js';
import type { Complex } from '../types.js';
import { type Corrector, cycleLength } from './reduced-route.js';
import type { SymmetricSolvers } from './symmetric.js';

/** Σ factor·vector. */
function mix(...terms: [number, Float64Array][]): Float64Array {
  const sum = new Float64Array(terms[0][1].length);
  for (const [factor, vector] of terms) axpy(factor, vector, sum);
  return sum;
}

/** One cycle of flexible GMRES for a real matrix-free system, which is set up when it is first solved. */
class Flexible {
  private solver?: Solver;
  private pacer?: Pacer;

  constructor(
    private readonly times: (x: Float64Array) => Float64Array,
    private readonly precondition: (x: Float64Array, pacer: Pacer) => Promise<Float64Array>,
  ) {}

  async solve(b: Float64Array, rtol: number, pacer: Pacer): Promise<Float64Array> {
    const restart = cycleLength(b.length);
    this.pacer = pacer;
    this.solver ??= await createSolver(
      { rows: b.length, symmetric: false, apply: (x, y) => y.set(this.times(x)) },
      {
        method: 'fgmres',
        backend: 'cpu',
        restart,
        preconditioner: async (x, y) => y.set(await this.precondition(x, this.pacer ?? pacer)),
      },
    );
    const { x } = await this.solver.solve(b, { rtol, maxIterations: restart, signal: pacer.signal });
    await pacer.breathe();
    return x;
  }

  clear(): void {
    this.solver?.dispose();
    this.solver = undefined;
  }
}

/** The iteration for γᵢS₂. Its first row is multiplied by |γ|, which gives it the units of the second. */
function schurIteration(
  { M, KE }: MatrixPolynomial,
  gamma: Complex,
  sigma: number,
  symmetric: SymmetricSolvers,
): Flexible {
  const size = abs(gamma);
  return new Flexible(
    (v) => {
      const [{ re: Mv1, im: Mv2 }, { re: Kv1, im: Kv2 }] = [parts(product(M, v)), parts(product(KE, v))];
      const first = mix([-1, Kv1], [sigma, Mv1], [-2 * gamma.re, Mv2]);
      return joined(scale(size, first), mix([2 * gamma.re, Kv1], [-1, Kv2], [sigma, Mv2]));
    },
    async (r, pacer) => {
      const { re: r1, im: r2 } = parts(r);
      const [v1] = await symmetric.solve(sigma, [mix([-1 / size, r1])], pacer);
      const [v2] = await symmetric.solve(sigma, [mix([2 * gamma.re, multiply(KE, v1)], [-1, r2])], pacer);
      return joined(v1, v2);
    },
  );
}

/** Needs an Im γ that is not small, and σ = |γ|². Q(γ)x = b is the companion system with f = [0; b]. */
export function paperRoute(Q: MatrixPolynomial, gamma: Complex, sigma: number, symmetric: SymmetricSolvers): Corrector {
  const { M, D, K, KE } = Q;
  const { re: gr, im: gi } = gamma;
  // A residual in the rows of the identity enters that of Q through γM + D, so those rows are scaled by its size.
  const weight = abs(gamma) * infinityNorm(M) + infinityNorm(D);
  const schur = schurIteration(Q, gamma, sigma, symmetric);

  const times = (x: Float64Array) => {
    const [u1, u2, v1, v2] = quarters(x);
    const [z1, z2] = [joined(u1, mix([-1, v1])), joined(u2, mix([-1, v2]))];
    const top = parts(scale(weight, addScaled(complex(-1), z2, addScaled(gamma, z1))));
    const bottom = parts(addScaled(gamma, product(M, z2), mix([1, product(K, z1)], [1, product(D, z2)])));
    return joined(top.im, bottom.im, top.re, bottom.re);
  };
  const precondition = async (x: Float64Array, pacer: Pacer) => {
    symmetric.counts.iterations++;
    const [p1, p2, q1, q2] = quarters(x).map((piece, k) => mix([k % 2 ? 1 : 1 / weight, piece]));
    // γᵢS₁⁻¹(q − ÃB̃⁻¹p), in which M and M⁻¹ cancel.
    const first = mix([1, multiply(M, mix([gi, q1], [-gr, p1]))], [1, p2]);
    const second = mix([gi, q2], [-1, multiply(KE, p1)], [-gr, p2]);
    const v = parts(await schur.solve(joined(scale(abs(gamma), first), second), symmetric.options.rtol, pacer));
    // u = B̃⁻¹(p + Ãv). Its second half also follows from the row of q₁, which spares a solve with M.
    const u1 = mix([1 / gi, p1], [gr / gi, v.re], [-1 / gi, v.im]);
    return joined(u1, mix([gr, u1], [gi, v.re], [-1, q1]), v.re, v.im);
  };
  const outer = new Flexible(times, precondition);

  return {
    async correct(b, rtol, pacer) {
      const zero = new Float64Array(M.rows);
      const f = joined(zero, parts(b).im, zero, parts(b).re);
      const [u1, , v1] = quarters(await outer.solve(f, rtol / 2, pacer));
      return joined(u1, scale(-1, v1));
    },
    clear() {
      outer.clear();
      schur.clear();
    },
  };
}
