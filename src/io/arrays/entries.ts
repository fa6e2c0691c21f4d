import type { Run } from '../../sparse/compress.js';
import { MAX_DIMENSION } from '../../sparse/validate.js';
import type { Pacer } from '../../support/pacer.js';
import { inSlices } from '../../support/slices.js';
import { checkSizes, invalid } from '../faults.js';
import type { Annotations } from './annotations.js';

export type Symmetry = 'general' | 'symmetric' | 'skew-symmetric' | 'hermitian';

export interface Layout extends Annotations {
  rows: number;
  cols: number;
  complex: boolean;
  symmetry?: Symmetry;
  /** Whether the file leaves it open that the entries are one triangle of a symmetric matrix. */
  undeclared?: boolean;
  /** Whether the size is only that of the largest indices. */
  unsized?: boolean;
  /** The file's number for the first row or column, 1 or 0. */
  base?: number;
  /** Where the file has its entry number k, for messages. */
  place?: (k: number) => string;
}

interface Block extends Run {
  i: Int32Array;
  j: Int32Array;
  values: Float64Array;
  imag?: Float64Array;
}

const LARGEST_BLOCK = 2 ** 16;

/** A sparse matrix as its file lists it. It is kept in blocks, so growing copies nothing. */
export class Entries {
  readonly rows: number;
  readonly cols: number;
  readonly symmetry: Symmetry;
  readonly blocks: Block[] = [];
  count = 0;
  hasLower = false;
  hasUpper = false;
  private readonly base: number;
  private last: Block;

  constructor(readonly layout: Layout) {
    const { rows, cols, symmetry = 'general', base = 0 } = layout;
    checkSizes(rows, cols, 0);
    if (symmetry !== 'general' && rows !== cols) {
      throw invalid(`A ${symmetry} matrix must be square, but this one is ${rows}×${cols}.`);
    }
    this.rows = rows;
    this.cols = cols;
    this.symmetry = symmetry;
    this.base = base;
    this.last = this.addBlock(64);
  }

  /** Adds an entry, with its indices as the file counts them. */
  add(row: number, column: number, value: number, imag = 0): void {
    const i = row - this.base;
    const j = column - this.base;
    if (i >>> 0 !== i || i >= this.rows) throw this.badIndex('row', row, this.rows);
    if (j >>> 0 !== j || j >= this.cols) throw this.badIndex('column', column, this.cols);
    if (i > j) this.hasLower = true;
    else if (i < j) this.hasUpper = true;
    else if (this.symmetry !== 'symmetric') this.checkDiagonal(value, imag);
    if (this.last.length === this.last.i.length) this.last = this.addBlock(Math.min(this.count, LARGEST_BLOCK));
    const { last } = this;
    const at = last.length++;
    last.i[at] = i;
    last.j[at] = j;
    last.values[at] = value;
    if (last.imag) last.imag[at] = imag;
    this.count++;
  }

  get labels(): Annotations['labels'] {
    return this.layout.labels;
  }

  get notes(): Annotations['notes'] {
    return this.layout.notes;
  }

  /** The same entries, which are not copied, in another layout. */
  as(changes: Partial<Layout>): Entries {
    const { blocks, count, hasLower, hasUpper, last } = this;
    return Object.assign(new Entries({ ...this.layout, ...changes }), { blocks, count, hasLower, hasUpper, last });
  }

  /** A list whose size and numbering are known only at its end, when it is `renumbered`. */
  static open(complex: boolean, place?: Layout['place']): Entries {
    return new Entries({ rows: MAX_DIMENSION, cols: MAX_DIMENSION, complex, place });
  }

  /** The same entries in another layout, with their indices changed in place. */
  renumbered(changes: Partial<Layout>, row: (i: number) => number, column = row): Entries {
    let [hasLower, hasUpper] = [false, false];
    for (const { length, i, j } of this.blocks) {
      for (let p = 0; p < length; p++) {
        i[p] = row(i[p]);
        j[p] = column(j[p]);
        hasLower ||= i[p] > j[p];
        hasUpper ||= i[p] < j[p];
      }
    }
    return Object.assign(this.as(changes), { hasLower, hasUpper });
  }

  place(k: number): string {
    return this.layout.place?.(k) ?? `Entry ${k + 1}`;
  }

  private addBlock(size: number): Block {
    checkSizes(this.rows, this.cols, this.count);
    const imag = this.layout.complex ? new Float64Array(size) : undefined;
    const block = { length: 0, i: new Int32Array(size), j: new Int32Array(size), values: new Float64Array(size), imag };
    this.blocks.push(block);
    return block;
  }

  private checkDiagonal(value: number, imag: number): void {
    const skew = this.symmetry === 'skew-symmetric';
    if (skew ? value !== 0 || imag !== 0 : this.symmetry === 'hermitian' && imag !== 0) {
      const rule = `the diagonal of a ${this.symmetry} matrix must be ${skew ? 'zero' : 'real'}`;
      throw invalid(`${this.place(this.count)}: ${rule}.`);
    }
  }

  private badIndex(name: string, index: number, size: number): Error {
    let rule = `the matrix has ${size} ${name}s`;
    if (index < this.base) rule = this.base === 0 ? 'indices are not negative' : `indices start at ${this.base}`;
    else if (!Number.isInteger(index)) rule = 'indices are whole numbers';
    return invalid(`${this.place(this.count)}: the ${name} index is ${index}, but ${rule}.`);
  }
}

/** The arrays of compressed sparse columns, or rows. A pattern has no values, and stands for ones. */
export interface Compressed {
  byRow?: boolean;
  pointers: Float64Array;
  indices: Float64Array;
  values?: Float64Array;
  imag?: Float64Array;
}

export async function fromCompressed(layout: Layout, arrays: Compressed, pacer: Pacer): Promise<Entries> {
  const { byRow, pointers, indices, values, imag } = arrays;
  const entries = new Entries(layout);
  const { base = 0 } = layout;
  const [name, size] = byRow ? ['row', layout.rows] : ['column', layout.cols];
  if (pointers.length !== size + 1 || pointers[0] !== base) {
    throw invalid(`${size} ${name}s need ${size + 1} pointers that start at ${base}; the file's do not fit.`);
  }
  const stored = Math.min(indices.length, (values ?? indices).length, (imag ?? indices).length);
  const addLine = (k: number) => {
    const end = pointers[k + 1] - base;
    if (!Number.isInteger(end) || end < entries.count || end > stored) {
      throw invalid(`The ${name} pointer ${end + base} is out of order or past the file's ${stored} entries.`);
    }
    for (let p = entries.count; p < end; p++) {
      entries.add(byRow ? k + base : indices[p], byRow ? indices[p] : k + base, values ? values[p] : 1, imag?.[p]);
    }
  };
  await inSlices(
    size,
    pacer,
    (from, to) => {
      for (let k = from; k < to; k++) addLine(k);
    },
    256,
  );
  return entries;
}
