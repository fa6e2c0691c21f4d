// The harmonic Ritz vectors of a Lanczos run, kept up to date through a window of its latest vectors, after Wang, de Sturler
// and Paulino (2007). With zⱼ = Tvⱼ, the recurrence Azⱼ = βⱼvⱼ₋₁ + αⱼvⱼ + βⱼ₊₁vⱼ₊₁ gives H and F without an inner product.
import type { Backend, Basis, Coefficients, Resource, Vector, Workspace } from '../../backend/backend.js';
import { dot } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';
import { inBlocks } from '../../support/slices.js';
import { harmonicPairs } from './harmonic.js';

/** βⱼ, αⱼ and βⱼ₊₁. */
export type LanczosStep = number[];

/** A vector y so far, whose F is 1. The v are numbered by their places: 0 for the one before the window, 1 for its first. */
interface Found {
  mu: number;
  /** The parts of Ay along the v at the places 0 and 1. It has none along later ones. */
  along: number[];
}

/** The part of the product with column i, of those found and then the window, along the v at a place. */
function part(found: Found[], steps: LanczosStep[], i: number, place: number): number {
  return (i < found.length ? found[i].along[place] : steps[i - found.length][place - i + found.length]) ?? 0;
}

/** H and F for the vectors so far and the window. */
function pencilOf(found: Found[], steps: LanczosStep[]): Float64Array[][] {
  const [known, size] = [found.length, found.length + steps.length];
  const [H, F] = [0, 1].map(() => Array.from({ length: size }, () => new Float64Array(size)));
  for (let i = 0; i < size; i++) {
    if (i < known) [H[i][i], F[i][i]] = [found[i].mu, 1];
    const first = Math.max(0, i - known);
    for (let place = first; place < Math.min(first + 3, steps.length); place++) {
      const j = known + place;
      H[i][j] = H[j][i] = part(found, steps, i, place + 1);
      F[i][j] = F[j][i] = steps[place].reduce((sum, value, k) => sum + value * part(found, steps, i, place + k), 0);
    }
  }
  return [H, F];
}

export class Harvest implements Resource {
  /** The steps whose βⱼzⱼ the window holds. */
  readonly steps: LanczosStep[] = [];
  readonly window: Basis;
  private found: Found[] = [];
  /** The vectors so far, and room for the next. */
  private readonly bases: Basis[];
  private readonly space: Workspace;
  private readonly y: Vector;
  private readonly c: Coefficients;

  constructor(
    backend: Backend,
    readonly count: number,
    length: number,
  ) {
    this.window = backend.basis(length);
    this.bases = [backend.basis(count), backend.basis(count)];
    this.space = backend.workspace(backend.width);
    this.y = this.space.vector();
    this.c = this.space.coefficients(count + length);
  }

  get room(): number {
    return this.window.capacity - this.steps.length;
  }

  /** Takes the best vectors in the span of those so far and the window, and empties that. */
  async renew(pacer: Pacer): Promise<void> {
    const { space, y, c, found, bases } = this;
    const steps = this.steps.splice(0);
    if (steps.length === 0) return;
    const known = found.length;
    const [H, F] = pencilOf(found, steps);
    const pairs = await harmonicPairs(H, F, this, pacer);
    const ends = [0, 1].map((k) => H[0].map((_, i) => part(found, steps, i, steps.length + k)));
    this.found = pairs.map(({ mu, coordinates }) => ({ mu, along: ends.map((end) => dot(end, coordinates)) }));
    const stored = pairs.map(({ coordinates }) => coordinates.map((value, i) => value / (steps[i - known]?.[0] ?? 1)));
    for (const [k, block] of inBlocks(stored, space.lanes).entries()) {
      space.write(c, block);
      space.combine(y);
      if (known > 0) space.expand(bases[0], known, c, 0, 1, y);
      space.expand(this.window, steps.length, c, known, 1, y);
      space.store(y, bases[1], k * space.lanes);
      await pacer.breathe();
    }
    bases.reverse();
  }

  /** The vectors, on the host. */
  async gather(pacer: Pacer): Promise<Float64Array[]> {
    const { space, y } = this;
    await this.renew(pacer);
    const blocks = inBlocks(this.found, space.lanes).map((_, k) => {
      space.load(this.bases[0], k * space.lanes, y);
      return space.read(y);
    });
    return (await Promise.all(blocks)).flat().slice(0, this.found.length);
  }

  dispose(): void {
    for (const resource of [this.window, ...this.bases, this.space]) resource.dispose();
  }
}
