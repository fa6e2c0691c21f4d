import { SolverError } from '../support/error.js';
import type { Steps } from '../support/pacer.js';
import { copyInPieces } from './copies.js';
import { BLOCK } from './factorisation.js';
import { type Block, type Segment, Sweep, type SweepKind } from './segment.js';

/** L and D where the factorisation left them. Vectors go by the rows of A, and pivots by the order of elimination. */
export class Supernodes {
  private disposed = false;

  constructor(
    readonly size: number,
    readonly segments: Segment[],
  ) {}

  /** Overwrites each vector with what the sweeps make of it, one after the other. */
  *apply(sweeps: SweepKind[], vectors: readonly Float64Array[]): Steps<void> {
    const groups = Math.ceil(vectors.length / 4);
    const width = vectors.length <= 2 ? 1 : 4 * Math.ceil(groups / Math.ceil((4 * groups) / BLOCK));
    for (let v = 0; v < vectors.length; v += width) {
      this.checkAlive();
      const some = vectors.slice(v, v + width);
      const count = some.length === 1 ? 1 : 4 * Math.ceil(some.length / 4);
      const blocks = this.segments.map((segment) => segment.allocate(count));
      try {
        for (const _ of this.steps(sweeps, some, blocks)) {
          yield;
          this.checkAlive();
        }
      } finally {
        for (const [s, { x }] of blocks.entries()) this.segments[s].heap.free(x);
      }
    }
  }

  dispose(): void {
    if (!this.disposed) for (const { heap } of this.segments) heap.release();
    this.disposed = true;
  }

  /** Once disposed of, the memory may be another's. */
  private checkAlive(): void {
    if (this.disposed) throw new SolverError('disposed', 'The factor has been disposed of.');
  }

  /** The vectors travel up through the segments' heaps in a forward sweep, and down in a backward one. */
  private *steps(sweeps: SweepKind[], vectors: readonly Float64Array[], blocks: Block[]): Generator<void> {
    const { segments, size } = this;
    const view = (s: number) => () => segments[s].heap.i32(blocks[s].x, 2 * blocks[s].count * size);
    let home = 0;
    yield* segments[home].transfer(vectors, blocks[home], false);
    for (const kind of sweeps) {
      for (const s of kind === Sweep.backward ? [...segments.keys()].reverse() : segments.keys()) {
        if (s !== home) yield* copyInPieces(view(home), view(s));
        home = s;
        yield* segments[s].sweep(kind, blocks[s]);
      }
    }
    yield* segments[home].transfer(vectors, blocks[home], true);
  }
}
