// The responses at some points, from one real subspace that is grown from their residuals with one set-up.

import { abs, joined, parts, polynomial, toLanes, weighted } from '../../dense/complex.js';
import { axpy, maxNorm, norm, scale } from '../../dense/vector.js';
import { refine } from '../../solver/refinement/refinement.js';
import { RightHandSide } from '../../solver/refinement/right-hand-side.js';
import type { Pacer } from '../../support/pacer.js';
import { sizeAt } from '../eigenpair.js';
import { jointWeights, measuresOf, type Solution, solutionOf } from '../equations.js';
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

/** Where Q(λ)x = f is to be solved, and how well. */
export interface Point {
  lambda: Complex;
  rtol: number;
}

/** A structure under some loads. */
export interface Loading {
  model: ScaledModel;
  /** For the scaled unknowns. */
  symmetric: SymmetricSolvers;
  loads: Float64Array[];
  /** They equilibrate the rows. */
  weights: Float64Array;
  rtol: number;
  pacer: Pacer;
}

/**
 * Whether the load on a few huge rows, such as a motion that a penalty prescribes, is so large that its rounding errors
 * would drown the other rows in a projection.
 */
export function drowns({ model, weights, loads, rtol }: Loading): boolean {
  return loads.some((f) => {
    const sorted = weighted(model.unscaling, jointWeights(weights, f)).sort();
    return Number.EPSILON * norm(weighted(model.scaling, f)) * sorted[sorted.length >> 1] > Math.max(rtol, 1e-12);
  });
}

/** The σ in the middle of −λ²: by ratio where all are negative, since those of real λ may lie decades apart. */
function sigmaFor(points: Point[]): number {
  const squares = points.map(({ lambda: { re, im } }) => im * im - re * re);
  const [low, high] = [Math.min, Math.max].map((pick) => squares.reduce((a, b) => pick(a, b)));
  return high < 0 ? -Math.sqrt(-low) * Math.sqrt(-high) : (low + high) / 2;
}

export class Band {
  private readonly subspace: Subspace;
  private readonly terms: Term[];
  private readonly sigma: number;
  /** The length of each load, in which the sketch measures its residuals. */
  private readonly lengths: number[];
  private projected!: Projected;
  /** For each point, one for each load. */
  private approximations: Approximation[][] = [];

  constructor(
    private readonly points: Point[],
    private readonly loading: Loading,
  ) {
    const { model, symmetric, weights, loads } = loading;
    this.lengths = loads.map((f) => norm(f) || 1);
    const each = loads.map((f, k) => scale(this.lengths[k], jointWeights(weights, f)));
    const strictest = each.reduce((most, own) => most.map((weight, i) => Math.max(weight, own[i])));
    const sketch = new Sketch(weighted(model.unscaling, strictest));
    this.subspace = new Subspace(model, sketch, capacityFor(model.backend.n, symmetric.options.memoryBudget));
    for (const f of loads) this.subspace.addLoad(weighted(model.scaling, f));
    this.terms = termsAt(model.unscaled);
    this.sigma = sigmaFor(points);
  }

  /** Grows the subspace until it holds every solution, can grow no more, or `mayGoOn` says no. Returns the points that it holds. */
  async settle(
    onRound: (done: number) => void,
    mayGoOn: (size: number, tried: number, held: number) => Promise<boolean>,
  ): Promise<number> {
    const { symmetric, pacer } = this.loading;
    const growth = new Growth(this.subspace, this.terms, { symmetric, sigma: this.sigma, onRound, pacer });
    for (;;) {
      await this.approximate();
      const held = this.approximations.filter((cases) => this.holds(cases)).length;
      if (held === this.points.length || !(await mayGoOn(this.subspace.size, this.points.length, held))) return held;
      if (!(await growth.round(this.approximations.flat()))) return held;
    }
  }

  /** The solutions at each point, judged in the full model, or none where the subspace does not lead to them. */
  async *solutions(): AsyncGenerator<{ point: Point; solutions?: Solution[] }> {
    const { model, loads, pacer } = this.loading;
    const atOnce = model.space.lanes / 2;
    for (const places of runsOf([...this.points.keys()], Math.ceil(atOnce / loads.length))) {
      const wanted = places
        .filter((j) => this.holds(this.approximations[j]))
        .flatMap((j) => loads.map((_, k) => ({ j, k })));
      const found = new Map(places.map((j): [number, Solution[]] => [j, []]));
      for (const run of runsOf(wanted, atOnce)) {
        const lifted = await this.subspace.lift(run.map(({ j, k }) => this.approximations[j][k].y));
        const xs = run.map(({ j, k }, lane) => this.tidied(lifted[lane], this.points[j], loads[k]));
        const images = await model.images(this.terms, xs);
        for (const [lane, { j, k }] of run.entries()) {
          const solution = await this.judged(this.points[j], loads[k], xs[lane], images[lane]);
          if (solution) found.get(j)?.push(solution);
        }
        await pacer.breathe();
      }
      for (const [j, all] of found)
        yield { point: this.points[j], solutions: all.length === loads.length ? all : undefined };
    }
  }

  dispose(): void {
    this.subspace.dispose();
    this.loading.symmetric.release(this.sigma);
  }

  private holds(cases: Approximation[]): boolean {
    return this.subspace.whole || cases.every(({ excess }) => norm(excess) <= 1);
  }

  /** Rounding leaves an imaginary part in what is real, and its sign would decide the phase. */
  private tidied(x: Float64Array, { lambda }: Point, f: Float64Array): Float64Array {
    const isReal = lambda.im === 0 || (lambda.re === 0 && !this.loading.model.unscaled.DM);
    return isReal && maxNorm(parts(f).im) === 0 ? x.fill(0, x.length / 2) : x;
  }

  private async approximate(): Promise<void> {
    const { subspace, terms, points } = this;
    const { model, pacer } = this.loading;
    const top = points.reduce((most, { lambda }) => Math.max(most, abs(lambda)), 0);
    this.projected = await Projected.of(subspace.Q(terms), top || 1, pacer);
    const responseAt = this.projected.responseTo(await subspace.projected(subspace.loads.map(({ vector }) => vector)));
    const sketched = [...subspace.sketchedPencil(terms), subspace.sketchedBasis];
    this.approximations = [];
    for (const { lambda, rtol } of points) {
      const cases = responseAt(lambda).map((y, k) => {
        const load = subspace.loads[k];
        const images = denseImages(sketched, y, subspace.sketch.length);
        const rounding = 8 * Number.EPSILON * sizeAt(model.norms(terms), lambda) * norm(images[3]);
        const tolerance = Math.max(MARGIN * rtol * this.lengths[k], rounding);
        return { lambda, y, load, excess: scale(1 / tolerance, residualOf(images, lambda, load.sketch)) };
      });
      this.approximations.push(cases);
      if (pacer.due()) await pacer.pause();
    }
  }

  /** Takes the true residual of a scaled x whose images are known, and refines x where rounding has left too much. */
  private async judged(
    point: Point,
    f: Float64Array,
    first: Float64Array,
    images: Float64Array[],
  ): Promise<Solution | undefined> {
    const { model, weights } = this.loading;
    const { lambda, rtol } = point;
    const start = weighted(model.scaling, first);
    const multiply = async (x: Float64Array) => {
      const [known] = x === start ? [images] : await model.images(this.terms, [weighted(model.unscaling, x)]);
      return weighted(model.unscaling, polynomial(known, lambda));
    };
    const rhs = new RightHandSide({ multiply, ...measuresOf(this.terms, lambda, weights) }, f, rtol);
    await rhs.advance(start);
    try {
      await refine(rhs, async (r) => {
        const d = await this.correction(lambda, weighted(model.scaling, r));
        return weighted(model.scaling, this.tidied(d, point, f));
      });
    } catch (error) {
      if (!(error instanceof SymmetricFailure)) throw error;
    }
    return rhs.ending === 'converged' || rhs.ending === 'rounding' ? solutionOf(rhs) : undefined;
  }

  /** Roughly Q(λ)⁻¹r: the set-up serves the stiff directions, and the subspace the modes near the band. */
  private async correction(lambda: Complex, r: Float64Array): Promise<Float64Array> {
    const { model, symmetric, pacer } = this.loading;
    const d = joined(...(await symmetric.solve(this.sigma, toLanes([r]), pacer)));
    const [images] = await model.images(this.terms, [d]);
    const overshoot = await this.subspace.projected([residualOf(images, lambda, r)]);
    const [excess] = await this.subspace.lift(this.projected.responseTo(overshoot)(lambda));
    axpy(-1, excess, d);
    return d;
  }
}
