import type { Heap } from '../support/heap.js';
import code from './numeric.wasm';

type Address = number;

/** The exports of wasm/direct/numeric.ts, which are described where they are defined. */
export interface Kernels {
  planBytes(fronts: number, lanes: number): number;
  beginPlan(plan: Address, single: boolean, rows: number, lanes: number, threshold: number, lastResort: number): void;
  setTree(
    plan: Address,
    first: number,
    end: number,
    order: Address,
    frontEnds: Address,
    parents: Address,
    restEnds: Address,
    rest: Address,
  ): void;
  pieceAt(plan: Address, front: number, piece: number): Address;
  pieceBytes(plan: Address, front: number, piece: number): number;
  adopt(plan: Address, front: number, record: Address, rows: Address, block: Address): void;
  laneBytes(rows: number): number;
  beginLane(plan: Address, lane: number, memory: Address): void;
  beginEntries(plan: Address, starts: Address, rows: Address, values: Address, sizes: Address, position: Address): void;
  keepRows(
    plan: Address,
    from: number,
    to: number,
    rowPtr: Address,
    columns: Address,
    values: Address,
    scale: Address,
    position: Address,
  ): number;
  provide(plan: Address, at: Address, bytes: number): void;
  work(lane: number, thread: number, plan: Address, megaflops: number): void;
  resume(plan: Address): number;
  isFinished(plan: Address): number;
  hasStrayEntry(plan: Address): number;
  laxestThreshold(plan: Address): number;
  flopsDone(plan: Address): number;

  countPivots(plan: Address): number;
  collectPivots(plan: Address, pivots: Address, rows: Address, position: Address): number;
  largestFront(plan: Address): number;
  restOf(plan: Address, front: number): number;
  giveGhosts(plan: Address, front: number, first: number, targets: Address): void;
  redirect(plan: Address, steps: Address, count: number, ghostOf: Address): void;
  clearColumn(plan: Address, pivot: number): void;
  addSquares(plan: Address, front: number, sizes: Address, sums: Address): void;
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
    plan: Address,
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
