// Numbers in rows and columns, as text or CSV.
import { parseDecimal } from './decimal.js';
import { type Dense, NumberList } from './dense.js';
import { invalid, unsupported } from './faults.js';
import type { Input } from './input.js';
import { LineIndex, Lines, uncommented } from './lines.js';

export interface Table extends Dense {
  /** The columns' names in lower case, or none. */
  names: string[];
  place(row: number): string;
}

/** The two fields that a comma makes of 1,5 or 1,234.5 or 1.234,5. */
const SPLIT_NUMBER = /^[+-]?(\d+,\d+(e[+-]?\d+)?|[1-9]\d{0,2},\d{3}\.\d+|[1-9]\d{0,2}(\.\d{3})+,\d+)$/i;
const MISSING = /^[+-]?(nan|inf|infinity|n\/?a|null|none|true|false|[-?∞])$|^#/i;
const COUNTER = /^(|i|k|n|no\.?|id|idx|index|row|node|dof|unnamed: 0)$/;

function separatorOf(text: string): string {
  const bare = text.replace(/"[^"]*"/g, '0');
  if (bare.includes(';')) return ';';
  if (bare.includes('|')) return '|';
  return bare.includes(',') && !/[\d.]\s+[+-]?[\d.]/.test(bare) ? ',' : ' ';
}

/** The fields of a line, unquoted, without the empty ones at its end. */
function split(text: string, separator: string): string[] {
  const words = [''];
  for (const [k, part] of text.split('"').entries()) {
    const pieces = k % 2 === 1 ? [part] : part.split(separator === ' ' ? /\s+/ : separator);
    words[words.length - 1] += pieces[0];
    for (let p = 1; p < pieces.length; p++) words.push(pieces[p]);
  }
  const trimmed = words.map((word) => word.trim());
  return trimmed.slice(0, trimmed.findLastIndex((word) => word !== '') + 1);
}

const isNumber = (word: string) => !Number.isNaN(parseDecimal(word));

/** Whether a line above the numbers is a title or the columns' names, and not a first row with a fault in it. */
function isHeading(words: string[]): boolean {
  // pandas numbers the columns that have no names, and leaves the cell above its index empty.
  if (words[0] === '' && words.slice(1).every((word, k) => word === String(k))) return true;
  const first = words.find((word) => word !== '') ?? '';
  const named = /^\p{L}|^\W*\p{L}{2}/u.test(first) || !/\d/.test(first);
  return named && !MISSING.test(first) && 2 * words.filter(isNumber).length <= words.length;
}

class TableReader {
  private readonly list = new NumberList();
  private readonly index = new LineIndex();
  private heading = { text: '', line: 0 };
  private separator = ' ';
  private rows = 0;
  private cols = 0;
  /** Whether every row so far could be one number with a comma in it. */
  private ambiguous = false;
  /** The decimal mark that a file with semicolons has shown. */
  private mark?: string;

  constructor(private readonly lines: Lines) {}

  readBlock(): void {
    const { lines } = this;
    while (lines.loaded) {
      const plain = this.rows > 0 && !this.ambiguous && (this.separator !== ';' || this.mark === '.');
      const numbers = plain ? lines.plainRows({ width: this.cols, separator: this.separator }) : [];
      if (numbers.length > 0) this.addRows(numbers);
      else this.addRow(this.parse(uncommented(lines.text())));
    }
  }

  /** `length` is the length of the vectors that the caller expects, if any. */
  finish(length?: number): Table {
    const { rows, cols, index } = this;
    const names = this.names();
    if (rows === 0 && !/^row,column,(value|real,imag)$/.test(this.heading.text)) {
      throw unsupported('The file has no rows of numbers, and is in none of the known matrix formats.');
    }
    if (this.ambiguous && names.length === 0 && !(rows === 1 && length === 2)) {
      throw invalid(
        `${index.place(0)}: the comma may be a decimal comma or may separate two columns. ` +
          'Write a point for a decimal comma; for two columns, use spaces or add a line of names.',
      );
    }
    return { rows, cols, values: this.list.values, byRow: true, names, place: (row) => index.place(row) };
  }

  private names(): string[] {
    const { text, line } = this.heading;
    const names = split(text.toLowerCase(), this.separator === ' ' && text.includes('\t') ? '\t' : this.separator);
    if (names.length === this.cols - 1 && names.length > 1 && this.separator === ',') {
      throw invalid(
        `Line ${line} names ${names.length} columns, but the rows have ${this.cols}. Is there a decimal comma?`,
      );
    }
    if (names.length !== this.cols) return [];
    if (names[0] !== '' && names.some(isNumber)) throw invalid(`Line ${line} is neither all names nor all numbers.`);
    return names;
  }

  private parse(text: string): number[] {
    if (this.rows === 0) this.separator = separatorOf(text);
    const words = split(text, this.separator);
    if (words.length === 0) return [];
    if (this.rows === 0 && isHeading(words)) {
      this.heading = { text, line: this.lines.number };
      return [];
    }
    this.ambiguous = (this.rows === 0 || this.ambiguous) && this.separator === ',' && SPLIT_NUMBER.test(text);
    return this.lines.parse(this.separator === ';' ? words.map((word) => this.withPoint(word)) : words);
  }

  /** Between semicolons a comma is the decimal mark, unless points are used as well. */
  private withPoint(word: string): string {
    for (const mark of word.match(/[.,]/g) ?? []) {
      this.mark ??= mark;
      if (mark !== this.mark) throw this.lines.fault('the file has both points and decimal commas. Use only points.');
    }
    return word.replace(',', '.');
  }

  private addRow(numbers: number[]): void {
    const found = numbers.length;
    if (found === 0) return;
    if (this.rows === 0) this.cols = found;
    if (found !== this.cols) {
      const hint = this.separator === ',' ? ' Is a value missing, or is there a decimal comma?' : '';
      throw this.lines.fault(
        `found ${found} numbers, but ${this.index.place(0).toLowerCase()} has ${this.cols}.${hint}`,
      );
    }
    this.addRows(numbers);
  }

  private addRows(numbers: ArrayLike<number>): void {
    const count = numbers.length / this.cols;
    this.index.note(this.rows, this.lines.number - count + 1);
    this.rows += count;
    this.list.append(numbers);
  }
}

/** The table without a first column that only counts the rows, as its name and its values show. */
function withoutCounter(table: Table): Table {
  const { rows, cols, values, names } = table;
  if (cols < 2 || names.length === 0 || !COUNTER.test(names[0]) || (values[0] !== 0 && values[0] !== 1)) return table;
  if (/^(j|col)/.test(names[1])) return table;
  for (let i = 1; i < rows; i++) if (values[i * cols] !== values[0] + i) return table;
  return { ...table, cols: cols - 1, values: values.filter((_, p) => p % cols !== 0), names: names.slice(1) };
}

export async function readTable(input: Input, length?: number): Promise<Table> {
  const lines = new Lines(input);
  const reader = new TableReader(lines);
  while (await lines.more()) reader.readBlock();
  return withoutCounter(reader.finish(length));
}
