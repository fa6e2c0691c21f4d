import { SolverError } from '../support/error.js';
import { option } from '../support/wording.js';
import type { CsrMatrix } from './csr.js';
import { MAX_ENTRIES } from './validate.js';

/** A copy of `array` with room for `length` entries. */
export function grown<T extends Int32Array | Float64Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}

/** Throws `too-large` if a factor has passed the entries it may have. */
export function checkRoom(entries: number, limit = MAX_ENTRIES): void {
  if (entries <= limit) return;
  const room =
    limit < MAX_ENTRIES
      ? `that ${option('memoryBudget')} has room for`
      : `that a matrix can hold. Raise ${option('dropTolerance')} or lower ${option('fill')}`;
  throw new SolverError('too-large', `The factor needs more than the ${Math.floor(limit)} entries ${room}.`);
}

/** A square sparse matrix that is written row by row, with no knowledge of its final size. */
export class GrowingRows {
  readonly rowPtr: Int32Array;
  colIdx: Int32Array;
  values: Float64Array;
  entries = 0;
  private rows = 0;

  constructor(n: number, expectedEntries: number) {
    this.rowPtr = new Int32Array(n + 1);
    this.colIdx = new Int32Array(expectedEntries + 16);
    this.values = new Float64Array(expectedEntries + 16);
  }

  push(column: number, value: number): void {
    if (this.entries === this.colIdx.length) {
      this.colIdx = grown(this.colIdx, 2 * this.entries);
      this.values = grown(this.values, 2 * this.entries);
    }
    this.colIdx[this.entries] = column;
    this.values[this.entries++] = value;
  }

  endRow(): void {
    this.rowPtr[++this.rows] = this.entries;
  }

  /** The matrix, with column j renamed `position[j]` if that is given. */
  finish(position?: Int32Array): CsrMatrix {
    const { rows, rowPtr, entries } = this;
    const colIdx = this.colIdx.slice(0, entries);
    if (position) for (let p = 0; p < entries; p++) colIdx[p] = position[colIdx[p]];
    return { rows, cols: rows, rowPtr, colIdx, values: this.values.slice(0, entries) };
  }
}
