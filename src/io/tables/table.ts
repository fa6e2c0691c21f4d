// Numbers in rows and columns, as text or CSV.

import { type Dense, NumberList } from '../arrays/dense.js';
import { faultOn, LineIndex, type Lines, parseWords, uncommented } from '../bytes/lines.js';
import { invalid, quoted, unsupported } from '../faults.js';
import { type Note, note, warning } from '../notes.js';
import { isNumber, split } from './cells.js';
import { formOf, type TableForm } from './form.js';
import { asDirection } from './names.js';

/** Receives whole rows, one after another. The numbers last only until it returns. */
export type Take = (numbers: Float64Array) => void;

/** The two cells that a comma makes of 1,5 or 1,234.5 or 1.234,5. */
const SPLIT_NUMBER = /^[+-]?(\d+,\d+(e[+-]?\d+)?|[1-9]\d{0,2},\d{3}\.\d+|[1-9]\d{0,2}(\.\d{3})+,\d+)$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** One name and its unit, as in "Force, N". */
const WITH_UNIT = /,(\s|\[|\(|([kmμ]?n|[kmg]?pa|[cm]?m|kg|lbf?|nm)$)/i;

/** A table whose first rows have been read. Take all of them by `stream` or by `whole`. */
export class Table {
  rows = 0;
  cols = 0;
  readonly notes: Note[] = [];
  /** A last row that is shorter than the others, as in a list that was wrapped; and its fault if it is not one. */
  private tail?: { numbers: number[]; fault: Error };
  private readonly list = new NumberList();
  private readonly index = new LineIndex();
  private take: Take = (numbers) => this.list.append(numbers);
  /** Whether every row so far could be one number with a comma in it. */
  private ambiguous: boolean;
  /** The decimal mark that the file has shown; and a line whose mark may still separate thousands. */
  private mark?: string;
  private doubtful?: number;

  private constructor(
    private readonly lines: Lines,
    readonly form: TableForm,
    private readonly length?: number,
  ) {
    this.ambiguous = form.separator === ',';
    for (const { text, number } of form.rows) this.addLine(text, number);
    for (const name of form.textCells.values())
      this.notes.push(note(`The column ${quoted(name)} holds no numbers, and was left out.`));
  }

  /** `length` is that of the vectors that the caller expects, if any. */
  static async open(lines: Lines, length?: number): Promise<Table> {
    const form = await formOf(lines);
    if (form.rows.length === 0 && !/^row,column,(value|real,imag)$/.test(form.heading?.text ?? '')) {
      throw unsupported('The file has no rows of numbers, and is in none of the known matrix formats.');
    }
    return new Table(lines, form, length);
  }

  readonly place = (row: number) => this.index.place(row);

  /** The rows that are held: the first ones, or all after `whole`. */
  get held(): Dense {
    const { cols, list, notes, form } = this;
    return { rows: cols && list.length / cols, cols, values: list.values, byRow: true, names: form.names, notes };
  }

  /** The first line between two rows, which may be an empty cell. */
  get firstGap(): number | undefined {
    return this.index.firstGap;
  }

  /** The fault of a size line that explains nothing. */
  sizeFault(): Error {
    const { number, sizes } = this.form.sizeLine ?? { number: 0, sizes: [] };
    return faultOn(
      number,
      `found ${sizes.length} numbers, but the rows have ${this.cols}. If it is a size line, it does not fit them.`,
    );
  }

  /** Gives every row to `take`, and holds no more of them. */
  async stream(take: Take): Promise<void> {
    take(this.list.values);
    this.take = take;
    await this.readRest();
    if (this.tail) throw this.tail.fault;
  }

  /** All rows. If `count` numbers run on over lines of which the last is short, they are one column. */
  async whole(count?: number): Promise<Dense> {
    await this.readRest();
    const { tail, list } = this;
    if (!tail) return this.held;
    if (this.form.separator !== ' ' || list.length + tail.numbers.length !== count) throw tail.fault;
    list.append(tail.numbers);
    const notes = [note(`The ${count} numbers run on from line to line, and were read as one vector.`)];
    return { rows: count, cols: 1, values: list.values, notes };
  }

  private async readRest(): Promise<void> {
    const { lines, form, cols } = this;
    const separator = form.separator.trim() || ' ';
    while (lines.loaded || (await lines.more())) {
      if (!lines.skip()) continue;
      const settled = !this.ambiguous && !this.tail && !this.doubtful && form.textCells.size === 0;
      // Until a decimal mark has shown itself, no number with one is plain.
      const mark = this.mark ?? (form.commas ? '\x7f' : '.');
      const numbers = settled ? lines.plainRows({ width: cols, separator, mark }) : undefined;
      if (numbers?.length) this.addRows(numbers, lines.number);
      else this.addLine(uncommented(lines.text()), lines.number);
    }
    this.checkCommas();
  }

  private checkCommas(): void {
    const { names, heading, rows } = this.form;
    if (this.doubtful) {
      throw faultOn(
        this.doubtful,
        `"${this.mark}" may be a decimal mark or may separate thousands. Remove it, or write a fourth decimal.`,
      );
    }
    if (!this.ambiguous || this.rows === 0 || (this.rows === 1 && this.length === 2)) return;
    const doubt = `${this.place(0)}: the comma may be a decimal comma or may separate two columns.`;
    if (names.length === 0 || WITH_UNIT.test(heading?.text ?? '') || rows.some(({ text }) => /^-0,|,0\d/.test(text))) {
      throw invalid(
        `${doubt} Write a point for a decimal comma; for two columns, use spaces or a line of names such as a,b.`,
      );
    }
    this.ambiguous = false;
    this.notes.push(warning(`${doubt} It is taken to separate them, as there are two names.`));
  }

  private addLine(text: string, line: number): void {
    const { separator, commas, textCells, directionCell } = this.form;
    const cells = split(text, separator, this.lines.widest);
    if (cells.length === 0) return;
    if (directionCell in cells) cells[directionCell] = asDirection(cells[directionCell]);
    if (this.tail) throw this.tail.fault;
    for (const [k, name] of textCells) {
      if (isNumber(cells[k] ?? ''))
        throw faultOn(line, `there is a number in the column ${quoted(name)}, whose first rows have none.`);
    }
    this.ambiguous &&= textCells.size === 0 && SPLIT_NUMBER.test(text);
    const words = textCells.size > 0 ? cells.filter((_, k) => !textCells.has(k)) : cells;
    const numbers = parseWords(commas ? words.map((word) => this.withPoint(word, line)) : words, line);
    if (this.rows === 0) this.cols = numbers.length;
    if (numbers.length === this.cols && this.cols > 0) this.addRows(Float64Array.from(numbers), line);
    else {
      const hint = separator === ',' ? ' Is a value missing, or is there a decimal comma?' : '';
      const others = this.rows > 0 ? `, but ${this.place(0).toLowerCase()} has ${this.cols}` : '';
      this.tail = { numbers, fault: faultOn(line, `found ${numbers.length} numbers${others}.${hint}`) };
      if (numbers.length >= this.cols) throw this.tail.fault;
    }
  }

  /** Where commas separate no cells, a comma is the decimal mark, unless points are used as well. */
  private withPoint(word: string, line: number): string {
    for (const mark of word.match(/[.,]/g) ?? []) {
      // Semicolons go with decimal commas, and tabs more often with points. The other mark may separate thousands.
      if (mark === (this.form.separator === ';' ? '.' : ',') && (this.doubtful || !this.mark)) {
        this.doubtful = THOUSANDS.test(word) ? (this.doubtful ?? line) : undefined;
      }
      this.mark ??= mark;
      if (mark !== this.mark) throw faultOn(line, 'the file has both points and decimal commas. Use only points.');
    }
    return word.replace(',', '.');
  }

  private addRows(numbers: Float64Array, lastLine: number): void {
    const count = numbers.length / this.cols;
    this.index.note(this.rows, lastLine - count + 1);
    this.rows += count;
    this.take(numbers);
  }
}

/** The first of the numbers 0, 1, 2… or 1, 2, 3…, if a column is just those. */
export function countsFrom(column: Float64Array): number | undefined {
  const [first] = column;
  return (first === 0 || first === 1) && column.every((value, i) => value === first + i) ? first : undefined;
}
