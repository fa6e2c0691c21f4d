// Block Lanczos on (A − σB)⁻¹B, whose largest eigenvalues θ = 1/(λ − σ) belong to the λ nearest σ (Ericsson and Ruhe,
// 1980). It orthogonalises fully, and against all the eigenvectors that earlier runs have locked.

import type { Backend, Resource } from '../backend/backend.js';
import { pacedEigen } from '../dense/eigen.js';
import { axpy, norm, scale } from '../dense/vector.js';
import { diagonal } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { inBlocks } from '../support/slices.js';
import { OrthonormalBasis, padded, range } from './basis.js';
import { decoupled } from './decouple.js';
import type { Pair } from './pair.js';
import type { Pencil, ShiftedInverse } from './pencil.js';

/** Beside a θ this many times larger, a θ has too few digits left. It waits until the larger one is locked. */
const DOMINANCE = 1e4;
/** A vector in a tight cluster is a good eigenvector long before it is one of the inverse. It must be this good a one. */
const ROUGHEST = 1e-3;
/** The steps of iterative refinement for a pair that an inexact factor has left short of its tolerance. */
const REFINEMENTS = 2;

export interface Run {
  /** The values that have converged, nearest to the shift first. */
  values: number[];
  /** Their vectors' coordinates in the basis. */
  coordinates: Float64Array[];
  /** The Ritz values that have not. Each lies beyond an eigenvalue that is still to be found, as seen from the shift. */
  estimates: number[];
  /** Within this distance of the shift, all Ritz values have converged. */
  reach: number;
  /** Whether it ran out of room, so that another run at this shift would be slow. */
  full: boolean;
}

export interface RunOptions {
  /** On ‖Ax − λBx‖ / |λ|‖Bx‖. */
  tolerance: number;
  /** The most vectors that the run may add. */
  room: number;
  enough(run: Run): boolean;
}

/** The backend holds D·x, where D² is B's diagonal. Rows without mass so stay out of the recurrence. */
export class Lanczos implements Resource {
  /** The locked pairs. Their vectors are B-orthonormal, and are the first columns of the basis. */
  readonly pairs: Pair[] = [];
  /** Solves so far, a block counting once. */
  solves = 0;
  /** Brings the images to order 1, which f32's range needs. */
  private unit = 1;
  /** How far rounding moves the values near the shift. No run need tell values apart that are closer. */
  private noise = 0;
  /** Scratch on the host. */
  private readonly lanes: Float64Array[];

  private constructor(
    private readonly pencil: Pencil,
    private readonly basis: OrthonormalBasis,
    private readonly D?: Float64Array,
  ) {
    this.lanes = range(basis.work.lanes).map(() => new Float64Array(pencil.A.rows));
  }

  static async on(backend: Backend, pencil: Pencil, pacer: Pacer): Promise<Lanczos> {
    const { B } = pencil;
    if (!B) return new Lanczos(pencil, new OrthonormalBasis(backend, backend.width, pacer));
    const D = diagonal(B).map(Math.sqrt);
    const row = D.map((d) => (d > 0 ? 1 / d : 0));
    const metric = await backend.matrix(B, { symmetric: true, scales: { row, column: row } }, pacer);
    return new Lanczos(pencil, new OrthonormalBasis(backend, backend.width, pacer, metric, pencil.definite), D);
  }

  /** One run from a random block. There is none if every finite eigenvalue has been locked. */
  async run(inverse: ShiftedInverse, { tolerance, room, enough }: RunOptions): Promise<Run | undefined> {
    const { basis } = this;
    const locked = this.pairs.length;
    let width = await this.start(inverse);
    if (width === 0) return undefined;
    /** Column j holds the coordinates of the j-th vector's image. */
    const columns: Float64Array[] = [];
    for (let checked = 0; ; ) {
      this.put(await this.images(inverse, width), () => this.unit);
      for (const column of await basis.append(width)) columns.push(column.subarray(locked));
      const size = columns.length;
      width = basis.size - locked - size;
      const full = width > 0 && size + 2 * width > room;
      const workSinceCheck = (size - checked) * (inverse.entries + 2 * basis.size * this.pencil.A.rows);
      if (width > 0 && !full && size < 1.3 * checked && workSinceCheck < 10 * size ** 3) continue;
      checked = size;
      const { dominated, ...found } = await this.ritzPairs(columns, inverse.shift, tolerance);
      const run = { ...found, full };
      if (width === 0 || full || dominated || enough(run)) return run;
    }
  }

  /**
   * Locks the pairs of the last run that `accepts` passes, and returns the others. One more solve first rids each
   * vector of what B cannot see, and of what A magnifies (Nour-Omid, Parlett, Ericsson and Jensen, 1987).
   */
  async lock({ coordinates }: Run, inverse: ShiftedInverse, accepts: (pair: Pair) => boolean): Promise<Pair[]> {
    const { basis } = this;
    const vectors: Float64Array[] = [];
    for (const block of inBlocks(coordinates, basis.work.lanes)) {
      basis.form(block);
      vectors.push(...(await this.weightedLanes(block.length)));
    }
    await inverse.solve(vectors, basis.pacer);
    // A pair that passes ahead of one nearer the shift would hand its error on to it, so at first they go in order.
    let sound = true;
    let rejected = await this.admit(vectors, (pair) => {
      sound &&= accepts(pair);
      return sound;
    });
    for (let step = 0; step < REFINEMENTS && rejected.length > 0; step++) {
      const corrections: Float64Array[] = [];
      for (const pair of rejected) {
        corrections.push(this.pencil.residual(pair));
        await basis.pacer.breathe();
      }
      await inverse.solve(corrections, basis.pacer);
      for (const [k, { vector }] of rejected.entries()) axpy(-1, vector, corrections[k]);
      rejected = await this.admit(corrections, accepts);
    }
    return rejected.length > 0 ? this.admitDecoupled(rejected, accepts) : [];
  }

  dispose(): void {
    this.basis.dispose();
  }

  private async admit(vectors: Float64Array[], accepts: (pair: Pair) => boolean): Promise<Pair[]> {
    const candidates: Pair[] = [];
    for (const vector of await this.orthonormalised(vectors)) {
      candidates.push(this.pencil.judge(vector));
      await this.basis.pacer.breathe();
    }
    const passed = candidates.filter(accepts);
    if (passed.length < candidates.length) await this.orthonormalised(passed.map(({ vector }) => vector));
    this.pairs.push(...passed);
    return candidates.filter((pair) => !passed.includes(pair));
  }

  /** The last resort for pairs that fail by what they inherit from the locked ones, which it improves too. */
  private async admitDecoupled(rejected: Pair[], accepts: (pair: Pair) => boolean): Promise<Pair[]> {
    const { pairs, pencil, basis } = this;
    const all = await decoupled(pencil, [...pairs, ...rejected], pairs.length, basis.pacer);
    const [locked, tried] = [all.slice(0, pairs.length), all.slice(pairs.length)];
    if (!tried.some(accepts) || locked.some((pair, k) => accepts(pairs[k]) && !accepts(pair))) return rejected;
    const kept = [...locked, ...tried.filter(accepts)];
    pairs.length = 0;
    const vectors = await this.orthonormalised(kept.map(({ vector }) => vector));
    pairs.push(...kept.filter(({ vector }) => vectors.includes(vector)));
    return tried.filter((pair) => !accepts(pair));
  }

  /** Begins the basis with the images of random vectors, and returns how many are independent. */
  private async start(inverse: ShiftedInverse): Promise<number> {
    const { basis } = this;
    const locked = this.pairs.length;
    basis.truncate(locked);
    basis.randomise(basis.x);
    await basis.append(basis.work.lanes);
    const images = await this.images(inverse, basis.size - locked);
    if (images.length === 0) return 0;
    this.unit = 1 / Math.max(...images.map((x) => norm(this.timesD(x, this.lanes[0]))));
    this.noise = this.pencil.judge(scale(this.unit, images[0].slice())).noise;
    basis.truncate(locked);
    this.put(images, () => this.unit);
    await basis.append(images.length);
    return basis.size - locked;
  }

  private async ritzPairs(columns: Float64Array[], shift: number, tolerance: number) {
    const { basis, unit } = this;
    const [size, locked] = [columns.length, this.pairs.length];
    const H = new Float64Array(size * size);
    for (const [j, column] of columns.entries()) H.set(column.subarray(0, size), j * size);
    const { values: thetas, vectors } = await pacedEigen(H, size, basis.pacer);
    const largest = Math.max(-thetas[0], thetas[size - 1]);
    const found = { values: [] as number[], coordinates: [] as Float64Array[], estimates: [] as number[], reach: 0 };
    const roughest = Math.max(ROUGHEST, tolerance);
    const beyond = range(basis.size - locked - size, size);
    let dominated = false;
    for (const k of range(size).sort((i, j) => Math.abs(thetas[j]) - Math.abs(thetas[i]))) {
      const [theta, y] = [Math.abs(thetas[k]), vectors[k]];
      const value = shift + unit / thetas[k];
      const residual = Math.hypot(...beyond.map((i) => columns.reduce((sum, c, j) => sum + (c[i] ?? 0) * y[j], 0)));
      const allowed = Math.max(tolerance * Math.abs(value), this.noise);
      const limit = Math.max(theta * Math.min(roughest, (allowed * theta) / unit), 1e-15 * largest);
      const faint = DOMINANCE * theta < largest;
      dominated ||= faint && found.estimates.length === 0;
      if (faint || residual > limit) found.estimates.push(value);
      else {
        if (found.estimates.length === 0) found.reach = Math.abs(value - shift);
        found.values.push(value);
        found.coordinates.push(padded(y, locked + size, locked));
      }
    }
    return { ...found, dominated };
  }

  /**
   * Makes the vectors the columns after the locked ones, leaving out any that is dependent. The host's copies get the
   * same steps, since a device keeps neither their rows without mass nor the tiny entries beside a penalty.
   */
  private async orthonormalised(vectors: Float64Array[]): Promise<Float64Array[]> {
    const { basis } = this;
    const columns = this.pairs.map(({ vector }) => vector);
    basis.truncate(columns.length);
    for (const block of inBlocks(vectors, basis.work.lanes)) {
      const units = block.map((x) => 1 / norm(this.timesD(x, this.lanes[0])));
      this.put(block, (lane) => units[lane]);
      for (const [lane, c] of (await basis.append(block.length)).entries()) {
        const [x, own] = [block[lane], c[columns.length]];
        if (!own) continue;
        scale(units[lane] / own, x);
        for (const [j, column] of columns.entries()) if (Math.abs(c[j] / own) > 1e-14) axpy(-c[j] / own, column, x);
        columns.push(x);
        await basis.pacer.breathe();
      }
    }
    return columns.slice(this.pairs.length);
  }

  /** Bx on the host, for the first lanes of the basis's x. */
  private async weightedLanes(count: number): Promise<Float64Array[]> {
    const lanes = await this.basis.work.read(await this.basis.weighted());
    return lanes.slice(0, count).map((lane) => this.timesD(lane));
  }

  private async images(inverse: ShiftedInverse, count: number): Promise<Float64Array[]> {
    const vectors = await this.weightedLanes(count);
    this.solves++;
    await inverse.solve(vectors, this.basis.pacer);
    return vectors;
  }

  /** Copies vectors to the basis's x, each times a factor. */
  private put(vectors: Float64Array[], factor: (lane: number) => number): void {
    const lanes = vectors.map((x, lane) => scale(factor(lane), this.timesD(x, this.lanes[lane])));
    this.basis.work.write(this.basis.x, lanes);
  }

  private timesD(x: Float64Array, y = x): Float64Array {
    const { D } = this;
    if (D) for (let i = 0; i < x.length; i++) y[i] = D[i] * x[i];
    else y.set(x);
    return y;
  }
}
