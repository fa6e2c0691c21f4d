import type { Backend, Basis, Coefficients, Operator, Resource, Vector, Workspace } from '../backend/backend.js';
import { rotate } from '../dense/eigen.js';
import { axpy, dot, scale } from '../dense/vector.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { indefiniteMass } from './pair.js';

/** The basis grows by about this many columns at a time, since its final size is unknown. */
const CHUNK = 16;
/** A vector with xᵀBx below this share of xᵀx lies in B's null space. */
const WEIGHTLESS = 1e-10;

export const notFinite = () => new SolverError('invalid-matrix', 'A product with the matrix was not finite.');

export const range = (length: number, first = 0) => Array.from({ length }, (_, i) => first + i);

export function padded(y: Float64Array, length: number, offset = 0): Float64Array {
  const longer = new Float64Array(length);
  longer.set(y, offset);
  return longer;
}

/** Rotates orthonormal vectors among themselves until the first j entries of the j-th are zero. */
function triangularise(Y: Float64Array[]): void {
  Y.forEach((p, j) => {
    for (const q of Y.slice(j + 1)) {
      const h = Math.hypot(p[j], q[j]);
      if (h === 0) continue;
      rotate(p, q, p[j] / h, q[j] / h);
      q[j] = 0;
    }
  });
}

/** A basis V on a backend with VᵀBV = I, which grows by blocks. B is semidefinite, with entries of order 1 or less. */
export class OrthonormalBasis implements Resource {
  readonly work: Workspace;
  /** Blocks enter and leave the basis in `x`. The others are scratch. */
  readonly x: Vector;
  readonly y: Vector;
  readonly z: Vector;

  private readonly chunks: { basis: Basis; count: number }[] = [];
  private c: Coefficients;
  private draws = 0;

  /** Without a B, it is the identity. */
  constructor(
    private readonly backend: Backend,
    lanes: number,
    readonly pacer: Pacer,
    private readonly B?: Operator,
    /** Says that B has no null space, however small xᵀBx may be. */
    private readonly definite = false,
  ) {
    this.work = backend.workspace(lanes);
    try {
      [this.x, this.y, this.z] = [0, 1, 2].map(() => this.work.vector());
      this.c = this.work.coefficients(4 * CHUNK);
    } catch (error) {
      this.work.dispose();
      throw error;
    }
  }

  get size(): number {
    return this.chunks.reduce((sum, { count }) => sum + count, 0);
  }

  /** Bx, which may be x itself and otherwise takes z. */
  async weighted(): Promise<Vector> {
    await this.B?.apply(this.x, this.z);
    return this.B ? this.z : this.x;
  }

  /** Fills the lanes of `target` with fresh random vectors, but those before `first` with 0. */
  randomise(target: Vector, first = 0): void {
    const { n } = this.backend;
    const draw = (lane: number) => (lane < first ? new Float64Array(n) : randomVector(n, 1000 + this.draws++, -1, 1));
    this.work.write(target, range(this.work.lanes).map(draw));
  }

  /** x = V·coordinates, one for each lane. */
  form(coordinates: Float64Array[]): void {
    const { work, c, x } = this;
    work.combine(x);
    work.write(
      c,
      coordinates.map((y) => padded(y, c.length)),
    );
    this.eachChunk((basis, count, offset) => work.expand(basis, count, c, offset, 1, x));
  }

  /** Vᵀv for the first `lanes` lanes. */
  async innerProducts(v: Vector, lanes: number): Promise<Float64Array[]> {
    const { work, c, size } = this;
    this.eachChunk((basis, count, offset) => work.project(basis, count, v, c, offset));
    return (await work.read(c)).slice(0, lanes).map((products) => products.slice(0, size));
  }

  /**
   * Appends what is new in the first `count` lanes of x, and leaves the new columns in x's first lanes. Returns the
   * coordinates that each given lane has in the wider basis. It repeats Cholesky QR until that is accurate.
   */
  async append(count: number): Promise<Float64Array[]> {
    const { work, x, size } = this;
    const chunk = this.chunkWithRoom();
    const first = chunk.count;
    if (this.c.length < size + count) this.c = work.coefficients(2 * (size + count));
    const block = new NewBlock(size, count, this.backend);
    while (!block.orthonormal) {
      chunk.count = first + block.width;
      work.store(x, chunk.basis, first);
      if (this.B && !this.definite) work.dot('xx', x, x);
      const [gram, lanes] = await Promise.all([
        this.innerProducts(await this.weighted(), block.width),
        this.B && !this.definite ? work.snapshot() : undefined,
      ]);
      this.form(block.improve(gram, lanes?.map((lane) => lane.scalar('xx')) ?? []));
      await this.pacer.breathe();
    }
    chunk.count = first + block.width;
    work.store(x, chunk.basis, first);
    return block.given;
  }

  /** Keeps the first `size` columns. */
  truncate(size: number): void {
    let left = size;
    for (const chunk of this.chunks) {
      chunk.count = Math.min(chunk.count, left);
      left -= chunk.count;
    }
  }

  /** V ← VY, for orthonormal Y. They are first rotated among themselves, in place, so that V can be overwritten. */
  async compress(Y: Float64Array[]): Promise<void> {
    const { work, chunks } = this;
    triangularise(Y);
    const { capacity } = chunks[0].basis;
    for (let j = 0; j < Y.length; j += work.lanes) {
      this.form(Y.slice(j, j + work.lanes));
      work.store(this.x, chunks[Math.floor(j / capacity)].basis, j % capacity);
      await this.pacer.breathe();
    }
    for (const chunk of chunks) chunk.count = capacity;
    this.truncate(Y.length);
  }

  dispose(): void {
    for (const { basis } of this.chunks) basis.dispose();
    this.work.dispose();
  }

  /** The last chunk in use if another block fits into it, else the next. */
  private chunkWithRoom(): { basis: Basis; count: number } {
    const { chunks } = this;
    const { lanes } = this.work;
    const capacity = lanes * Math.ceil(CHUNK / lanes);
    let at = Math.max(0, chunks.filter((chunk) => chunk.count > 0).length - 1);
    if (chunks[at]?.count + lanes > capacity) at++;
    chunks[at] ??= { basis: this.backend.basis(capacity), count: 0 };
    return chunks[at];
  }

  private eachChunk(visit: (basis: Basis, count: number, offset: number) => void): void {
    let offset = 0;
    for (const { basis, count } of this.chunks) {
      if (count > 0) visit(basis, count, offset);
      offset += count;
    }
  }
}

/** The host's account of a block X while it is made orthonormal to the first `size` columns V, and within itself. */
class NewBlock {
  orthonormal = false;
  /** The coordinates in [V X] of each vector that was given. */
  given: Float64Array[];
  /** For each column of X, the share of its given vector's length that a unit of it stands for. */
  private shares?: number[];

  constructor(
    private readonly size: number,
    public width: number,
    private readonly backend: Pick<Backend, 'n' | 'epsilon'>,
  ) {
    this.given = range(width, size).map((j) => new Float64Array(size + width).fill(1, j, j + 1));
  }

  /** From [V X]ᵀBX and the diagonal of XᵀX, the coordinates in [V X] of a better X. Dependent columns are left out. */
  improve(gram: Float64Array[], squares: number[]): Float64Array[] {
    const { size, width } = this;
    const { n, epsilon } = this.backend;
    const better: Float64Array[] = [];
    const shares: number[] = [];
    this.orthonormal = true;
    const oldInNew = gram.map((g, lane) => {
      const y = scale(-1, g.slice()).fill(0, size);
      const old = g.slice().fill(0, size);
      y[size + lane] = 1;
      better.forEach((q, k) => {
        old[size + k] = dot(q, g);
        axpy(-old[size + k], q, y);
      });
      const [before, after] = [g[size + lane], dot(y, g)];
      if (!Number.isFinite(after)) throw notFinite();
      if (before < -Math.sqrt(WEIGHTLESS) * squares[lane]) throw indefiniteMass();
      // What cancellation has hidden is left for the next pass to measure.
      const length = Math.sqrt(Math.max(after, 100 * epsilon * before));
      const share = length * (this.shares?.[lane] ?? 1 / Math.sqrt(before));
      const weighs = before > WEIGHTLESS * (squares[lane] ?? 0) + 1e-30;
      if (!weighs || share < 100 * epsilon || size + better.length === n) return old;
      this.orthonormal &&= after > (this.shares ? 1e-3 : 0.5) * before;
      old[size + better.length] = length;
      better.push(scale(1 / length, y));
      shares.push(share);
      return old;
    });
    this.given = this.given.map((coordinates) => {
      const updated = coordinates.slice().fill(0, size);
      for (let lane = 0; lane < width; lane++) axpy(coordinates[size + lane], oldInNew[lane], updated);
      return updated.subarray(0, size + better.length);
    });
    this.shares = shares;
    this.width = better.length;
    return better;
  }
}
