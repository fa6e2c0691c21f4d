import { MAX_ENTRIES } from '../../sparse/validate.js';
import type { Pacer } from '../../support/pacer.js';
import { inSlices } from '../../support/slices.js';
import { tooLarge } from '../faults.js';
import type { Deck } from '../model/mesh.js';
import type { Annotations } from './annotations.js';
import { Entries } from './entries.js';

/** A full array of numbers, stored column after column unless `byRow`. */
export interface Dense extends Annotations {
  rows: number;
  cols: number;
  values: Float64Array;
  imag?: Float64Array;
  byRow?: boolean;
  /** The columns' names in lower case, if a table gives them. */
  names?: string[];
  /** The input deck whose nodes the rows are. */
  deck?: Deck;
}

export const positionIn = ({ rows, cols, byRow }: Dense, i: number, j: number) => (byRow ? i * cols + j : j * rows + i);

export function columnOf(dense: Dense, j: number): Float64Array {
  const column = new Float64Array(dense.rows);
  for (let i = 0; i < dense.rows; i++) column[i] = dense.values[positionIn(dense, i, j)];
  return column;
}

/** Whether a value of a full array is an entry of the sparse matrix. −0 is, so that it is not lost. */
export const isEntry = (value: number, imag = 0) => !Object.is(value, 0) || imag !== 0;

export async function entriesOf(dense: Dense, pacer: Pacer): Promise<Entries> {
  const { rows, cols, values, imag, byRow } = dense;
  const entries = new Entries({ rows, cols, complex: imag !== undefined });
  await inSlices(values.length, pacer, (from, to) => {
    for (let p = from; p < to; p++) {
      if (!isEntry(values[p], imag?.[p])) continue;
      if (byRow) entries.add(Math.floor(p / cols), p % cols, values[p], imag?.[p]);
      else entries.add(p % rows, Math.floor(p / rows), values[p], imag?.[p]);
    }
  });
  return entries;
}

/** A list that grows with what a file holds, not with what its header promises. */
export class NumberList {
  length = 0;
  private store = new Float64Array(64);

  append(numbers: ArrayLike<number>): void {
    const length = this.length + numbers.length;
    if (length > this.store.length) {
      if (length > MAX_ENTRIES) throw tooLarge(`The file holds more than the limit of ${MAX_ENTRIES} numbers.`);
      const larger = new Float64Array(Math.min(2 * length, MAX_ENTRIES));
      larger.set(this.values);
      this.store = larger;
    }
    this.store.set(numbers, this.length);
    this.length = length;
  }

  get values(): Float64Array {
    return this.store.subarray(0, this.length);
  }
}

/** The values in a list that has, if `complex`, a real and an imaginary part for each. */
export function splitParts(numbers: Float64Array, complex: boolean): Pick<Dense, 'values' | 'imag'> {
  if (!complex) return { values: numbers };
  const [values, imag] = [new Float64Array(numbers.length / 2), new Float64Array(numbers.length / 2)];
  for (let p = 0; p < values.length; p++) {
    values[p] = numbers[2 * p];
    imag[p] = numbers[2 * p + 1];
  }
  return { values, imag };
}

/** Some columns of a real array, which are stored row after row. */
export function withColumns(dense: Dense, columns: number[]): Dense {
  const { rows, names } = dense;
  const cols = columns.length;
  if (cols === dense.cols) return dense;
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < cols; k++) values[i * cols + k] = dense.values[positionIn(dense, i, columns[k])];
  }
  return { ...dense, cols, values, byRow: true, names: names?.filter((_, k) => columns.includes(k)) };
}
