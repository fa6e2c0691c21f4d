// The state of a factorisation. All of it lies in memory, where every thread sees it.
import { Ints, Reals } from '../support/arrays';
import { bytesBefore, rowAt, TRIANGLE, tileAt, tileOf, tilesFor } from './tiles';

/** The most columns that are brought up to date together, and the most pivots that one product takes. */
export const WINDOW = 128;
export const DEPTH = 256;
/** Until a front has so many pivots, its windows are at most half as wide. */
export const WIDE_FROM = 384;
/** The most tiles in one part of a front's contribution block. */
export const BAND = 32;
/** Entries of L or D beyond this have grown, as they do near a change of sign. That is noted for groups of pivots. */
export const GROWN: f64 = 3;
export const GROUP = 32;

/**
 * Its rows are its own pivots, then those that its children have delayed, then the rest. They go by A's numbers
 * until `collectPivots`.
 */
@unmanaged
export class Front {
  parent: Front;
  child: Front;
  sibling: Front;
  children: i32;
  /** Those of them that are in its span and not finished, and whether there ever were any. */
  waiting: i32;
  inner: bool;
  /** Whether it is the real form of a complex matrix, with each unknown's two rows side by side. */
  twins: bool;
  size: i32;
  /** The rows that are fully summed, so may be pivots. */
  summed: i32;
  eliminated: i32;
  rows: Ints;
  /** The trapezoid of the fully summed columns, which turn into L. Once the front is closed, only L is left. */
  columns: usize;
  width: i32;
  /** For each pivot its diagonal entry of D, then the entry below that. A zero pivot has two zeros. */
  pivots: Reals;
  /** The contribution block: a triangle that begins at the tile of the first row that was not eliminated. */
  block: usize;
  /** The pivots of the span's earlier fronts. */
  before: i32;
  /** The first of its ghost rows, if it is the top of a task of the solves. */
  ghosts: i32;

  @inline
  tile<T>(t: i32): usize {
    return tileAt<T>(this.columns, this.width, t);
  }

  @inline
  row<T>(i: i32): usize {
    return rowAt<T>(this.columns, this.width, i);
  }

  /** For each row that was not eliminated, its place in the parent. They lie after the triangle. */
  @inline
  places<T>(): Ints {
    return changetype<Ints>(this.block + (this.triangleBytes<T>() as usize)).from(-this.eliminated);
  }

  @inline
  triangleBytes<T>(): u64 {
    return bytesBefore<T>(TRIANGLE, this.tilesLeft<T>());
  }

  @inline
  blockBytes<T>(): u64 {
    return this.size > this.eliminated ? this.triangleBytes<T>() + 4 * ((this.size - this.eliminated) as u64) : 0;
  }

  /** The tiles from the first row that is left on. */
  @inline
  tilesLeft<T>(): i32 {
    return tilesFor<T>(this.size) - tileOf<T>(this.eliminated);
  }
}

export const NO_FRONT = changetype<Front>(0);

/** Works its way through fronts, one at a time. A thread prefers its own worker, but any can carry any worker forward. */
@unmanaged
export class Worker {
  span: SpanState;
  stage: i32;
  /** Whether the stage is done, and its serial step waits for a thread. */
  paused: bool;
  front: Front;
  /** The fronts among which it looks for its next leaf. */
  next: i32;
  end: i32;
  /** The place of each row of A in the front. */
  placeOf: Ints;
  /** The pivots that the window, or the contribution block, has been updated with. */
  applied: i32;
  /** The window's columns, as they were numbered when it was loaded. */
  windowStart: i32;
  windowEnd: i32;
  candidate: i32;
  /** Where the window's panel ends, and its first column that has failed, or else that end. */
  panelEnd: i32;
  accepted: i32;
  /** Whether the window is to be tried as a panel. */
  trusting: bool;
  /** The pivots at the start of this round of the candidates. */
  roundStart: i32;
  /** The threshold of this round, the highest at which a candidate that failed would have passed, and the lowest ever. */
  threshold: f64;
  nearest: f64;
  laxest: f64;
  /** Whether the front's remaining pivots are taken in order, and raised if they are too small. */
  raising: bool;
  /** Full columns, `stride` bytes each: two for candidates, one for weights, one for `copies`, and then the window's. */
  scratch: usize;
  scratchBytes: usize;
  stride: usize;
  /** For each fully summed row, the address of its column in the window, or 0. */
  copies: Ints;
  /** The `Product` of the worker's own thread, the room for the worker's panel, and its notes of growth. */
  product: usize;
  panel: usize;
  growth: usize;
  /** The chunk from which small blocks are cut, and the lists of those that are free, by size. */
  chunk: usize;
  chunkEnd: usize;
  small: Ints;
  /** The work of its latest serial step, and the flops of all its pivots. */
  effort: f64;
  flops: f64;

  /** The address of the number of the stage's parts that no thread has taken. Idle threads watch its cache line. */
  @inline
  unclaimed(): usize {
    return changetype<usize>(this) + WORKER_BYTES - 64;
  }

  /** The same for the parts that are not done. */
  @inline
  unfinished(): usize {
    return this.unclaimed() + 4;
  }

  /** Offers the parts of a new stage. */
  @inline
  post(parts: i32): void {
    store<i32>(this.unfinished(), parts);
    atomic.store<i32>(this.unclaimed(), parts);
  }

  /**
   * The tiles in a part of the contribution block. Each part reads L once, so they are as high as leaves a few for each
   * thread. A cheap block has high ones too, since it is not worth moving to another core's cache.
   */
  @inline
  band<T>(): i32 {
    const tiles = this.front.tilesLeft<T>();
    const cheap = 32_768 / tiles / (min(this.front.eliminated, DEPTH) + 1);
    const threads = this.span.workerCount;
    return min(BAND, max(max(threads > 8 ? 4 : 8, tiles / (3 * threads)), cheap));
  }

  /** Whether the front is large enough for its products to be rounded to 16 bits. */
  @inline
  get rounds(): bool {
    return this.front.size - this.front.summed >= this.span.roundedRows;
  }

  /** The address of a byte that says whether entries have grown in the group of pivots that k is in. */
  @inline
  growthAt(k: i32): usize {
    return this.growth + ((k / GROUP) as usize);
  }

  @inline
  noteGrowth(k: i32): void {
    store<bool>(this.growthAt(k), true);
  }

  @inline
  hasGrown(k: i32): bool {
    return load<bool>(this.growthAt(k));
  }

  /**
   * Where a product that starts with pivot `from` stops, short of `end`. It never parts a 2×2 pivot. Grown pivots are
   * not rounded, so they keep to themselves.
   */
  stretch(from: i32, end: i32): i32 {
    let to = min(end, from + DEPTH);
    for (let k = (from | (GROUP - 1)) + 1; this.rounds && k < to; k += GROUP) {
      if (this.hasGrown(k) !== this.hasGrown(from)) to = k;
    }
    return to > from && this.front.pivots[2 * to - 1] !== 0 ? to + 1 : to;
  }

  /** Column j of the window. The scratch's other columns go from −4 to −1. */
  @inline
  column(j: i32): usize {
    return this.scratch + this.stride * ((j + 4) as usize);
  }
}

@unmanaged
export class SpanState {
  /** Ends the threads' present turn. */
  stop: i32;
  single: bool;
  /** A front that passes on so many rows has its products rounded to 16 bits. */
  roundedRows: i32;
  size: i32;
  /** The span of fronts that this memory holds. It has records for all. */
  first: i32;
  end: i32;
  fronts: usize;
  workerCount: i32;
  workers: usize;
  order: Ints;
  frontEnds: Ints;
  restEnds: Ints;
  rest: Ints;
  /** For each row of A, where its entries on and after the diagonal, in the order of elimination, begin and end. */
  entryRanges: Ints;
  entryRows: Ints;
  entryValues: usize;
  /** The largest magnitude in each row of A. */
  rowSizes: Reals;
  /** No entry of L exceeds the reciprocal of this. Up to 1/2, a root always has a pivot. */
  threshold: f64;
  /** How far that may be lowered where so many pivots would be delayed that they swamp the parent. */
  lastResort: f64;
  /** Where that does not help either, a pivot is raised to this share of its column, unless it is 0. And whether one was. */
  perturbation: f64;
  perturbed: bool;
  /** The bytes of a block for which there was no room. */
  shortfall: f64;
  /** For the real form of a complex matrix the sign of its imaginary equations, and otherwise 0. */
  twinSign: i32;
  /** Whether A had an entry outside the pattern that was analysed. */
  stray: bool;
  /** For each ghost row of the solves, the row that it is added to. Their numbers follow those of A. */
  targets: Ints;
  /** Keeps what changes often, below, out of the cache lines of what every thread reads. */
  gap0: v128;
  gap1: v128;
  gap2: v128;
  gap3: v128;
  /** The first front that no worker has looked at, and the workers that have work. */
  unseen: i32;
  busy: i32;
  /** The entries of A that there is still room for. They fill their arrays from the end. */
  entryRoom: i32;
  /** The free ranges of memory, by address, and the lock on them. */
  holes: usize;
  lock: i32;

  @inline
  front(f: i32): Front {
    return changetype<Front>(this.fronts + (f as usize) * offsetof<Front>());
  }

  @inline
  numberOf(front: Front): i32 {
    return ((changetype<usize>(front) - this.fronts) / offsetof<Front>()) as i32;
  }

  /** The position that row i of a finished front stands for, which may be a ghost's. */
  @inline
  positionOf(front: Front, i: i32): i32 {
    let row = front.rows[i];
    while (row >= this.size) row = this.targets[row];
    return row;
  }

  @inline
  worker(l: i32): Worker {
    return changetype<Worker>(this.workers + (l as usize) * WORKER_BYTES);
  }

  @inline
  halt(): void {
    atomic.store<i32>(changetype<usize>(this), 1, offsetof<SpanState>('stop'));
  }

  @inline
  get halted(): bool {
    return atomic.load<i32>(changetype<usize>(this), offsetof<SpanState>('stop')) !== 0;
  }
}

/** Workers lie far enough apart to share no cache line. */
export const WORKER_BYTES: usize = 256;
