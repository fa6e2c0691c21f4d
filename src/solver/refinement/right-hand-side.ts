import { norm } from '../../dense/vector.js';
import { multiplyBy } from '../../sparse/scaling.js';
import { SolverError } from '../../support/error.js';
import type { NullSpace } from '../singular/null-space.js';

/** Why the work on a right-hand side ended, for good or under one plan. */
export type Ending =
  | 'converged'
  | 'max-iterations'
  /** The residual is as small as the rounding of Ax allows. */
  | 'rounding'
  /** A is singular, and all that is left of the residual lies outside its range. */
  | 'inconsistent'
  | 'stagnated'
  | 'breakdown'
  /** The next plan is the better bet. */
  | 'slow'
  | 'too-many-negative'
  | 'aborted';

/** The equations by which an x is judged, in f64. */
export interface Equations {
  multiply(x: Float64Array): Promise<Float64Array>;
  /** What each row of Ax is rounded against: |A||x|, or more where the sum of a long row loses more. */
  magnitudes(x: Float64Array): Float64Array;
  /** The relative error of `multiply`, where that is far above f64's. */
  roundoff?: number;
  /** Ways to equilibrate the rows. The residual must be small under each, so that no huge row hides the others. */
  weights?: readonly Float64Array[];
  /** Rows that fix one unknown each, and how to solve them in place. */
  fixed?: { rows: readonly number[]; solve(x: Float64Array, b: Float64Array): void };
}

/** An x with its true residual r = b − Ax. Both measures are Infinity if anything is not finite. */
export interface Iterate {
  x: Float64Array;
  r: Float64Array;
  /** ‖r‖. */
  norm: number;
  /** The worst of the plain and weighted norms of what can be removed of r, each in units in which b has the size ‖b‖. */
  size: number;
}

const ROUNDOFF = 2 ** -53;
/** A residual within this many rounding errors of Ax is at the rounding level. */
const ROUNDING = 4;
/** A relative residual at the rounding level but above this points to a poor x, not to the limit of f64. */
export const TRUE_ROUNDING = 1e-4;
/** A weighted residual may be this many times the tolerance, so that rows of much the same size cost no iterations. */
const SLACK = 2;
/** A part of b outside the range counts as such from this many rounding errors on: null vectors have errors too. */
const BEYOND_DOUBT = 1000;

function weightedNorm(weights: Float64Array, v: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < v.length; i++) squares += weights[i] * v[i] * (weights[i] * v[i]);
  return squares > 1e-250 && squares < 1e250 ? Math.sqrt(squares) : norm(multiplyBy(weights, v.slice()));
}

/** The endings for which a singular A may be to blame. */
const SUSPECT = new Set<Ending | undefined>(['rounding', 'stagnated', 'breakdown', 'slow']);

/**
 * A b with its best x so far, and the one owner of its ending. That changes in three ways: `end` gives one, `reopen`
 * takes it back, and `evaluate` alone makes it `converged`, which is final.
 */
export class RightHandSide {
  readonly normB: number;
  readonly target: number;
  best: Iterate;
  private state?: Ending;
  /** The plain norm, then the weighted ones. */
  private readonly norms: ((v: Float64Array) => number)[] = [norm];
  private levels?: { of: Float64Array; values: number[] };
  private nullSpace?: NullSpace;
  private nullity = 0;

  constructor(
    private readonly equations: Equations,
    readonly b: Float64Array,
    rtol: number,
    atol = 0,
  ) {
    const normB = norm(b);
    if (!Number.isFinite(normB)) throw new SolverError('invalid-vector', 'The norm of b overflows; scale b down.');
    this.normB = normB;
    for (const weights of equations.weights ?? []) this.addNorm(weights, SLACK * weightedNorm(weights, b));
    this.target = Math.max(rtol * normB, atol);
    this.best = { x: new Float64Array(b.length), r: b, norm: normB, size: normB };
    if (normB <= this.target) this.state = 'converged';
  }

  get roundoff(): number | undefined {
    return this.equations.roundoff;
  }

  get ending(): Ending | undefined {
    return this.state;
  }

  get converged(): boolean {
    return this.state === 'converged';
  }

  get mayBeSingular(): boolean {
    return SUSPECT.has(this.state);
  }

  /** Ends the work, unless it has ended already: the first reason stands. */
  end(reason: Exclude<Ending, 'converged'>): void {
    this.state ??= reason;
  }

  /** Takes the work up again, for another plan or a better reason to end it. */
  reopen(): this {
    if (!this.converged) this.state = undefined;
    return this;
  }

  get residual(): number {
    return this.best.norm / (this.normB || 1);
  }

  /** The best iterate's relative residual in the worst of the norms. */
  get error(): number {
    return this.best.size / (this.normB || 1);
  }

  /** How many times the rounding error of Ax the best residual is, in the norms in which it misses the target. */
  get aboveRounding(): number {
    if (this.best.r === this.b) return Infinity;
    const rest = this.nullSpace?.reachable(this.best.r) ?? this.best.r;
    const levels = this.roundingLevels(this.best.x);
    return Math.max(...this.norms.map((of, k) => (of(rest) > this.target ? of(rest) / levels[k] : 0)));
  }

  get atRoundingLevel(): boolean {
    return this.aboveRounding <= ROUNDING;
  }

  /** Starts from x0, unless 0 is the exact answer or the nearer guess. */
  async guess(x0?: Float64Array): Promise<void> {
    if (this.normB === 0) return;
    if (!this.converged) await this.judgeAsEliminated();
    if (x0) await this.evaluate(x0);
  }

  /** The iterate from which to refine: the best, with its fixed rows solved and nothing of the null space in it. */
  async start(nullSpace?: NullSpace): Promise<Iterate> {
    const { best, b } = this;
    if (this.converged) return best;
    if (nullSpace && nullSpace.dimension > this.nullity) {
      [this.nullSpace, this.nullity] = [nullSpace, nullSpace.dimension];
      // A huge x may have had a smaller residual by the chance of rounding.
      this.best = { ...best, size: Infinity };
      await this.evaluate(new Float64Array(b.length));
      await this.advance(best.x.slice());
    }
    return this.equations.fixed && !this.ending ? this.advance(this.best.x.slice()) : this.best;
  }

  /** Evaluates the x that a correction has led to, once it is shortened and its fixed rows are solved. It takes x. */
  advance(corrected: Float64Array): Promise<Iterate> {
    const x = this.nullSpace?.shortest(corrected) ?? corrected;
    this.equations.fixed?.solve(x, this.b);
    return this.evaluate(x);
  }

  /** Takes x as the best iterate, even if its residual is larger, unless that is not finite. */
  async replace(x: Float64Array): Promise<void> {
    const iterate = await this.evaluate(x);
    if (!this.converged && iterate.size < Infinity) this.best = iterate;
  }

  /** What a correction can remove of a residual: not the rounding errors of fixed rows, nor what is outside the range. */
  correctable({ r }: Iterate): Float64Array {
    const { fixed } = this.equations;
    const rest = fixed ? r.slice() : r;
    for (const i of fixed?.rows ?? []) if (Math.abs(r[i]) <= ROUNDING * ROUNDOFF * Math.abs(this.b[i])) rest[i] = 0;
    return this.nullSpace?.reachable(rest) ?? rest;
  }

  /** Ends the work, since no correction can gain more. */
  exhaust(): void {
    if (this.ending) return;
    const { x, r } = this.best;
    const rest = this.nullSpace?.reachable(r) ?? r;
    const outside = r.map((entry, i) => entry - rest[i]);
    const isOutside = (level: number, k: number) =>
      this.norms[k](outside) > Math.max(this.target / 2, BEYOND_DOUBT * level);
    this.end(this.nullSpace && this.roundingLevels(x).some(isOutside) ? 'inconsistent' : 'rounding');
  }

  private addNorm(weights: Float64Array, ofB: number): void {
    if (ofB > 0 && ofB < Infinity) this.norms.push((v) => (weightedNorm(weights, v) / ofB) * this.normB);
  }

  /** With fixed rows, also asks what the system without them would: a small residual beside the load that they leave. */
  private async judgeAsEliminated(): Promise<void> {
    const { fixed, weights = [] } = this.equations;
    if (!fixed || weights.length === 0) return;
    const { b } = this;
    const x = new Float64Array(b.length);
    fixed.solve(x, b);
    const load = await this.residualAt(x);
    for (const all of weights) {
      const free = all.slice();
      for (const i of fixed.rows) free[i] = 0;
      this.addNorm(free, Math.max(weightedNorm(free, load), weightedNorm(free, b)));
    }
    this.best.size = Math.max(...this.norms.map((of) => of(b)));
  }

  private async residualAt(x: Float64Array): Promise<Float64Array> {
    const { b } = this;
    const r = await this.equations.multiply(x);
    for (let i = 0; i < r.length; i++) r[i] = b[i] - r[i];
    return r;
  }

  /** The true residual of x, which becomes the best iterate if it is. */
  private async evaluate(x: Float64Array): Promise<Iterate> {
    const { target, norms, nullSpace } = this;
    const r = await this.residualAt(x);
    const sizes = norms.map((of) => of(r));
    if (!Number.isFinite(sizes[0] + norm(x))) return { x, r, norm: Infinity, size: Infinity };
    const rest = nullSpace?.reachable(r);
    const iterate = { x, r, norm: sizes[0], size: Math.max(...(rest ? norms.map((of) => of(rest)) : sizes)) };
    const atRounding = (size: number, k: number) =>
      k > 0 && !this.roundoff && size <= TRUE_ROUNDING * this.normB && size <= ROUNDING * this.roundingLevels(x)[k];
    const converged = sizes.every((size, k) => size <= target || atRounding(size, k));
    if (converged || (!this.converged && iterate.size < this.best.size)) this.best = iterate;
    if (converged) this.state = 'converged';
    else if (nullSpace && this.best.size <= target / 4) this.exhaust();
    return iterate;
  }

  /** About the smallest residual that f64 can show near x, in each norm. */
  private roundingLevels(x: Float64Array): number[] {
    if (this.levels?.of !== x) {
      const magnitudes = this.equations.magnitudes(x);
      this.levels = { of: x, values: this.norms.map((of) => (this.roundoff ?? ROUNDOFF) * of(magnitudes)) };
    }
    return this.levels.values;
  }
}
