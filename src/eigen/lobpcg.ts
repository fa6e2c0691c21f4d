// Knyazev, "Toward the optimal preconditioned eigensolver" (2001), on an orthonormal basis. Pairs that have settled stay
// in the basis and cost no more applications. The block grows until it reaches well past the wanted values.

import type { Operator } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import { inBlocks } from '../support/slices.js';
import { range } from './basis.js';
import { noiseOf } from './search-types.js';
import { type PencilOperators, type RitzNorms, SearchSpace } from './space.js';

/** The first block, while it is unknown how many values are wanted. */
const FIRST_BLOCK = 16;
/** The block is this much larger than the wanted number, which widens the gap that sets the rate. */
const GUARDED = 1.2;
/** The n-vectors that it holds for each wanted pair. */
export const VECTORS_A_PAIR = 3 * GUARDED;
/** Coarse modes lie too high, so about this many are needed for each that shows below the ceiling. */
const COARSE_MARGIN = 2.5;
/** A value has settled on its side of an edge when it is expected to move by less than this share of its distance. */
const SETTLED = 0.5;
/** The bounds on the factor by which each step's gain is expected to shrink. The first gains flatter it. */
const [FASTEST, SLOWEST] = [0.4, 0.9];
/** Steps in which the residuals have not halved, after which it gives up. */
const MAX_IDLE = 25;

export interface LobpcgRequest extends PencilOperators {
  /** Positive definite, and near A⁻¹ but for A's lowest eigenvalues. A's entries are of order 1. */
  T: Operator;
  /** Rough eigenvectors for the lowest eigenvalues: so many, or as many as there are. */
  lowestModes(count: number): Promise<Float64Array[]>;
  /** Further vectors to start from. */
  start?: Float64Array[];
  /** How many of the lowest are wanted, given the Ritz values. */
  wanted(values: number[]): number;
  /** The value that divides the wanted from the rest. By default, the last wanted one. */
  ceiling?: number;
  /** The residual norm that a wanted pair must reach. Without it, it is enough that the count has settled. */
  limit?(value: number, norms: RitzNorms): number;
  /** It stops when more than this many are wanted. */
  maxCount: number;
  pacer: Pacer;
  /** Told at each step how many are wanted, and how many of those have converged. */
  onProgress?: (wanted: number, converged: number) => void;
}

export interface LobpcgResult {
  /** Ascending: the wanted ones, then the rest of the block. */
  values: number[];
  /** None if too many are wanted. */
  vectors: Float64Array[];
  count: number;
  converged: boolean;
  /** Applications of T, a block of lanes counting once. */
  applications: number;
}

/** The norms and the value before a correction, and the gain of the correction before that. */
interface Progress extends RitzNorms {
  value: number;
  earlierGain?: number;
}

class Lobpcg {
  private block = 0;
  private applications = 0;
  /** What is known of each place from its last correction. */
  private readonly places: Progress[] = [];

  constructor(
    private readonly request: LobpcgRequest,
    private readonly space: SearchSpace,
  ) {}

  private get wanted(): number {
    return this.request.wanted(this.space.values);
  }

  async run(): Promise<LobpcgResult> {
    const { request, space } = this;
    await space.seed(request.start ?? []);
    const margin = request.ceiling === undefined || request.start?.length ? 1 : COARSE_MARGIN;
    await this.widen(margin);
    for (let idle = 0, best = Infinity; this.wanted <= request.maxCount && idle < MAX_IDLE; idle++) {
      const open = range(Math.min(this.block, space.values.length)).filter((place) => !this.hasSettled(place));
      request.onProgress?.(this.wanted, this.wanted - open.filter((place) => place < this.wanted).length);
      if (open.length === 0) return this.result(true);
      await this.step(open);
      const worst = Math.max(...open.map((place) => this.places[place].residual));
      if (worst < best / 2) [best, idle] = [worst, 0];
      if (await this.widen(1)) best = Infinity;
    }
    return this.result(false);
  }

  /** Takes in more coarse modes until the block exceeds `margin` times the wanted number. Returns whether it grew. */
  private async widen(margin: number): Promise<boolean> {
    const { request, space } = this;
    const { lanes, backend } = space.work;
    const before = this.block;
    while (this.wanted <= request.maxCount) {
      const expected = Math.min(margin * this.wanted, request.maxCount);
      const needed = Math.max(expected, GUARDED * this.wanted + lanes, this.wanted ? 0 : FIRST_BLOCK);
      const block = Math.min(backend.n, lanes * Math.ceil(needed / lanes));
      if (block <= this.block) break;
      await space.seed((await request.lowestModes(block)).slice(this.block));
      this.block = block;
      await this.fill();
    }
    return this.block > before;
  }

  /** Makes up for coarse modes that were lacking or dependent, with smooth random vectors. */
  private async fill(): Promise<void> {
    const { space } = this;
    if (space.size >= this.block) return;
    for (let size = -1; size < space.size && space.size < this.block; ) {
      size = space.size;
      space.randomise(space.y);
      await this.correct(space.work.lanes);
    }
    await space.rayleighRitz();
  }

  private hasSettled(place: number): boolean {
    const { space, wanted, request } = this;
    const [value, before] = [space.values[place], this.places[place]];
    if (!before) return false;
    const gain = before.value - value;
    const limit = Math.max(noiseOf(space.work.backend) * before.length, request.limit?.(value, before) ?? 0);
    // A value that has moved by more than its residual allows belongs to another vector now.
    if (before.residual <= limit && gain <= limit * before.length) return true;
    if (place < wanted && request.limit) return false;
    const rate = before.earlierGain ? Math.min(SLOWEST, Math.max(FASTEST, gain / before.earlierGain)) : SLOWEST;
    return (gain * rate) / (1 - rate) <= SETTLED * Math.abs(value - (request.ceiling ?? space.values[wanted - 1]));
  }

  /** Adds the corrections of the open pairs, and of the next ones as far as lanes are spare. */
  private async step(open: number[]): Promise<void> {
    const { space, block } = this;
    const { lanes } = space.work;
    const { values, coordinates } = space;
    const spare = range(Math.min(block, values.length)).filter((place) => place > open[0] && !open.includes(place));
    const active = [...open, ...spare].slice(0, lanes * Math.ceil(open.length / lanes));
    for (const places of inBlocks(active, lanes)) {
      const norms = await space.residuals(places);
      places.forEach((place, lane) => {
        const before = this.places[place];
        this.places[place] = {
          ...norms[lane],
          value: values[place],
          earlierGain: before && before.value - values[place],
        };
      });
      // Unit residuals keep the corrections within f32's range.
      const inverses = range(lanes).map((lane) => 1 / (norms[lane]?.residual || 1));
      space.work.set('inverse', inverses);
      space.work.combine(space.y, ['inverse', space.y]);
      await this.correct(places.length);
    }
    await space.rayleighRitz();
    if (space.size + active.length <= 3 * block) return;
    await space.restart(
      block,
      active.map((place) => coordinates[place]),
    );
  }

  /** Appends T times the first lanes of the space's y. */
  private async correct(count: number): Promise<void> {
    const { space } = this;
    this.applications++;
    await this.request.T.apply(space.y, space.x);
    await space.extend(count, false);
  }

  private async result(converged: boolean): Promise<LobpcgResult> {
    const { space, wanted: count, block, applications } = this;
    const vectors = count > this.request.maxCount ? [] : await space.ritzVectors(block);
    return { values: space.values.slice(0, vectors.length), vectors, count, converged, applications };
  }
}

/** The lowest eigenpairs of a pencil, by a preconditioned block iteration that runs on the backend. */
export async function lobpcg(request: LobpcgRequest): Promise<LobpcgResult> {
  const space = new SearchSpace(request, request.backend.width, request.pacer);
  try {
    return await new Lobpcg(request, space).run();
  } finally {
    space.dispose();
  }
}
