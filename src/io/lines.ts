import type { SolverError } from '../support/error.js';
import { parseDecimal, scanDecimal } from './decimal.js';
import { invalid, quoted, tooLarge } from './faults.js';
import { type Bytes, concatenate, type Input } from './input.js';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const MAX_LINE = 2 ** 27;

/** A spreadsheet's marks for a failed formula, which must not pass for comments. */
const FAILED_CELL = /^#(N\/A|NV\b|[A-Z/0]+[!?]|#+$)/;

/** A line without its comment, its outer blanks and the end-of-file mark of DOS. */
export function uncommented(line: string): string {
  const text = line.replaceAll('\x1a', '').trim();
  const start = text.search(/(^"?|\s)[%#]/);
  return start < 0 || FAILED_CELL.test(text.slice(start).trimStart()) ? text : text.slice(0, start).trimEnd();
}

/** Text line by line. `await more()` loads a block of whole lines, which are then read without waiting. */
export class Lines {
  /** The number of the line last read, from 1. */
  number = 0;
  /** The numbers on the line last read. */
  fields = new Float64Array(8);
  /** Whether the text ended in the middle of the line last read. */
  unterminated = false;
  private block: Bytes = new Uint8Array(0);
  private at = 0;
  /** The start of a line whose end is still to come. */
  private pending: Bytes[] = [];
  private readonly decoder = new TextDecoder();

  constructor(private readonly input: Input) {}

  get loaded(): boolean {
    return this.at < this.block.length;
  }

  /** Whether there is another line. */
  async more(): Promise<boolean> {
    let length = 0;
    while (!this.loaded) {
      const { done, value } = await this.input.next();
      if (done) {
        if (this.pending.every((part) => part.length === 0)) return false;
        this.unterminated = true;
        this.load(Uint8Array.of(LF), []);
        continue;
      }
      const end = value.findLastIndex((byte) => byte === LF || byte === CR) + 1;
      length = end > 0 ? 0 : length + value.length;
      if (length > MAX_LINE) throw tooLarge(`Line ${this.number + 1} is longer than ${MAX_LINE / 2 ** 20} MiB.`);
      if (end > 0) this.load(value.subarray(0, end), [value.subarray(end)]);
      else this.pending.push(value);
    }
    return true;
  }

  /** Reads a loaded line as text. */
  text(): string {
    const { block, at: start } = this;
    let end = start;
    while (block[end] !== LF && block[end] !== CR) end++;
    this.pass(end);
    return start === end ? '' : this.decoder.decode(block.subarray(start, end));
  }

  /**
   * Reads a loaded line of plain numbers into `fields` and returns their count. Any other line is left unread, with
   * the result −1. Between numbers stand blanks, or else one byte `separator`.
   */
  plainNumbers(separator = SPACE): number {
    const { block } = this;
    let { at } = this;
    let count = 0;
    for (;;) {
      const previous = at;
      while (block[at] === SPACE || block[at] === TAB) at++;
      if (block[at] === LF || block[at] === CR) break;
      if (count > 0 && separator !== SPACE) {
        if (block[at++] !== separator) return -1;
        while (block[at] === SPACE) at++;
      } else if (count > 0 && at === previous) return -1;
      if (count === this.fields.length) this.widen();
      at = scanDecimal(block, at, this.fields, count++);
      if (at < 0) return -1;
    }
    this.pass(at);
    return count;
  }

  /** Puts the values of `words` into `fields` and returns their count. */
  parse(words: string[]): number {
    while (words.length > this.fields.length) this.widen();
    for (const [k, word] of words.entries()) {
      this.fields[k] = parseDecimal(word);
      if (Number.isFinite(this.fields[k])) continue;
      if (word === '') throw this.fault(`field ${k + 1} is empty.`);
      const hint = /\d,\d|^,\d/.test(word) ? ' Write a point for a decimal comma, and no thousands separators.' : '';
      throw this.fault(`${quoted(word)} is not a finite number.${hint}`);
    }
    return words.length;
  }

  fault(message: string): SolverError {
    return invalid(`Line ${this.number}: ${message}`);
  }

  private load(end: Bytes, pending: Bytes[]): void {
    const afterReturn = this.block.at(-1) === CR;
    this.block = concatenate([...this.pending, end]);
    this.at = afterReturn && this.block[0] === LF ? 1 : 0;
    this.pending = pending;
  }

  private pass(end: number): void {
    this.at = this.block[end] === CR && end + 1 < this.block.length && this.block[end + 1] === LF ? end + 2 : end + 1;
    this.number++;
  }

  private widen(): void {
    const wider = new Float64Array(2 * this.fields.length);
    wider.set(this.fields);
    this.fields = wider;
  }
}

/** The line of each record of a file, at no cost while records follow one another line by line. */
export class LineIndex {
  private readonly records: number[] = [];
  private readonly offsets: number[] = [];
  private offset = Number.NaN;

  note(record: number, line: number): void {
    if (line - record === this.offset) return;
    this.offset = line - record;
    this.records.push(record);
    this.offsets.push(this.offset);
  }

  place(record: number): string {
    return `Line ${record + this.offsets[this.records.findLastIndex((first) => first <= record)]}`;
  }
}
