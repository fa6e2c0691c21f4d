import type { Heap } from '../support/heap.js';
import { atOnce, type Steps } from '../support/pacer.js';
import type { Fronts } from './kernels.js';
import type { Analysis } from './symbolic.js';
import { planTasks, type Tasks } from './tasks.js';

/** What a sweep applies, as wasm/direct/solve.ts numbers it: L⁻ᵀ, L⁻¹, D⁻¹L⁻¹ or |D|⁻¹L⁻¹. */
export const Sweep = { backward: 0, forward: 1, divided: 2, definite: 3 } as const;
export type SweepKind = (typeof Sweep)[keyof typeof Sweep];

/** Room for `count` interleaved vectors with their ghost rows, for each thread's work, and for vectors in transit. */
export interface Block {
  count: number;
  x: number;
  space: number;
  spaceBytes: number;
  buffer: number;
}

/** The numbers that pass through the buffer at a time, and a few more, which keep its runs out of each other's cache sets. */
const BUFFER = 16_384 + 128;
/** With fewer entries, one vector's sweep is over before threads have woken. */
const ENTRIES_FOR_THREADS = 5e5;

/** The columns of L, and their pivots, that lie in one heap. */
export class Segment {
  readonly heap: Heap;
  readonly pivotCount: number;
  /** The entries of L below its diagonal, stored zeros included. */
  readonly stored: number;
  private readonly size: number;
  private readonly addresses: Record<'pivots' | 'rows' | 'steps' | 'starts', number>;
  private readonly roundEnds: number[];
  private readonly largest: number;
  private ghosts = 0;

  constructor(
    readonly fronts: Fronts,
    analysis: Analysis,
  ) {
    const { heap, kernels, state } = fronts;
    const tasks = planTasks(analysis, fronts);
    this.heap = heap;
    this.size = analysis.order.length;
    this.roundEnds = tasks.roundEnds;
    this.pivotCount = kernels.countPivots(state);
    const [pivots, rows] = [heap.allocate(16 * this.pivotCount), heap.allocate(4 * this.pivotCount)];
    this.addresses = { pivots, rows, steps: heap.copy(tasks.steps), starts: heap.copy(tasks.starts) };
    this.stored = kernels.collectPivots(state, pivots, rows, fronts.position);
    this.largest = kernels.largestFront(state);
    this.addGhosts(tasks);
  }

  /** For each pivot its diagonal entry of D, then the entry below that. The view lasts until the next allocation. */
  get pivots(): Float64Array {
    return this.heap.f64(this.addresses.pivots, 2 * this.pivotCount);
  }

  /** The row of each pivot, in a view like that. */
  get rows(): Int32Array {
    return this.heap.i32(this.addresses.rows, this.pivotCount);
  }

  /** A block with zeros in its ghost rows. Free its `x` afterwards. */
  allocate(count: number): Block {
    const spaceBytes = this.fronts.kernels.sweepBytes(this.largest, count);
    const vectorBytes = 64 * Math.ceil((count * (this.size + this.ghosts)) / 8);
    const x = this.heap.allocateDirty(vectorBytes + 8 * BUFFER + this.fronts.team.size * spaceBytes);
    this.heap.f64(x + 8 * count * this.size, count * this.ghosts).fill(0);
    return { count, x, buffer: x + vectorBytes, space: x + vectorBytes + 8 * BUFFER, spaceBytes };
  }

  /** Copies vectors into a block, or `back`, some rows at each step. */
  *transfer(vectors: readonly Float64Array[], { count, x, buffer }: Block, back: boolean): Generator<void> {
    const { heap, kernels, position } = this.fronts;
    for (let from = 0, most = Math.floor(BUFFER / count); from < this.size; from += most) {
      const rows = Math.min(most, this.size - from);
      const run = (v: number) => heap.f64(buffer + 8 * v * rows, rows);
      if (!back) for (const [v, vector] of vectors.entries()) run(v).set(vector.subarray(from, from + rows));
      kernels.interleave(back, buffer, vectors.length, rows, position + 4 * from, x, count);
      if (back) for (const [v, vector] of vectors.entries()) vector.set(run(v), from);
      yield;
    }
  }

  /** Does one round of a sweep at each step. */
  *sweep(kind: SweepKind, { count, x, space, spaceBytes }: Block): Generator<void> {
    const { kernels, team, state } = this.fronts;
    const { starts, steps } = this.addresses;
    for (let r = 0, rounds = this.roundEnds.length; r < rounds; r++) {
      const round = kind === Sweep.backward ? rounds - 1 - r : r;
      const first = round > 0 ? this.roundEnds[round - 1] : 0;
      const tasks = this.roundEnds[round] - first;
      team.run(kernels.sweep, tasks, state, starts + 4 * first, steps, kind, x, count, space, spaceBytes);
      yield;
    }
  }

  /** A whole sweep, with no pause. A small factor's stays on this thread, and then allocates nothing. */
  sweepAtOnce(kind: SweepKind, block: Block): void {
    if (this.stored > ENTRIES_FOR_THREADS) {
      atOnce(this.sweep(kind, block));
      return;
    }
    const { kernels, state } = this.fronts;
    const { starts, steps } = this.addresses;
    for (let t = 0, tasks = this.roundEnds.at(-1) ?? 0; t < tasks; t++) {
      const task = kind === Sweep.backward ? tasks - 1 - t : t;
      kernels.sweep(task, 0, state, starts, steps, kind, block.x, block.count, block.space, block.spaceBytes);
    }
  }

  /** Makes pivot k a zero pivot, with nothing below it in L. */
  annul(k: number): void {
    this.pivots.fill(0, 2 * k, 2 * k + 2);
    this.fronts.kernels.clearColumn(this.fronts.state, k);
  }

  /** Adds the diagonal of L·diag(sizes)·Lᵀ to `sums`. */
  *addSquares(sizes: Float64Array, sums: Float64Array): Steps<void> {
    const { heap, kernels, state, position, first, end } = this.fronts;
    const addresses = [heap.copy(sizes), heap.allocate(8 * this.size)];
    for (let f = first; f < end; f++) {
      yield;
      kernels.addSquares(state, f, addresses[0], addresses[1]);
    }
    const [own, places] = [heap.f64(addresses[1], this.size), heap.i32(position, this.size)];
    for (let i = 0; i < this.size; i++) sums[i] += own[places[i]];
    for (const address of addresses) heap.free(address);
  }

  private addGhosts({ steps, starts }: Tasks): void {
    const { heap, kernels, state } = this.fronts;
    const tops = Array.from(starts.subarray(1), (end) => steps[end - 1]).filter((top) => top >= 0);
    const targets = heap.allocate(4 * tops.reduce((sum, top) => sum + kernels.restOf(state, top), 0));
    const ghostOf = heap.allocate(4 * this.size);
    for (const [t, top] of tops.entries()) {
      kernels.giveGhosts(state, top, this.size + this.ghosts, targets);
      kernels.redirect(state, this.addresses.steps + 4 * starts[t], starts[t + 1] - starts[t], ghostOf);
      this.ghosts += kernels.restOf(state, top);
    }
    heap.free(ghostOf);
  }
}
