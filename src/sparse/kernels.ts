import type { Heap } from '../support/heap.js';
import type { Kernel } from '../support/team.js';
import code from './rows.wasm';
import type { Slice } from './stream.js';

type Address = number;
/** A kernel that does `step` rows of a slice for each part. */
export type RowKernel<Args extends number[]> = Kernel<[step: number, ...Slice, ...Args]>;

/** The exports of wasm/sparse/rows.ts, where they are described. */
export interface Kernels {
  touch: Kernel<[start: Address, pages: number, step: number]>;
  totalsBytes(): number;
  isBalanced(totals: Address): number;
  surveyRows: RowKernel<[cols: number, diagonal: Address, maxima: Address, minima: Address, totals: Address]>;
  sumUp(rows: number, diagonal: Address, maxima: Address, minima: Address, totals: Address): number;
  scaleRows(
    ...args: [...Slice, diagonal: Address, maxima: Address, s: Address, least: number, weak: boolean, first: boolean]
  ): number;
  markDominant: RowKernel<[diagonal: Address, s: Address, ratio: number, marks: Address]>;
  multiplyOne: RowKernel<[x: Address, y: Address]>;
  multiplyWithTerms: RowKernel<[x: Address, y: Address, terms: Address, withSums: number]>;
  interleave(source: Address, count: number, x: Address): void;
  multiplyFour: RowKernel<[groups: number, rows: number, cols: number, x: Address, y: Address]>;
}

export const linkKernels = (heap: Heap) => heap.linkStateless<Kernels>(code);
