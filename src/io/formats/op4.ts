// Nastran's OUTPUT4 files. Each matrix is a header, a record for each column that is not zero, and one past the last.
// A column is a run of values from its first row on or, if that row is given as 0, several strings of values.
import { Entries } from '../arrays/entries.js';
import type { Item } from '../arrays/items.js';
import { checkBorneOut, invalid, located, unsupported } from '../faults.js';

export interface Op4Header {
  cols: number;
  /** Negative if the strings have the long header that BIGMAT asks for. */
  rows: number;
  form: number;
  /** 1 and 2 are real, 3 and 4 complex; the even ones have double precision. */
  type: number;
  name: string;
}

const DIAGONAL = 3;
const SYMMETRIC = 6;
const IDENTITY = 8;
/** A short string header is one number: its first row, plus this times its length in words and one. */
export const ROW_RANGE = 65536;

export const hasLongStrings = ({ rows }: Op4Header) => rows < 0 || rows >= ROW_RANGE;

/** Gathers the values of one matrix. */
export class Op4Matrix {
  /** How many numbers make a value. */
  readonly parts: number;
  private readonly entries: Entries;

  constructor(readonly header: Op4Header) {
    const { form, type, name } = header;
    if (type < 1 || type > 4) throw located(name, invalid(`An OP4 matrix has a type from 1 to 4, not ${type}.`));
    if (![1, 2, DIAGONAL, 4, 5, SYMMETRIC, IDENTITY].includes(form)) {
      throw located(name, unsupported(`An OP4 matrix of form ${form} is not supported. Write it in form 1, 2 or 6.`));
    }
    this.parts = type > 2 ? 2 : 1;
    const rows = Math.abs(header.rows);
    const cols = form === DIAGONAL && header.cols === 1 ? rows : header.cols;
    // Nastran stores a symmetric matrix whole, but other programs write one triangle of it.
    this.entries = new Entries({ rows, cols, complex: type > 2, base: 1, undeclared: form === SYMMETRIC });
  }

  /** Adds the values of a column from `row` down. */
  add(column: number, row: number, numbers: ArrayLike<number>): void {
    const { entries, parts, header } = this;
    if (numbers.length % parts !== 0) throw invalid(`Column ${column} ends in half a complex value.`);
    for (let p = 0, i = row; p < numbers.length; p += parts, i++) {
      const imag = parts > 1 ? numbers[p + 1] : 0;
      if (numbers[p] !== 0 || imag !== 0) entries.add(i, entries.cols === header.cols ? column : i, numbers[p], imag);
    }
  }

  finish(): Item {
    const { entries, header } = this;
    if (header.form === IDENTITY && entries.count === 0) {
      checkBorneOut(entries.rows, entries.cols, 10 * entries.rows, 0);
      for (let i = 1; i <= entries.rows; i++) entries.add(i, i, 1);
    }
    return { name: header.name, data: entries };
  }
}
