import type { Backend, Operator, Vector } from '../backend/backend.js';
import { pacedEigen } from '../dense/eigen.js';
import { axpy, dot, norm, scale } from '../dense/vector.js';
import type { Pacer } from '../support/pacer.js';
import { inBlocks } from '../support/slices.js';
import { OrthonormalBasis, padded, range } from './basis.js';

/** A pencil that is known by its products on a backend. Without a B, that is the identity. */
export interface PencilOperators {
  backend: Backend;
  A: Operator;
  B?: Operator;
}

/** The norms of Ax − θBx, of Bx and of x. */
export interface RitzNorms {
  residual: number;
  weight: number;
  length: number;
}

/** A B-orthonormal basis V on the backend, with H = VᵀAV and its eigenpairs on the host. */
export class SearchSpace extends OrthonormalBasis {
  /** The Ritz values, ascending, as of the last `rayleighRitz`. */
  values: number[] = [];
  /** The Ritz vectors' coordinates in V. */
  coordinates: Float64Array[] = [];
  /** Products with A so far, a block counting once. */
  products = 0;

  private readonly A: Operator;
  /** Row i holds H's entries up to the diagonal at least. */
  private H: Float64Array[] = [];

  constructor({ backend, A, B }: PencilOperators, lanes: number, pacer: Pacer) {
    super(backend, lanes, pacer, B);
    this.A = A;
  }

  async multiply(x: Vector, y: Vector): Promise<void> {
    this.products++;
    await this.A.apply(x, y);
    if (this.pacer.due()) await this.pacer.pause();
  }

  /** Appends the first `count` lanes of x, and leaves them in x, orthonormal. With `refill`, dependent ones become random. */
  async extend(count = this.work.lanes, refill = true): Promise<void> {
    const { work, x, y, size } = this;
    await this.append(count);
    while (refill && this.size < Math.min(size + count, work.backend.n)) {
      this.randomise(y, this.size - size);
      work.combine(x, [1, x], [1, y]);
      this.truncate(size);
      await this.append(count);
    }
    await this.multiply(x, y);
    this.H.push(...(await this.innerProducts(y, this.size - size)));
  }

  /** Appends vectors of any size from the host, and finds the Ritz pairs anew. */
  async seed(vectors: readonly Float64Array[]): Promise<void> {
    for (const block of inBlocks(vectors, this.work.lanes)) {
      this.work.write(
        this.x,
        block.map((vector) => scale(1 / (norm(vector) || 1), vector.slice())),
      );
      await this.extend(block.length, false);
    }
    await this.rayleighRitz();
  }

  async rayleighRitz(): Promise<void> {
    const { values, vectors } = await pacedEigen(this.denseH(), this.size, this.pacer);
    this.values = values;
    this.coordinates = vectors;
  }

  /** Puts the Ritz vectors at some places into x, and their residuals into y. */
  async residuals(places: number[]): Promise<RitzNorms[]> {
    const { work, x, y } = this;
    this.form(places.map((i) => this.coordinates[i]));
    await this.multiply(x, y);
    const Bx = await this.weighted();
    work.set(
      'theta',
      range(work.lanes).map((lane) => this.values[places[lane]] ?? 0),
    );
    work.combine(y, [1, y], ['-theta', Bx]);
    work.dot('rr', y, y);
    work.dot('bb', Bx, Bx);
    work.dot('xx', x, x);
    return (await work.snapshot()).slice(0, places.length).map((lane) => {
      const [residual, weight, length] = ['rr', 'bb', 'xx'].map((name) => Math.sqrt(lane.scalar(name)));
      return { residual, weight, length };
    });
  }

  /** The first Ritz vectors, on the host. */
  async ritzVectors(count: number): Promise<Float64Array[]> {
    const vectors: Float64Array[] = [];
    for (const block of inBlocks(this.coordinates.slice(0, count), this.work.lanes)) {
      this.form(block);
      vectors.push(...(await this.work.read(this.x)).slice(0, block.length));
      await this.pacer.breathe();
    }
    return vectors;
  }

  /** Shrinks V to the span of the first `keep` Ritz vectors and of `also`, coordinates from before V last grew. */
  async restart(keep: number, also: Float64Array[] = []): Promise<void> {
    const { size } = this;
    const kept = this.coordinates.slice(0, keep);
    const Y: Float64Array[] = kept.map((y) => y.slice());
    for (const y of also.map((short) => padded(short, size))) {
      for (const q of [...Y, ...Y]) axpy(-dot(q, y), q, y);
      if (norm(y) > 1e-14) Y.push(scale(1 / norm(y), y));
    }
    const H = this.denseH();
    await this.compress(Y);
    const inNewBasis = (y: Float64Array) => Float64Array.from(Y, (q) => dot(q, y));
    const rows = this.H.map((_, i) => H.subarray(i * size, (i + 1) * size));
    this.H = [];
    for (const y of Y) {
      this.H.push(inNewBasis(Float64Array.from(rows, (row) => dot(row, y))));
      await this.pacer.breathe();
    }
    this.values = this.values.slice(0, keep);
    this.coordinates = kept.map(inNewBasis);
  }

  private denseH(): Float64Array {
    const { size } = this;
    const H = new Float64Array(size * size);
    this.H.forEach((row, i) => {
      for (let j = 0; j <= i; j++) H[i * size + j] = H[j * size + i] = row[j];
    });
    return H;
  }
}
