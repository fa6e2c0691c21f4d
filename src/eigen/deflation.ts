// The operators built on a negative subspace. Its basis W is scaled so that WᵀAW = −I, and U = AW. Then
//   M = A + 2UUᵀ is positive definite,   M⁻¹ = A⁻¹ + 2WWᵀ,   and M⁻¹A has only the eigenvalues ±1.
// W need not span eigenvectors. With exact ones, M is the matrix of Manguoğlu and Mehrmann.
import type { Backend, Basis, Coefficients, Operator, Resource, Vector, Workspace } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import { leastValue } from './search-types.js';

/** Directions with WᵀAW = sign·I, and U = AW. */
interface Block {
  sign: number;
  count: number;
  W: Basis;
  U: Basis;
}

export interface Directions {
  negative: readonly Float64Array[];
  /** Directions of small positive curvature, which only the projected form can use. */
  positive: readonly Float64Array[];
}

export class Deflation implements Resource {
  /** The negative block, then the positive one. */
  private blocks: Block[] = [];
  private readonly scratch = new WeakMap<Workspace, Coefficients>();
  /** The two vectors that `assign` works in. */
  private work?: Vector[];

  constructor(
    private readonly backend: Backend,
    private readonly A: Operator,
    /** Whether W is needed once U is known. M alone does without. */
    private readonly keepsW: boolean,
    /** Whether all that `assign` allocates is kept for the next one. */
    private readonly keepsRoom = false,
  ) {}

  get negativeCount(): number {
    return this.blocks[0]?.count ?? 0;
  }

  get count(): number {
    return this.blocks.reduce((sum, { count }) => sum + count, 0);
  }

  /** How many n-vectors it holds. */
  get vectors(): number {
    const bases = this.keepsW || this.keepsRoom ? 2 : 1;
    return this.blocks.reduce((sum, { U }) => sum + bases * U.capacity, this.work?.length ?? 0);
  }

  /** Takes a new subspace, by Gram-Schmidt in the form xᵀAy. A direction whose curvature has the wrong sign is left out. */
  async assign({ negative, positive }: Directions, pacer: Pacer): Promise<void> {
    const lists = [negative, positive];
    try {
      const [w, u] = this.makeRoom(lists.map(({ length }) => length));
      for (const [k, block] of this.blocks.entries()) {
        for (const direction of lists[k]) {
          w.workspace.write(w, [direction]);
          await this.admit(block, w, u);
          await pacer.breathe();
        }
      }
    } finally {
      if (!this.keepsRoom) this.dropWork();
    }
    if (!this.keepsW && !this.keepsRoom) for (const { W } of this.blocks) W.dispose();
  }

  /** M = A + 2UUᵀ. */
  flipped(): Operator {
    return this.updated(this.A, 'U');
  }

  /** T + 2WWᵀ, which is to M⁻¹ what T is to A⁻¹ (Sherman, Morrison and Woodbury). */
  flippedInverse(T: Operator): Operator {
    return this.updated(T, 'W');
  }

  /** T, followed by the projection that makes its result A-orthogonal to W. On what is left, A is positive definite. */
  projected(T: Operator): Operator {
    return {
      apply: async (r, z) => {
        await T.apply(r, z);
        this.orthogonalise(z);
      },
    };
  }

  /** A − Σ sign·UUᵀ, which is symmetric, maps W to 0, and equals A on what is A-orthogonal to W. */
  deflated(): Operator {
    return {
      apply: async (x, y) => {
        await this.A.apply(x, y);
        for (const { sign, count, U } of this.filled())
          y.workspace.expand(U, count, this.coordinates(y.workspace, U, count, x), 0, -sign, y);
      },
    };
  }

  /** Solves exactly within the subspace: changes x, and its residual r, so that Wᵀr = 0. */
  correct(x: Vector, r: Vector): void {
    for (const { sign, count, W, U } of this.filled()) {
      const c = this.coordinates(r.workspace, W, count, r);
      r.workspace.expand(W, count, c, 0, sign, x);
      r.workspace.expand(U, count, c, 0, -sign, r);
    }
  }

  /** Makes z A-orthogonal to W. */
  orthogonalise(z: Vector): void {
    const space = z.workspace;
    for (const { sign, count, W, U } of this.filled()) {
      space.expand(W, count, this.coordinates(space, U, count, z), 0, -sign, z);
    }
  }

  dispose(): void {
    this.dropWork();
    for (const { W, U } of this.blocks.splice(0)) {
      W.dispose();
      U.dispose();
    }
  }

  /** Leaves empty blocks with at least these capacities, and returns the vectors to work in. */
  private makeRoom(capacities: number[]): Vector[] {
    const { backend, blocks, work } = this;
    if (work && capacities.every((capacity, k) => blocks[k]?.U.capacity >= capacity)) {
      for (const block of blocks) block.count = 0;
      return work;
    }
    this.dispose();
    const space = backend.workspace(1);
    this.work = [space.vector(), space.vector()];
    for (const [k, capacity] of capacities.entries())
      blocks.push({ sign: k === 0 ? -1 : 1, count: 0, W: backend.basis(capacity), U: backend.basis(capacity) });
    return this.work;
  }

  private dropWork(): void {
    this.work?.[0].workspace.dispose();
    this.work = undefined;
  }

  private async admit(block: Block, w: Vector, u: Vector): Promise<void> {
    const space = w.workspace;
    space.dot('before', w, w);
    this.orthogonalise(w);
    this.orthogonalise(w);
    await this.A.apply(w, u);
    space.dot('curvature', w, u);
    space.dot('after', w, w);
    const [{ scalar }] = await space.snapshot();
    const size = block.sign * scalar('curvature');
    // What rounding alone could leave is no direction: it lies in the span of the others, or in A's null space.
    const { epsilon } = this.backend;
    if (!(scalar('after') > epsilon * scalar('before') && size > leastValue(this.backend) * scalar('after'))) return;
    space.combine(w, [size ** -0.5, w]);
    space.combine(u, [size ** -0.5, u]);
    space.store(w, block.W, block.count);
    space.store(u, block.U, block.count++);
  }

  /** base + 2BBᵀ, where B is the negative block's W or U. */
  private updated(base: Operator, name: 'W' | 'U'): Operator {
    return {
      apply: async (x, y) => {
        await base.apply(x, y);
        const { count, [name]: B } = this.blocks[0];
        if (count > 0) y.workspace.expand(B, count, this.coordinates(y.workspace, B, count, x), 0, 2, y);
      },
    };
  }

  private filled(): Block[] {
    return this.blocks.filter(({ count }) => count > 0);
  }

  /** Bᵀx, in the workspace's scratch coefficients. */
  private coordinates(space: Workspace, B: Basis, count: number, x: Vector): Coefficients {
    let c = this.scratch.get(space);
    if (!c || c.length < count) {
      c = space.coefficients(B.capacity);
      this.scratch.set(space, c);
    }
    space.project(B, count, x, c, 0);
    return c;
  }
}
