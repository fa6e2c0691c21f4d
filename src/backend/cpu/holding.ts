import type { CsrMatrix } from '../../sparse/csr.js';
import type { Renumbered } from '../backend.js';
import type { CsrAddresses } from './kernels.js';
import type { Shape } from './pass.js';
import type { Runtime } from './runtime.js';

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
