// OUTPUT4 as text. Whole numbers have fields of eight characters, and values those of the header's Fortran format.

import type { Item } from '../arrays/items.js';
import { parseDecimal } from '../bytes/decimal.js';
import type { Lines } from '../bytes/lines.js';
import { invalid, quoted } from '../faults.js';
import { hasLongStrings, Op4Matrix, ROW_RANGE } from './op4.js';

const HEADER = /^([\s\d-]{7,70})([a-z].{0,7}?)\s*(?:\(?(?:1P,?)?\d+[ED]([1-9]\d*)\.\d+\)?)?\s*(\|I16)?$/i;
/** That of 1P,5E16.9, which a header without a format stands for. */
const USUAL_WIDTH = 16;

const fieldsOf = (text: string, width: number) =>
  Array.from({ length: Math.ceil(text.length / width) }, (_, k) => text.slice(k * width, (k + 1) * width).trim());

/** `count` whole numbers, between blanks or in fields of eight that touch; or none. */
function wholeNumbers(text: string, count: number): number[] {
  const ways = [text.match(/-?\d+/g) ?? [], fieldsOf(text, 8)].map((words) => words.map(Number));
  return ways.find((numbers) => numbers.length === count && numbers.every(Number.isInteger)) ?? [];
}

const isHeader = (text: string) => {
  const [, sizes = '', , width] = HEADER.exec(text) ?? [];
  return width !== undefined || wholeNumbers(sizes, 4).length === 4;
};

/** Reads the lines of one matrix. Text shows which are values, so the counts of words only serve as checks. */
class Op4Text {
  readonly matrix: Op4Matrix;
  /** Whether the record past the last column has begun. */
  ended = false;
  private readonly width: number;
  private column = 0;
  /** A length counts numbers, or words of which a double takes two. The first run shows which. */
  private wordsOfNumber?: number;
  /** The words that the column's strings have yet to take. */
  private words = 0;
  /** The run of values being read: its first row, its numbers so far, and its length. */
  private run?: { row: number; numbers: number[]; length: number };

  constructor(
    private readonly lines: Lines,
    text: string,
  ) {
    const [, sizes, name, width = USUAL_WIDTH] = HEADER.exec(text) ?? [];
    const numbers = wholeNumbers(sizes ?? '', 4);
    if (numbers.length !== 4) throw lines.fault(`expected the header of an OP4 matrix, but found ${quoted(text)}.`);
    const [cols, rows, form, type] = numbers;
    this.matrix = new Op4Matrix({ cols, rows, form, type, name: name.trim() });
    this.width = Number(width);
  }

  read(text: string): void {
    if (!/^[\s\d]+$/.test(text)) this.readValues(text);
    else {
      this.endRun();
      if (this.words > 0) this.startString(wholeNumbers(text, hasLongStrings(this.matrix.header) ? 2 : 1));
      else this.startColumn(wholeNumbers(text, 3));
    }
  }

  private readValues(text: string): void {
    const words = text.trim().split(/\s+|(?<=\d)(?=-\d?\.)/);
    const numbers = words.map(parseDecimal);
    const values = numbers.every(Number.isFinite) ? numbers : fieldsOf(text, this.width).map(parseDecimal);
    if (!this.run || !values.every(Number.isFinite)) throw this.lines.fault(`${quoted(text)} is not a line of values.`);
    for (const value of values) this.run.numbers.push(value);
  }

  private startColumn(numbers: number[]): void {
    const [column, row, length] = numbers;
    const { cols } = this.matrix.header;
    if (numbers.length !== 3 || column < Math.max(this.column, 1) || column > cols + 1) {
      throw this.lines.fault(`expected a column from ${this.column + 1} to ${cols + 1}, its first row and its length.`);
    }
    this.column = column;
    this.ended = column > cols;
    if (row > 0 || this.ended) this.run = { row, numbers: [], length };
    else this.words = length;
  }

  private startString(numbers: number[]): void {
    const [head, longRow] = numbers;
    if (numbers.length === 0) {
      throw this.lines.fault(`column ${this.column} lacks ${this.words} of its words.`);
    }
    const length = (longRow === undefined ? Math.floor(head / ROW_RANGE) : head) - 1;
    this.words -= numbers.length + length;
    this.run = { row: longRow ?? head % ROW_RANGE, numbers: [], length };
  }

  private endRun(): void {
    const { run, matrix } = this;
    if (!run) return;
    const found = run.numbers.length;
    if (found > 0) this.wordsOfNumber ??= matrix.header.type % 2 === 0 && run.length === 2 * found ? 2 : 1;
    if (found * (this.wordsOfNumber ?? 1) !== run.length) {
      throw this.lines.fault(
        `column ${this.column} has ${found} numbers above, which do not fit its length ${run.length}.`,
      );
    }
    matrix.add(this.column, run.row, run.numbers);
    this.run = undefined;
  }
}

export async function readTextOp4(lines: Lines): Promise<Item[]> {
  const items: Item[] = [];
  let current: Op4Text | undefined;
  while (lines.loaded || (await lines.more())) {
    const text = lines.skip() ? lines.text().trimEnd() : '';
    if (text === '' || (!current && items.length === 0 && !isHeader(text))) continue;
    if (!current) current = new Op4Text(lines, text);
    else if (!current.ended) current.read(text);
    else {
      // The record past the last column has one value, which means nothing.
      items.push(current.matrix.finish());
      current = isHeader(text) ? new Op4Text(lines, text) : undefined;
    }
  }
  if (current && !current.ended)
    throw invalid(`The OP4 file is cut off in the matrix ${quoted(current.matrix.header.name)}.`);
  return current ? [...items, current.matrix.finish()] : items;
}
