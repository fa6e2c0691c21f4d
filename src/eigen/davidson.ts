// Block Davidson with thick restarts (Zhou and Saad, "A Chebyshev–Davidson algorithm", 2007). The space grows by a
// polynomial in A, until complete factors promise to be cheaper.

import { ANALYSIS_PAYS, WHOLE_SPACE } from '../support/heuristics.js';
import { inBlocks } from '../support/slices.js';
import { range } from './basis.js';
import { Convergence } from './convergence.js';
import { Filter } from './filter.js';
import { GRADED } from './pencil.js';
import { noiseOf, ROUGH_TOLERANCE, type SearchRequest, type SearchResult, tooMany } from './search-types.js';
import { SearchSpace } from './space.js';
import { BOUNDING_STEPS, boundSpectrum, type SpectrumBounds } from './spectrum-bounds.js';

/** How many steps the space grows between restarts. */
const ROOM = 5;
/** Steps without progress after which the search gives up. */
const MAX_IDLE = 60;

/** The same search by complete factors, which gives nothing if they do not fit. */
type ByFactors = () => Promise<SearchResult | undefined>;

const identityColumns = (n: number) => range(n).map((i) => new Float64Array(n).fill(1, i, i + 1));

class Davidson {
  private readonly n: number;
  private readonly lanes: number;
  private readonly filter: Filter;
  private readonly convergence: Convergence;
  /** Residuals below this are rounding errors, and so are values below a sixteenth of it. */
  private readonly noise: number;
  /** How many Ritz pairs were kept, and how many of them were negative, when random vectors last came in. */
  private round?: { kept: number; negatives: number };
  /** The best state so far, and the steps taken since. */
  private progress = { score: 0, residual: Infinity, idle: 0 };
  /** The work so far, in the time that a product takes for one entry of A. */
  private spent = 0;

  constructor(
    private readonly request: SearchRequest,
    private readonly space: SearchSpace,
    spectrum: SpectrumBounds,
    private byFactors?: ByFactors,
  ) {
    this.n = request.backend.n;
    this.lanes = space.work.lanes;
    this.filter = new Filter(space, spectrum);
    this.convergence = new Convergence(space);
    this.noise = noiseOf(request.backend) * Math.max(-spectrum.low, spectrum.high);
  }

  private get negatives(): number {
    return this.space.values.filter((value) => value < -this.noise / 16).length;
  }

  /** How many pairs must converge. One more is the evidence that no negative one is to come. */
  private get wanted(): number {
    return this.round ? Math.max(this.negatives, this.round.kept) + 1 : this.negatives;
  }

  private get stalled(): boolean {
    return this.progress.idle > MAX_IDLE;
  }

  private get productCost(): number {
    return (this.request.pencil?.A.values.length ?? 0) + 4 * this.n;
  }

  async run(): Promise<SearchResult> {
    const { space, request, convergence } = this;
    await space.seed(this.n <= WHOLE_SPACE.always ? identityColumns(this.n) : (request.start ?? []));
    for (;;) {
      request.onProgress?.(this.negatives);
      if (await this.factorsPay()) {
        const result = await this.byFactors?.();
        if (result) return { ...result, products: result.products + space.products };
        this.byFactors = undefined;
      }
      if (this.negatives > request.maxCount) return tooMany(this.negatives, space.products);
      if (space.size === this.n) return this.finish(true);
      if (this.stalled) {
        if (this.n > WHOLE_SPACE.afterStall) return this.finish(false);
        await space.restart(0);
        await space.seed(identityColumns(this.n));
        continue;
      }
      const targets = await convergence.findTargets(this.wanted, (place) => this.passes(place));
      if (targets.length > 0) await this.improve(targets);
      else if (this.isComplete()) return this.finish(true);
      else await this.beginRound();
    }
  }

  /** A positive pair need not converge once it is clear that it will stay positive. */
  private passes(place: number): boolean {
    if (this.convergence.residuals[place] <= this.limit(place)) return true;
    return this.filter.wouldHaveFound(this.space.values[place], this.n);
  }

  /** The residual norm at which a pair has converged. */
  private limit(place: number): number {
    const { values } = this.space;
    const { tolerance = ROUGH_TOLERANCE } = this.request;
    const theta = values[place];
    if (theta < 0) return Math.max(this.noise, -tolerance * theta);
    // A missed eigenvector is as strong in a random vector as one other, so it hides better beside a cluster.
    const alone = values[place + this.lanes - 1] > 1.2 * theta;
    return Math.max(
      this.noise,
      theta * Math.min(Math.sqrt(tolerance), ROUGH_TOLERANCE / (alone ? 1 : Math.sqrt(this.n))),
    );
  }

  /** A block Krylov space holds at most one copy of an eigenvalue for each lane, so the last round must find fewer. */
  private isComplete(): boolean {
    const { round } = this;
    return this.space.size >= this.wanted && round !== undefined && this.negatives - round.negatives < this.lanes;
  }

  /** Keeps only the converged pairs, and looks afresh for what they lack. */
  private async beginRound(): Promise<void> {
    const { space, negatives } = this;
    const { convergence } = this;
    let kept = negatives;
    while (convergence.hasPassed(kept) && convergence.residuals[kept] <= this.limit(kept)) kept++;
    convergence.reopen(kept);
    this.progress = { score: 0, residual: Infinity, idle: 0 };
    this.round = { kept, negatives };
    if (space.size > kept) await space.restart(kept);
    space.randomise(space.x);
    this.filter.forget();
    await this.filter.apply(3.5);
    await space.extend();
    await space.rayleighRitz();
  }

  /** Whether a factor is needed, or costs less than the polynomial has so far or promises to. */
  private async factorsPay(): Promise<boolean> {
    const { request, productCost } = this;
    const { pencil, pacer } = request;
    if (!pencil || !this.byFactors) return false;
    if (this.space.size === this.n && !pencil.graded) return false;
    if (pencil.hasFactor) return true;
    const needed = request.certify || this.stalled || pencil.graded;
    const budget = needed ? Infinity : Math.max(this.spent, 16 * this.filter.degree * productCost);
    if (productCost > ANALYSIS_PAYS.entries && budget < ANALYSIS_PAYS.products * productCost) return false;
    const { entries, flops } = await pencil.analysis(pacer);
    return flops / 4 + 30 * entries <= budget && pencil.factorFits(pacer);
  }

  /** One Davidson step from the pairs that `findTargets` left in the space's x and y. */
  private async improve(targets: number[]): Promise<void> {
    const { space, filter, lanes, wanted } = this;
    const previous = targets.map((i) => space.coordinates[i]);
    this.noteProgress(targets[0]);
    filter.adapt(wanted, this.progress.idle > 2);
    // The dense eigenproblem costs size³, so a large space takes several Krylov steps for each.
    const cost = filter.degree * this.productCost + 6 * this.n * space.size;
    const blocks = 1 + Math.floor(Math.min(wanted / (6 * lanes), (8 * space.size ** 3) / cost));
    for (let block = 0; block < blocks; block++) {
      await filter.apply();
      await space.extend();
    }
    await space.rayleighRitz();
    this.spent += blocks * cost + 8 * space.size ** 3;
    const keep = this.wanted + 2 * lanes;
    if (space.size < keep + (ROOM + blocks - 1) * lanes || space.size === this.n) return;
    await space.restart(keep, previous);
  }

  private noteProgress(lead: number): void {
    const { progress } = this;
    const score = lead + this.negatives;
    const residual = this.convergence.residuals[lead];
    if (score > progress.score || residual < progress.residual / 2) {
      this.progress = { score: Math.max(score, progress.score), residual, idle: 0 };
    } else progress.idle++;
  }

  private async finish(finished: boolean): Promise<SearchResult> {
    const { space, lanes, negatives, convergence, noise } = this;
    const { values } = space;
    const positive = range(Math.min(2 * lanes, space.size - negatives), negatives);
    for (const places of inBlocks(positive, lanes)) await convergence.measure(places);
    const rough = positive.find((i) => values[i] <= noise || convergence.residuals[i] > 0.3 * values[i]);
    const vectors = await space.ritzVectors(rough ?? negatives + positive.length);
    const nearlySingular = values[negatives] <= noise / 16;
    return {
      values: values.slice(0, vectors.length),
      vectors,
      negativeCount: negatives,
      certain: space.size === this.n && !nearlySingular,
      nearlySingular,
      noise,
      // Beside a huge row, what looks like rounding may be a true eigenvalue.
      converged: finished && !(this.request.pencil?.graded && values.some((value) => Math.abs(value) < GRADED * noise)),
      tooMany: false,
      products: space.products,
    };
  }
}

export async function chebyshevDavidson(
  request: SearchRequest & { lanes: number },
  byFactors?: ByFactors,
): Promise<SearchResult> {
  const { backend, operator, lanes, pacer } = request;
  const spectrum = await boundSpectrum(backend, operator, pacer);
  const atLeast = Math.round(spectrum.negatives - 6 * Math.sqrt(spectrum.negatives));
  if (atLeast > request.maxCount) return tooMany(atLeast, BOUNDING_STEPS);
  const space = new SearchSpace({ backend, A: operator }, lanes, pacer);
  space.products = BOUNDING_STEPS;
  try {
    return await new Davidson(request, space, spectrum, byFactors).run();
  } finally {
    space.dispose();
  }
}
