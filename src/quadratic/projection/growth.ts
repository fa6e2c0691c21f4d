// Grows a subspace by (K_E − σM)⁻¹ times the residuals that are furthest above their tolerances.

import { addScaled, complex, parts, polynomial } from '../../dense/complex.js';
import { axpy, dot, norm, scale } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';
import type { Term } from '../polynomial.js';
import { SymmetricFailure, type SymmetricSolvers } from '../shifted/symmetric.js';
import type { Complex } from '../types.js';
import type { DensePencil } from './projected.js';
import { type Load, runsOf, type Subspace } from './subspace.js';

/** A direction is left to the next round if those before it hold all but this share of its residual. */
const NEW = 0.03;
/** A round adds at most this share of the columns that there are, or else `LEAST_ROUND`. */
const GROWTH = 0.25;
const LEAST_ROUND = 8;
/**
 * Each round solves a dense problem, which outweighs its real solves once the cube of the columns is this many times n.
 * From there on, and while a residual is `FAR` above its tolerance, Krylov steps fill a round up to half its most. They
 * are worth less than residuals, since they do not make up for the errors of rough solves.
 */
const DENSE_DOMINATES = 200;
const FAR = 1e3;

/** Vy, as a solution of Q(λ)x = b for a load b, or of Q(λ)x = 0. */
export interface Approximation {
  lambda: Complex;
  y: Float64Array;
  load?: Load;
  /** The sketch of its residual, over its tolerance: it is accurate enough if this is no longer than 1. */
  excess: Float64Array;
}

/** The products of real matrices, given by columns of `height` entries, with a complex y. */
export function denseImages(Q: DensePencil, y: Float64Array, height: number): Float64Array[] {
  return Q.map((columns) => {
    const image = new Float64Array(2 * height);
    for (let j = 0; j < columns.length; j++) {
      const column = columns[j];
      const re = y[j];
      const im = y[columns.length + j];
      for (let i = 0; i < height; i++) {
        image[i] += re * column[i];
        image[height + i] += im * column[i];
      }
    }
    return image;
  });
}

/** Q(λ)x − b, from Kx, Dx and Mx. */
export function residualOf(images: Float64Array[], lambda: Complex, b?: Float64Array): Float64Array {
  const r = polynomial(images, lambda);
  return b ? addScaled(complex(-1), b, r) : r;
}

type Part = 're' | 'im';

/** The real and imaginary parts of residuals that span most of them all, by Gram–Schmidt with pivoting on the sketches. */
function chosenParts(approximations: Approximation[], most: number): Map<Approximation, Part[]> {
  let candidates = approximations.flatMap((approximation) => {
    const length = norm(approximation.excess);
    if (!(length > 1)) return [];
    const [rests, least] = [parts(approximation.excess.slice()), Math.max(0.5, NEW * length)];
    return (['re', 'im'] as const).map((part) => ({ approximation, part, rest: rests[part], least }));
  });
  const chosen = new Map<Approximation, Part[]>();
  for (let count = 0; count < most; count++) {
    candidates = candidates.filter(({ rest, least }) => norm(rest) > least);
    if (candidates.length === 0) break;
    const { approximation, part, rest } = candidates.reduce((a, b) => (norm(b.rest) > norm(a.rest) ? b : a));
    chosen.set(approximation, [...(chosen.get(approximation) ?? []), part]);
    const direction = scale(1 / norm(rest), rest.slice());
    for (const other of candidates) axpy(-dot(direction, other.rest), direction, other.rest);
  }
  return chosen;
}

export interface GrowthOptions {
  symmetric: SymmetricSolvers;
  sigma: number;
  /** Told after each round how far the work is, from 0 to 1. */
  onRound(done: number): void;
  pacer: Pacer;
}

/** The rounds by which a subspace comes to hold some solutions. */
export class Growth {
  /** Whether the last round found every approximation accurate enough. */
  finished = false;
  private highest = 1;
  private block: Float64Array[] = [];

  constructor(
    private readonly subspace: Subspace,
    private readonly terms: Term[],
    private readonly options: GrowthOptions,
  ) {}

  /** Returns whether the subspace grew. It does not if there is no need, no room or no useful solve. */
  async round(approximations: Approximation[]): Promise<boolean> {
    const { subspace } = this;
    const { symmetric, sigma, onRound, pacer } = this.options;
    const { size, capacity } = subspace;
    const worst = approximations.reduce((most, { excess }) => Math.max(most, norm(excess)), 0);
    this.finished = worst <= 1;
    const most = Math.max(LEAST_ROUND, GROWTH * size);
    const least =
      size ** 3 > DENSE_DOMINATES * subspace.model.backend.n && worst > FAR ? size + (GROWTH * size) / 2 : size;
    const extend = async (rs: Float64Array[]) => subspace.extend(await symmetric.solve(sigma, rs, pacer), pacer);
    try {
      let last: Float64Array[] = [];
      for (const run of runsOf([...chosenParts(approximations, Math.min(capacity - size, most))], LEAST_ROUND)) {
        last = await extend(await this.residuals(run));
      }
      while (last.length > 0 && subspace.size + last.length <= least) last = await extend(await this.timesMass(last));
    } catch (error) {
      if (!(error instanceof SymmetricFailure)) throw error;
    }
    if (subspace.size === size) return false;
    symmetric.counts.iterations++;
    this.highest = Math.max(this.highest, worst);
    onRound(1 - Math.log(worst) / Math.log(this.highest) || 0);
    return true;
  }

  /** Block Krylov steps from `start`, or else from where the last call ended, up to `size` columns. Returns whether it got there. */
  async steps(size: number, start?: Float64Array[]): Promise<boolean> {
    const { subspace } = this;
    const { symmetric, sigma, pacer } = this.options;
    try {
      for (let rs = start; subspace.size < size; rs = undefined) {
        rs ??= await this.timesMass(this.block);
        this.block = await subspace.extend(await symmetric.solve(sigma, rs, pacer), pacer);
        if (this.block.length === 0) break;
      }
    } catch (error) {
      if (!(error instanceof SymmetricFailure)) throw error;
    }
    symmetric.counts.iterations++;
    return subspace.size >= size;
  }

  private async timesMass(vectors: Float64Array[]): Promise<Float64Array[]> {
    const { space, source, image, matrices } = this.subspace.model;
    space.write(source, vectors.slice(0, space.lanes));
    await matrices[this.terms.findIndex(({ power }) => power === 2)].operator.apply(source, image);
    return (await space.read(image)).slice(0, vectors.length);
  }

  /** The chosen parts of the residuals, at full length. */
  private async residuals(chosen: [Approximation, Part[]][]): Promise<Float64Array[]> {
    const { subspace, terms } = this;
    const residuals: Float64Array[] = [];
    for (const run of runsOf(chosen, subspace.model.space.lanes / 2)) {
      const images = await subspace.model.images(terms, await subspace.lift(run.map(([{ y }]) => y)));
      for (const [k, [{ lambda, load }, wanted]] of run.entries()) {
        const r = parts(residualOf(images[k], lambda, load?.vector));
        residuals.push(...wanted.map((part) => r[part]));
      }
      await this.options.pacer.breathe();
    }
    return residuals.filter((r) => Number.isFinite(norm(r)));
  }
}
