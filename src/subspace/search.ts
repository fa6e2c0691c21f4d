// Block Davidson with thick restarts (Zhou and Saad, "A Chebyshev–Davidson algorithm", 2007).
import type { Backend, Operator } from '../backend/backend.js';
import type { Factor } from '../factor/factor.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { Filter } from './filter.js';
import { SearchSpace } from './space.js';
import { SURVEY_STEPS, type Survey, survey } from './survey.js';

export interface SearchRequest {
  /** In f64 or double-single. */
  backend: Backend;
  /** A, symmetric, with entries of order 1 or less. */
  operator: Operator;
  /** Absent when A is known only by its products. */
  matrix?: CsrMatrix;
  /** An approximation of A⁻¹, which may be indefinite. */
  preconditioner?: Operator;
  /** The factor of A behind `preconditioner`. */
  factor?: Factor;
  /** Vectors to start from, in any number and of any quality. */
  start?: Float64Array[];
  /** A pair has converged when ‖Ax − θx‖ ≤ tolerance·|θ|, or is lost in rounding. The default suits deflation. */
  tolerance?: number;
  /** With more negative eigenvalues than this, or than fit into `maxBytes`, the search ends with `tooMany`. */
  maxCount: number;
  maxBytes: number;
  pacer: Pacer;
  onProgress?: () => void;
}

export interface SearchResult {
  /** Ritz values, ascending: the negative ones, then the small positive ones that have roughly converged. */
  values: number[];
  /** Their orthonormal Ritz vectors. */
  vectors: Float64Array[];
  /** How many values are negative beyond rounding. With `tooMany` there are no values, and this is a low estimate. */
  negativeCount: number;
  /** Whether the count is proved, by a complete factor or by a search of the whole space. */
  certain: boolean;
  /** False if the search stalled. The negative values are still upper bounds on as many eigenvalues. */
  converged: boolean;
  tooMany: boolean;
  /** Applications of A or of a preconditioner, a block of lanes counting once. */
  products: number;
}

const DEFAULT_TOLERANCE = 0.05;
/** Up to this size the space is the whole space. */
const SMALL = 48;
/** Steps without progress after which the search gives up. */
const PATIENCE = 60;

const range = (length: number) => Array.from({ length }, (_, i) => i);

function unit(n: number, i: number): Float64Array {
  const e = new Float64Array(n);
  e[i] = 1;
  return e;
}

class Search {
  private readonly lanes: number;
  private readonly filter: Filter;
  private readonly tolerance: number;
  /** Residuals below this are rounding errors. */
  private readonly noise: number;
  /** How many Ritz pairs were kept, and how many of them were negative, when random vectors last came in. */
  private round = { kept: 0, negatives: 0 };
  /** The latest residual norm of each Ritz pair, by its place; and the step at which it passed the test. */
  private residuals: number[] = [];
  private passed: (number | undefined)[] = [];
  private step = 0;

  constructor(
    private readonly request: SearchRequest,
    private readonly space: SearchSpace,
    spectrum: Survey,
  ) {
    this.lanes = space.work.lanes;
    this.filter = new Filter(space, spectrum);
    this.tolerance = request.tolerance ?? DEFAULT_TOLERANCE;
    this.noise = Math.max(1e-13, 8 * request.backend.epsilon) * Math.max(-spectrum.low, spectrum.high);
  }

  private get negatives(): number {
    return this.space.values.filter((value) => value < -this.noise / 16).length;
  }

  /** The pairs that must converge: the negative ones, and the next as evidence that no more are to come. */
  private get wanted(): number {
    return Math.max(this.negatives, this.round.kept) + 1;
  }

  private get whole(): boolean {
    return this.space.size === this.request.backend.n;
  }

  async run(): Promise<SearchResult> {
    const { space, request, lanes } = this;
    const { n } = request.backend;
    await this.seed(n <= SMALL ? range(n).map((i) => unit(n, i)) : (request.start ?? []));
    if (!this.whole) await this.beginRound(this.negatives);
    let best = { count: 0, residual: Infinity, step: 0 };
    for (; ; this.step++) {
      request.onProgress?.();
      if (this.negatives > request.maxCount) return tooMany(this.negatives, space.products);
      if (this.whole) return this.finish(true);
      const targets = await this.findTargets();
      if (!targets) {
        // A block Krylov space holds at most as many copies of one eigenvalue as it has lanes.
        if (this.negatives - this.round.negatives < lanes) return this.finish(true);
        await this.beginRound(this.wanted);
        continue;
      }
      const residual = this.residuals[targets[0]];
      const count = targets[0] + this.negatives;
      if (count > best.count || residual < best.residual / 2)
        best = { count: Math.max(count, best.count), residual, step: this.step };
      if (this.step > best.step + PATIENCE) return this.finish(false);
      this.filter.adapt(this.wanted);
      await this.filter.apply();
      await this.grow();
    }
  }

  private async seed(vectors: Float64Array[]): Promise<void> {
    const { space, lanes } = this;
    for (let j = 0; j < vectors.length; j += lanes) {
      const block = vectors.slice(j, j + lanes);
      space.work.write(space.x, block);
      await space.extend(block.length);
    }
    space.rayleighRitz();
  }

  /** Keeps only the first Ritz vectors, and looks afresh for what they lack. */
  private async beginRound(keep: number): Promise<void> {
    const { space } = this;
    let kept = keep;
    while (this.passed[kept] !== undefined) kept++;
    this.round = { kept, negatives: this.negatives };
    if (space.size > kept) await space.restart(kept);
    space.randomise(space.x);
    await this.filter.apply();
    await space.extend();
    space.rayleighRitz();
  }

  /** Adds the block in x to the space, after making room. */
  private async grow(): Promise<void> {
    const { space, lanes } = this;
    await space.extend();
    space.rayleighRitz();
    const keep = this.wanted + 2 * lanes;
    if (space.size < keep + 20) return;
    await space.restart(keep);
    space.rayleighRitz();
  }

  /** Puts the Ritz vectors at some places into x and their residuals into y, and notes the norms. */
  private async measure(places: number[]): Promise<void> {
    const { space } = this;
    const { work, x, y } = space;
    space.form(places.map((i) => space.coordinates[i]));
    await space.multiply(x, y);
    work.set(
      'theta',
      range(this.lanes).map((lane) => space.values[places[lane]] ?? 0),
    );
    work.combine(y, [1, y], ['-theta', x]);
    work.dot('rr', y, y);
    const states = await work.snapshot();
    places.forEach((i, lane) => {
      this.residuals[i] = Math.sqrt(states[lane].scalar('rr'));
    });
  }

  private within(i: number, tolerance: number): boolean {
    return this.residuals[i] <= Math.max(this.noise, tolerance * Math.abs(this.space.values[i]));
  }

  /** The first pairs that have not converged, as `measure` leaves them; nothing if all that are wanted have. */
  private async findTargets(): Promise<number[] | undefined> {
    const { passed, step, wanted, negatives } = this;
    const { size } = this.space;
    const tolerance = (i: number) =>
      i < negatives ? this.tolerance : Math.min(DEFAULT_TOLERANCE, Math.sqrt(this.tolerance));
    for (;;) {
      const places = range(size)
        .filter((i) => passed[i] === undefined)
        .slice(0, this.lanes);
      if (places[0] < wanted) {
        await this.measure(places);
        const good = places.filter((i) => this.within(i, tolerance(i)));
        if (good.length === 0) return places;
        for (const i of good) passed[i] = step;
      } else if (passed.some((when) => when !== undefined && when < step)) {
        // New values have moved the others to new places since, so all are tested again.
        passed.fill(undefined);
      } else {
        if (size >= wanted) return undefined;
        passed[size - 1] = undefined;
        await this.measure([size - 1]);
        return [size - 1];
      }
    }
  }

  private async finish(converged: boolean): Promise<SearchResult> {
    const { space, lanes, negatives } = this;
    const vectors: Float64Array[] = [];
    const useful = (i: number) => i < negatives || (space.values[i] > this.noise && this.within(i, 0.3));
    const end = Math.min(space.size, negatives + 2 * lanes);
    for (let first = 0; first < end && vectors.length === first; first += lanes) {
      const places = range(Math.min(lanes, end - first)).map((lane) => first + lane);
      if (first + lanes > negatives) await this.measure(places);
      else space.form(places.map((i) => space.coordinates[i]));
      const block = await space.work.read(space.x);
      for (const i of places) if (vectors.length === i && useful(i)) vectors.push(block[i - first]);
      await space.pacer.breathe();
    }
    return {
      values: space.values.slice(0, vectors.length),
      vectors,
      negativeCount: negatives,
      certain: this.whole && !(space.values[negatives] <= this.noise / 16),
      converged,
      tooMany: false,
      products: space.products,
    };
  }
}

function tooMany(negativeCount: number, products: number): SearchResult {
  return { values: [], vectors: [], negativeCount, certain: false, converged: false, tooMany: true, products };
}

/** Finds all negative eigenpairs of a symmetric operator, without being told how many there are. */
export async function findNegativeSubspace(request: SearchRequest): Promise<SearchResult> {
  const { backend, operator, pacer } = request;
  if (backend.n === 0) return { ...tooMany(0, 0), certain: true, converged: true, tooMany: false };
  const spectrum = await survey(backend, operator, pacer);
  const atLeast = Math.round(spectrum.negatives - 6 * Math.sqrt(spectrum.negatives));
  if (atLeast > request.maxCount) return tooMany(atLeast, SURVEY_STEPS);
  const space = new SearchSpace(backend, operator, pacer);
  space.products = SURVEY_STEPS;
  try {
    return await new Search(request, space, spectrum).run();
  } finally {
    space.dispose();
  }
}
