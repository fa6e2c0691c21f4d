import type { Pivots } from '../direct/pairs.js';
import { type Analysis, analyse } from '../direct/symbolic.js';
import { type OrderingName, orderMatrix } from '../ordering/ordering.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { entryOutside, type Pattern } from '../sparse/pattern.js';
import type { Pacer } from '../support/pacer.js';

/** What has been worked out from a pattern, kept for later matrices within that pattern. */
export class SymbolicCache {
  private readonly values = new Map<string, unknown>();
  private pattern?: Pattern;
  private scale?: Float64Array;

  /** `cheapest` analyses a matrix for which no ordering is named. */
  constructor(
    private readonly cheapest: (A: CsrMatrix, pacer: Pacer, threads?: number, pivots?: Pivots) => Promise<Analysis>,
    private readonly threads?: number,
  ) {}

  /**
   * Turns to a new matrix, and forgets everything unless it lies within the pattern that was worked on. A `scale` gives
   * its rows max-norm 1.
   */
  adopt(A: CsrMatrix, scale?: Float64Array): void {
    this.scale = scale;
    if (this.pattern && entryOutside(A, this.pattern)) this.values.clear();
    this.pattern = { rowPtr: A.rowPtr, colIdx: A.colIdx };
  }

  /** The value that is kept under `key`, made first if there is none. */
  async keep<Value>(key: string, make: () => Value | Promise<Value>): Promise<Value> {
    if (!this.values.has(key)) this.values.set(key, await make());
    return this.values.get(key) as Value;
  }

  order(A: CsrMatrix, name: OrderingName, symmetric: boolean, pacer: Pacer): Promise<Int32Array> {
    return this.keep(`order ${name}`, () => orderMatrix(A, name, symmetric, pacer, this.threads));
  }

  analysis(A: CsrMatrix, name: OrderingName | undefined, pacer: Pacer): Promise<Analysis> {
    return this.keep(`analysis ${name}`, async () =>
      name
        ? analyse(A, await orderMatrix(A, name, true, pacer, this.threads), pacer)
        : this.cheapest(A, pacer, this.threads, { scale: this.scale }),
    );
  }

  /** The analysis of a matrix whose rows are each ordered with their partner. It is not kept. */
  inPairs(A: CsrMatrix, partner: Int32Array, pacer: Pacer): Promise<Analysis> {
    return this.cheapest(A, pacer, this.threads, { partner });
  }

  hasAnalysis(name: OrderingName | undefined): boolean {
    return this.values.has(`analysis ${name}`);
  }
}
