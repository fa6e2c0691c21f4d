import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { Renumbered } from '../backend.js';
import type { CsrAddresses } from './kernels.js';
import { paddedRows, type Shape } from './pass.js';
import type { Runtime } from './runtime.js';

/** The numbers that are cleared or copied between looks at the clock. */
export const BETWEEN_PAUSES = 2 ** 21;

/** y = Ax, given addresses and the shape of y. */
export type Product = (shape: Shape, x: number, y: number) => void;

export interface Packed {
  product: Product;
  renumbered?: Renumbered<Product>;
}

/** The allocations of one operator. */
export class Holding {
  private readonly addresses = new Set<number>();

  constructor(readonly runtime: Runtime) {}

  allocate(bytes: number): number {
    return this.own(this.runtime.allocate(bytes));
  }

  /** The same for much, which the threads clear: a page's first touch takes longer than filling it does. */
  async allocateLarge(bytes: number, pacer: Pacer): Promise<number> {
    const { runtime } = this;
    const rows = paddedRows(bytes / 8);
    runtime.checkAlive();
    const address = this.own(runtime.heap.allocateDirty(8 * rows));
    for (let from = 0; from < rows; from += BETWEEN_PAUSES) {
      runtime.pass.clear({ lanes: 1, rows: Math.min(BETWEEN_PAUSES, rows - from) }, address + 8 * from);
      runtime.pass.flush();
      await pacer.breathe();
      runtime.checkAlive();
    }
    return address;
  }

  copy(array: Float64Array | Int32Array): number {
    this.runtime.checkAlive();
    return this.own(this.runtime.heap.copy(array));
  }

  copyCsr(A: CsrMatrix): CsrAddresses {
    return [this.copy(A.rowPtr), this.copy(A.colIdx), this.copy(A.values)];
  }

  free(...addresses: number[]): void {
    for (const address of addresses) if (this.addresses.delete(address)) this.runtime.heap.free(address);
  }

  dispose(): void {
    this.runtime.pass.flush();
    this.free(...this.addresses);
  }

  private own(address: number): number {
    this.addresses.add(address);
    return address;
  }
}
