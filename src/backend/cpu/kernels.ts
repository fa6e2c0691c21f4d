import type { Heap } from '../../support/heap.js';
import code from './cpu.wasm';

type Kernel = (...addressesAndSizes: number[]) => number;

/** The exports of wasm/cpu.ts, where their arguments are described. */
export type Kernels = Record<
  'pass' | 'packDiagonals' | 'multiplyDiagonals' | `${'multiply' | 'solve' | 'project' | 'expand'}${1 | 4}`,
  Kernel
>;

export function linkKernels(heap: Heap): Kernels {
  return heap.link<Kernels>(code);
}
