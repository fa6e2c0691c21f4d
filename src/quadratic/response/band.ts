// The responses at some frequencies, from one real subspace that is grown from their residuals with one set-up.

import { complex, joined, polynomial, toLanes, weighted } from '../../dense/complex.js';
import { axpy, norm, scale } from '../../dense/vector.js';
import { refine } from '../../solver/refinement/refinement.js';
import { RightHandSide } from '../../solver/refinement/right-hand-side.js';
import type { Pacer } from '../../support/pacer.js';
import { sizeAt } from '../eigenpair.js';
import { failureOf, jointWeights, measuresOf, type Solution } from '../equations.js';
import { type Term, termsAt } from '../polynomial.js';
import { type Approximation, denseImages, Growth, residualOf } from '../projection/growth.js';
import { Projected } from '../projection/projected.js';
import { Sketch } from '../projection/sketch.js';
import { capacityFor, runsOf, Subspace } from '../projection/subspace.js';
import type { ScaledModel } from '../scaled-model.js';
import { SymmetricFailure, type SymmetricSolvers } from '../shifted/symmetric.js';
import type { Complex } from '../types.js';

/** The share of the tolerance at which a sketched residual is trusted to be a true one within it. */
const MARGIN = 0.5;

/** A structure under a load. */
export interface Loading {
  model: ScaledModel;
  /** For the scaled unknowns. */
  symmetric: SymmetricSolvers;
  f: Float64Array;
  /** Whether every solution is real. */
  real: boolean;
  /** They equilibrate the rows. */
  weights: Float64Array;
  rtol: number;
  pacer: Pacer;
}

/**
 * Whether the load on a few huge rows, such as a motion that a penalty prescribes, is so large that its rounding errors
 * would drown the other rows in a projection.
 */
export function drowns({ model, weights, f, rtol }: Loading): boolean {
  const sorted = weighted(model.unscaling, jointWeights(weights, f)).sort();
  return Number.EPSILON * norm(weighted(model.scaling, f)) * sorted[sorted.length >> 1] > Math.max(rtol, 1e-12);
}

export class Band {
  private readonly subspace: Subspace;
  private readonly terms: Term[];
  private readonly top: number;
  private readonly sigma: number;
  private projected!: Projected;
  private approximations: Approximation[] = [];

  constructor(
    private readonly omegas: number[],
    private readonly loading: Loading,
  ) {
    const { model, symmetric, weights, f } = loading;
    const sketch = new Sketch(weighted(model.unscaling, jointWeights(weights, f)));
    this.subspace = new Subspace(model, sketch, capacityFor(model.backend.n, symmetric.options.memoryBudget));
    this.subspace.addLoad(weighted(model.scaling, f));
    this.terms = termsAt(model.unscaled);
    this.top = omegas.reduce((a, b) => Math.max(a, b));
    this.sigma = (omegas.reduce((a, b) => Math.min(a, b)) ** 2 + this.top ** 2) / 2;
  }

  /** Grows the subspace until it holds every response, or can grow no more. Returns how many it holds. */
  async settle(onRound: (done: number) => void): Promise<number> {
    const { symmetric, pacer } = this.loading;
    const growth = new Growth(this.subspace, this.terms, { symmetric, sigma: this.sigma, onRound, pacer });
    do await this.approximate();
    while (await growth.round(this.approximations));
    return this.approximations.filter((one) => this.holds(one)).length;
  }

  /** The solution at each frequency, judged in the full model, or none where the subspace does not lead to one. */
  async *solutions(): AsyncGenerator<{ omega: number; solution?: Solution }> {
    const { model, pacer } = this.loading;
    for (const run of runsOf(this.approximations, model.space.lanes / 2)) {
      const xs = (await this.subspace.lift(run.map(({ y }) => y))).map((x) => this.tidied(x));
      const images = await model.images(this.terms, xs);
      for (const [k, one] of run.entries()) {
        const solution = this.holds(one) ? await this.judged(one.lambda, xs[k], images[k]) : undefined;
        yield { omega: one.lambda.im, solution };
      }
      await pacer.breathe();
    }
  }

  dispose(): void {
    this.subspace.dispose();
    this.loading.symmetric.release(this.sigma);
  }

  private holds({ excess }: Approximation): boolean {
    return this.subspace.whole || norm(excess) <= 1;
  }

  /** Rounding leaves an imaginary part in what is real, and its sign would decide the phase. */
  private tidied(x: Float64Array): Float64Array {
    return this.loading.real ? x.fill(0, x.length / 2) : x;
  }

  private async approximate(): Promise<void> {
    const { subspace, terms } = this;
    const { model, rtol, pacer } = this.loading;
    const [load] = subspace.loads;
    this.projected = await Projected.of(subspace.Q(terms), this.top || 1, pacer);
    const responseAt = this.projected.responseTo(await subspace.projected([load.vector]));
    const sketched = [...subspace.sketchedPencil(terms), subspace.sketchedBasis];
    this.approximations = [];
    for (const omega of this.omegas) {
      const lambda = complex(0, omega);
      const [y] = responseAt(lambda);
      const images = denseImages(sketched, y, subspace.sketch.length);
      const rounding = 8 * Number.EPSILON * sizeAt(model.norms(terms), lambda) * norm(images[3]);
      const excess = scale(1 / Math.max(MARGIN * rtol, rounding), residualOf(images, lambda, load.sketch));
      this.approximations.push({ lambda, y, load, excess });
      if (pacer.due()) await pacer.pause();
    }
  }

  /** Takes the true residual of a scaled x whose images are known, and refines x where rounding has left too much. */
  private async judged(lambda: Complex, first: Float64Array, images: Float64Array[]): Promise<Solution | undefined> {
    const { model, f, weights, rtol } = this.loading;
    const start = weighted(model.scaling, first);
    const multiply = async (x: Float64Array) => {
      const [known] = x === start ? [images] : await model.images(this.terms, [weighted(model.unscaling, x)]);
      return weighted(model.unscaling, polynomial(known, lambda));
    };
    const rhs = new RightHandSide({ multiply, ...measuresOf(this.terms, lambda, weights) }, f, rtol);
    await rhs.advance(start);
    try {
      await refine(rhs, async (r) =>
        weighted(model.scaling, await this.correction(lambda, weighted(model.scaling, r))),
      );
    } catch (error) {
      if (!(error instanceof SymmetricFailure)) throw error;
    }
    if (rhs.ending !== 'converged' && rhs.ending !== 'rounding') return undefined;
    return { x: rhs.best.x, residual: rhs.residual, failure: failureOf(rhs.ending) };
  }

  /** Roughly Q(λ)⁻¹r: the set-up serves the stiff directions, and the subspace the modes near the band. */
  private async correction(lambda: Complex, r: Float64Array): Promise<Float64Array> {
    const { model, symmetric, pacer } = this.loading;
    const d = joined(...(await symmetric.solve(this.sigma, toLanes([r]), pacer)));
    const [images] = await model.images(this.terms, [d]);
    const overshoot = await this.subspace.projected([residualOf(images, lambda, r)]);
    const [excess] = await this.subspace.lift(this.projected.responseTo(overshoot)(lambda));
    axpy(-1, excess, d);
    return this.tidied(d);
  }
}
