// For a T with no more columns than rows, [αI T; Tᵀ 0][r; x] = [b; 0] gives a least-squares x, and with [0; b] on the right
// r is the shortest solution of Tᵀr = b (Björck, 1967). Its factor has a zero pivot for each column that depends on others.
import { axpy, norm, scale } from '../../dense/vector.js';
import { factorising, type HostFactorisation } from '../../direct/factorise.js';
import { ScaledInverse } from '../../direct/scaled-inverse.js';
import { cheapestAnalysis } from '../../solver/auto/ordering.js';
import { augmented } from '../../sparse/augmented.js';
import { add, type CsrMatrix, identity, multiply, withoutZeros } from '../../sparse/csr.js';
import { hasCode } from '../../support/error.js';
import type { Pacer, Steps } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';
import type { Limits } from '../kept.js';

/**
 * The values of α, where T's columns have max-norm 1. A singular value below √(αε) cannot be told from 0. A smaller α has
 * the pivots taken from T itself, which costs fill, so it is tried only if the larger fails.
 */
const ALPHAS = [1, 1e-6, 1e-11];
/** A later attempt may take so many times the memory of the first, or of this much. */
const LATER_ATTEMPTS = { times: 16, least: 2 ** 24 };
/** The share of a vector in T's range that may be left unexplained. */
const UNEXPLAINED = 1e-13;
const MAX_STEPS = 10;

export class AugmentedFactor {
  private readonly inverse: ScaledInverse;
  /** The matrix that the factor stands for: it has a 1 on the diagonal for each zero pivot. */
  private readonly regular: CsrMatrix;

  constructor(
    readonly T: CsrMatrix,
    S: CsrMatrix,
    readonly factorisation: HostFactorisation,
  ) {
    this.inverse = new ScaledInverse(factorisation, new Float64Array(S.rows).fill(1));
    const ones = new Float64Array(S.rows);
    for (const row of factorisation.zeroRows) ones[row] = 1;
    this.regular = ones.includes(1) ? add(1, S, 1, withoutZeros({ ...identity(S.rows), values: ones })) : S;
  }

  /** The solution for a right-hand side that has `part` from row `first` on, refined until it stands still. */
  *solve(part: Float64Array, first: number): Steps<Float64Array> {
    const [b, x] = [new Float64Array(this.regular.rows), new Float64Array(this.regular.rows)];
    b.set(part, first);
    for (let step = 0, before = Number.POSITIVE_INFINITY; step < MAX_STEPS; step++) {
      const d = scale(-1, multiply(this.regular, x));
      axpy(1, b, d);
      this.inverse.apply(d, d);
      // r may be 1/α times as large as x, and would hide it.
      const wanted = (v: Float64Array) => norm(first === 0 ? v.subarray(this.T.rows) : v);
      const size = wanted(d);
      if (!(size < before)) break;
      axpy(1, d, x);
      if (size <= 100 * Number.EPSILON * wanted(x) || size > before / 2) break;
      before = size;
      yield;
    }
    return x;
  }

  /** The share of a random vector in T's range that the factor cannot explain: more than rounding if it has lost rank. */
  *unexplained(): Steps<number> {
    const { T } = this;
    const { zero, certain } = this.factorisation.inertia;
    if (certain && zero === 0) return 0;
    const b = multiply(T, randomVector(T.cols, 1, -1, 1));
    const r = multiply(T, (yield* this.solve(b, 0)).subarray(T.rows));
    axpy(-1, b, r);
    const left = norm(r) / (norm(b) || 1);
    // Rounding may also have made a small pivot of a zero one. The factor then explains all, but with a huge x.
    return certain ? left : Math.max(left, 1e3 * UNEXPLAINED);
  }
}

/** The factor for the largest α that reveals the rank of T, or else for the one that comes nearest. */
export async function revealingFactor(T: CsrMatrix, { pacer, ...limits }: Limits & { pacer: Pacer }) {
  const analysis = await cheapestAnalysis(augmented(T, 1), pacer, limits.threads);
  let best: { factor: AugmentedFactor; left: number } | undefined;
  let { maxBytes = Number.POSITIVE_INFINITY } = limits;
  for (const alpha of ALPHAS) {
    let factorisation: HostFactorisation | undefined;
    try {
      const S = augmented(T, alpha);
      factorisation = await pacer.run(factorising(S, analysis, { ...limits, maxBytes }));
      const factor = new AugmentedFactor(T, S, factorisation);
      const left = await pacer.run(factor.unexplained());
      const { times, least } = LATER_ATTEMPTS;
      if (!best) maxBytes = Math.min(maxBytes - factorisation.bytes, times * Math.max(least, analysis.bytes));
      if (!best || left < best.left) [best, factorisation] = [{ factor, left }, best?.factor.factorisation];
      if (best.left <= UNEXPLAINED) break;
    } catch (error) {
      if (best && hasCode(error, 'too-large')) break;
      best?.factor.factorisation.dispose();
      throw error;
    } finally {
      factorisation?.dispose();
    }
  }
  const { factor, left } = best as NonNullable<typeof best>;
  return { factor, isRevealed: left <= UNEXPLAINED };
}
