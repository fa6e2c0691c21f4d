import { Heap } from '../../support/heap.js';
import type { Basis, Vector } from '../backend.js';
import { linkKernels } from './kernels.js';
import { Pass } from './pass.js';

export interface CpuVector extends Vector {
  address: number;
}

export interface CpuBasis extends Basis {
  address: number;
  /** The bytes of an entry: 4 or 8. */
  size: number;
}

/** What the parts of one CPU backend share. */
export class Context {
  readonly heap = new Heap();
  readonly kernels = linkKernels(this.heap);
  readonly pass = new Pass(this.heap, this.kernels);
  /** Room for the coefficients of four columns in four lanes. */
  readonly tile = this.heap.allocate(16 * 8);
  /** n rounded up, so that no kernel has a remainder loop. The extra rows stay 0. */
  readonly rows: number;
  vectorsHeld = 0;

  constructor(readonly n: number) {
    this.rows = Math.ceil(n / 8) * 8;
  }
}
