import type { Heap } from '../support/heap.js';
import type { Team } from '../support/team.js';
import code from './numeric.wasm';
import type { Span } from './spans.js';

type Address = number;

/** A span of fronts, in its heap. */
export interface Fronts extends Span {
  heap: Heap;
  team: Team;
  kernels: Kernels;
  state: Address;
  /** Each row's place in the analysis's order. */
  position: Address;
}

/** The exports of wasm/direct/numeric.ts, which are described where they are defined. */
export interface Kernels {
  multipliesPairs(zero: 0): number;
  spanBytes(fronts: number, workers: number): number;
  beginSpan(
    span: Address,
    single: boolean,
    roundedRows: number,
    rows: number,
    workers: number,
    threshold: number,
    lastResort: number,
    perturbation: number,
    twinSign: number,
  ): void;
  setTree(
    span: Address,
    first: number,
    end: number,
    order: Address,
    frontEnds: Address,
    parents: Address,
    restEnds: Address,
    rest: Address,
  ): void;
  pieceAt(span: Address, front: number, piece: number): Address;
  pieceBytes(span: Address, front: number, piece: number): number;
  adopt(span: Address, front: number, record: Address, rows: Address, block: Address): void;
  workerBytes(rows: number): number;
  beginWorker(span: Address, worker: number, memory: Address): void;
  beginEntries(
    span: Address,
    ranges: Address,
    rows: Address,
    values: Address,
    room: number,
    sizes: Address,
    position: Address,
  ): void;
  keepRows(
    part: number,
    thread: number,
    span: Address,
    cuts: Address,
    rowPtr: Address,
    columns: Address,
    values: Address,
    scale: Address,
    position: Address,
  ): void;
  hasTooManyEntries(span: Address): number;
  provide(span: Address, at: Address, bytes: number): void;
  work(worker: number, thread: number, span: Address, megaflops: number): void;
  resume(span: Address): number;
  isFinished(span: Address): number;
  hasStrayEntry(span: Address): number;
  isPerturbed(span: Address): number;
  laxestThreshold(span: Address): number;
  frontInHand(span: Address): number;
  partsInHand(span: Address): number;
  flopsDone(span: Address): number;

  countPivots(span: Address): number;
  collectPivots(span: Address, pivots: Address, rows: Address, position: Address): number;
  largestFront(span: Address): number;
  restOf(span: Address, front: number): number;
  giveGhosts(span: Address, front: number, first: number, targets: Address): void;
  redirect(span: Address, steps: Address, count: number, ghostOf: Address): void;
  clearColumn(span: Address, pivot: number): void;
  addSquares(span: Address, front: number, sizes: Address, sums: Address): void;
  interleave(
    back: boolean,
    buffer: Address,
    vectors: number,
    rows: number,
    position: Address,
    x: Address,
    count: number,
  ): void;
  sweepBytes(largest: number, count: number): number;
  sweep(
    task: number,
    thread: number,
    span: Address,
    starts: Address,
    steps: Address,
    kind: number,
    x: Address,
    count: number,
    space: Address,
    spaceBytes: number,
  ): void;
}

export const linkKernels = (heap: Heap) => heap.linkStateless<Kernels>(code);
