// One real orthonormal basis V, in scaled unknowns, with what every speed and every λ needs of it: VᵀAV and a sketch
// of AV for each matrix A of the model. So a residual can be measured without a vector of full length.

import type { Basis, Coefficients, Operator, Vector } from '../../backend/backend.js';
import { fromLanes, joined, parts, toLanes } from '../../dense/complex.js';
import { axpy, dot, norm, scale } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';
import type { Term } from '../polynomial.js';
import type { ScaledModel } from '../scaled-model.js';
import type { DensePencil } from './projected.js';
import type { Sketch } from './sketch.js';

/** The dense work grows with the cube of the columns; past this many it is better to split the problem. */
const MAX_COLUMNS = 400;

/** How many columns of n entries a basis may have. */
export const capacityFor = (n: number, memoryBudget: number): number =>
  Math.min(n, MAX_COLUMNS, Math.ceil(Math.min(memoryBudget, 2 ** 31) / (8 * n)));

/** `items` in runs of `length`. */
export function* runsOf<T>(items: T[], length: number): Generator<T[]> {
  for (let first = 0; first < items.length; first += length) yield items.slice(first, first + length);
}

/** A complex right-hand side. */
export interface Load {
  vector: Float64Array;
  sketch: Float64Array;
}

/** Makes the vectors orthonormal, and leaves out those of which no more than `least` is new. */
function orthonormalised(vectors: Float64Array[], least: number): Float64Array[] {
  const kept: Float64Array[] = [];
  for (const x of vectors) {
    for (const v of kept) axpy(-dot(v, x), v, x);
    const length = norm(x);
    if (length > least) kept.push(scale(1 / length, x));
  }
  return kept;
}

export class Subspace {
  size = 0;
  readonly loads: Load[] = [];
  /** The sketch of V. */
  readonly sketchedBasis: Float64Array[] = [];
  private readonly V: Basis;
  private readonly coefficients: Coefficients;
  /** For each matrix, the columns of VᵀAV and of the sketch of AV. */
  private readonly projections: Float64Array[][];
  private readonly sketches: Float64Array[][];

  constructor(
    readonly model: ScaledModel,
    readonly sketch: Sketch,
    readonly capacity: number,
  ) {
    this.V = model.backend.basis(capacity);
    this.coefficients = model.space.coefficients(capacity);
    this.projections = model.matrices.map(() => []);
    this.sketches = model.matrices.map(() => []);
  }

  /** Whether V spans every vector, so that the projected problem is the problem. */
  get whole(): boolean {
    return this.size === this.model.backend.n;
  }

  addLoad(vector: Float64Array): void {
    const { re, im } = parts(vector);
    this.loads.push({ vector, sketch: joined(this.sketch.of(re), this.sketch.of(im)) });
  }

  /** Vᵀb for each complex b. */
  async projected(bs: Float64Array[]): Promise<Float64Array[]> {
    const { space, source } = this.model;
    const projected: Float64Array[] = [];
    for (const run of runsOf(bs, space.lanes / 2)) {
      space.write(source, toLanes(run));
      projected.push(...fromLanes(await this.project(source), run.length));
    }
    return projected;
  }

  /** VᵀKV, VᵀDV and VᵀMV. */
  Q(terms: Term[]): DensePencil {
    return this.byPower(terms, this.projections, this.size);
  }

  /** The sketches of KV, DV and MV. One that the model lacks has no columns. */
  sketchedPencil(terms: Term[]): DensePencil {
    const sums = this.byPower(terms, this.sketches, this.sketch.length);
    return sums.map((columns, power) => (terms.some((term) => term.power === power) ? columns : []));
  }

  /** Vy for each complex y, of which the lanes take two. A y from a smaller V still holds. */
  async lift(ys: Float64Array[]): Promise<Float64Array[]> {
    const { space, source } = this.model;
    space.write(this.coefficients, toLanes(ys));
    space.combine(source);
    space.expand(this.V, this.size, this.coefficients, 0, 1, source);
    return fromLanes(await space.read(source), ys.length);
  }

  /** Appends what is new in some real vectors, as far as there is room, and returns the new columns. */
  async extend(vectors: Float64Array[], pacer: Pacer): Promise<Float64Array[]> {
    const { space, source, matrices } = this.model;
    const added: Float64Array[] = [];
    for (const run of runsOf(vectors, space.lanes)) {
      // What the second pass shortens much was rounding error.
      const once = orthonormalised(await this.outside(run), 0);
      const fresh = orthonormalised(await this.outside(once), 0.5).slice(0, this.capacity - this.size);
      if (fresh.length === 0) continue;
      space.write(source, fresh);
      space.store(source, this.V, this.size);
      this.size += fresh.length;
      added.push(...fresh);
      this.sketchedBasis.push(...fresh.map((v) => this.sketch.of(v)));
      for (const t of matrices.keys()) {
        await this.border(t, fresh.length);
        await pacer.breathe();
      }
    }
    return added;
  }

  dispose(): void {
    this.V.dispose();
  }

  private async project(x: Vector): Promise<Float64Array[]> {
    const { space } = this.model;
    space.project(this.V, this.size, x, this.coefficients, 0);
    return (await space.read(this.coefficients)).map((lane) => lane.subarray(0, this.size));
  }

  /** The vectors without their parts in V. */
  private async outside(vectors: Float64Array[]): Promise<Float64Array[]> {
    const { space, source } = this.model;
    space.write(source, vectors);
    space.project(this.V, this.size, source, this.coefficients, 0);
    space.expand(this.V, this.size, this.coefficients, 0, -1, source);
    return (await space.read(source)).slice(0, vectors.length);
  }

  /** Brings matrix t up to date with the last `count` columns of V, which the source vector holds. */
  private async border(t: number, count: number): Promise<void> {
    const { space, source, image, matrices } = this.model;
    const projectionBy = async (A: Operator) => {
      await A.apply(source, image);
      return (await this.project(image)).slice(0, count);
    };
    const { operator, transposed } = matrices[t];
    const columns = await projectionBy(operator);
    for (const lane of (await space.read(image)).slice(0, count)) this.sketches[t].push(this.sketch.of(lane));
    const rows = transposed ? await projectionBy(transposed) : columns;
    for (const [j, column] of this.projections[t].entries()) {
      for (const [k, row] of rows.entries()) column[this.size - count + k] = row[j];
    }
    for (const column of columns) {
      const padded = new Float64Array(this.capacity);
      padded.set(column);
      this.projections[t].push(padded);
    }
  }

  private byPower(terms: Term[], matrices: Float64Array[][], height: number): DensePencil {
    const sums = [0, 1, 2].map(() => Array.from({ length: this.size }, () => new Float64Array(height)));
    for (const [t, { power, factor }] of terms.entries()) {
      for (const [j, column] of matrices[t].entries()) axpy(factor, column.subarray(0, height), sums[power][j]);
    }
    return sums;
  }
}
