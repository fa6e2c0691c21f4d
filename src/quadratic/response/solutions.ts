// The solutions at many points, each by the cheaper way: a subspace that they share, or a shifted solve of their own.

import { SUBSPACE_TRIAL } from '../../support/heuristics.js';
import type { Solution } from '../equations.js';
import { type Evaluator, evaluatorOf, type MatrixPolynomial, polynomialAt } from '../polynomial.js';
import type { Prices } from '../prices.js';
import type { ComplexFactors } from '../shifted/factored.js';
import { SymmetricSolvers } from '../shifted/symmetric.js';
import { ShiftedSystem } from '../shifted/system.js';
import { Trial } from '../trial.js';
import { Band, drowns, type Loading, type Point } from './band.js';

export class PointSolver {
  /** For the shifted solves without a factor, in the model's own units. */
  private readonly symmetric: SymmetricSolvers;
  private polynomial?: MatrixPolynomial;
  private evaluate?: Evaluator;

  /** With a `lossFactor` η, K stands for (1 + iη)K, which a real subspace cannot take. */
  constructor(
    private readonly loading: Loading,
    private readonly factors: ComplexFactors,
    private readonly lossFactor = 0,
  ) {
    const { model, symmetric } = loading;
    this.symmetric = new SymmetricSolvers(model.unscaled, symmetric.options, undefined, symmetric.counts);
  }

  /** The solutions for each load, a point at a time. `onRound` is told a share of all the work. */
  async *solutionsAt(points: Point[], onRound: (done: number) => void): AsyncGenerator<Solution[]> {
    const { loading, factors } = this;
    const { loads, symmetric, pacer } = loading;
    const share = (prices: Prices) => SUBSPACE_TRIAL.share.response * points.length * prices.ofResponse(loads.length);
    const isHopeless = factors.prices && factors.prices.leastFor(points.length * loads.length) > share(factors.prices);
    const trial = new Trial(factors, symmetric.counts, pacer);
    trial.isOver = (isHopeless && factors.headStart === 0) || this.lossFactor > 0 || drowns(loading);
    let [next, spared] = [0, 0];
    const mayGoOn = (size: number, tried: number, held: number) =>
      trial.book(
        { size, approximations: tried * loads.length },
        (prices) => share(prices) + (spared + held) * prices.savingOf(loads.length),
      );
    for (let width = points.length; !trial.isOver && next < points.length; ) {
      const some = points.slice(next, next + width);
      const band = new Band(some, loading);
      try {
        const held = await band.settle((done) => onRound((next + (done * some.length) / 2) / points.length), mayGoOn);
        // Where only a part was reached, the band was too wide.
        if (!trial.isOver && held > 0 && held < some.length && some.length > 2) {
          width = Math.ceil(some.length / 2);
          continue;
        }
        for await (const { point, solutions } of band.solutions()) yield solutions ?? (await this.alone(point));
        [next, spared] = [next + some.length, spared + held];
      } finally {
        band.dispose();
      }
    }
    for (const point of points.slice(next)) yield await this.alone(point);
  }

  /** By a complex factor, or where there can be none by iterations with a real set-up of its own. */
  private async alone({ lambda, rtol }: Point): Promise<Solution[]> {
    const { model, loads, pacer } = this.loading;
    this.polynomial ??= await polynomialAt(model.unscaled, 1, pacer);
    this.evaluate ??= await evaluatorOf(this.polynomial, pacer);
    const Q = this.evaluate(lambda, this.lossFactor);
    const exact = await this.factors.correctorFor(Q, pacer);
    const system = new ShiftedSystem(this.polynomial, lambda, Q, 'reduced', this.symmetric, exact);
    const solutions: Solution[] = [];
    try {
      for (const f of loads) solutions.push(await system.solve(f, rtol, pacer));
      await pacer.breathe();
      return solutions;
    } finally {
      this.symmetric.dispose();
    }
  }
}
