import type { SolverError } from '../../support/error.js';
import { invalid, quoted, tooLarge } from '../faults.js';
import { signOfCut } from './cut.js';
import { parseDecimal } from './decimal.js';
import { type Bytes, checkRatio, type Input } from './input.js';
import { type RowShape, scanner, WINDOW } from './scanner.js';

const LF = 10;
const CR = 13;
const TAB = 9;
const SPACE = 32;
const HASH = 35;
const PERCENT = 37;
/** The most numbers in a row of a table; in a row that may be a vector; and the most bytes that each may take. */
const WIDEST_ROW = 100_000;
export const LONGEST_ROW = 2_000_000;
const NUMBER_BYTES = 32;
const LONGEST_LINE = 2 ** 27;
/** The work, in scanned numbers, past which text must not be packed too well; and that of a line read as text. */
const FREE_WORK = 2 ** 24;
const TEXT_WORK = 32;
/** So many of the last bytes show how a text's numbers are written. */
const RECENT = 512;

/** A spreadsheet's marks for a failed formula, which must not pass for comments. */
const FAILED_CELL = /^#(N\/[AD]|NV\b|Н\/Д|[¡¿]?[\p{Lu}/0_]+[!?]|#+$)/u;

/** A line without its comment and its outer blanks. */
export function uncommented(line: string): string {
  const text = line.trim();
  const start = text.search(/(^"?|\s)[%#]/);
  return start < 0 || FAILED_CELL.test(text.slice(start).trimStart()) ? text : text.slice(0, start).trimEnd();
}

export const faultOn = (line: number, message: string) => invalid(`Line ${line}: ${message}`);

/** The values of the words of a line. */
export function parseWords(words: string[], line: number): number[] {
  return words.map((word, k) => {
    const value = parseDecimal(word);
    if (Number.isFinite(value)) return value;
    if (word === '') throw faultOn(line, `field ${k + 1} is empty.`);
    const hint = /\d,\d|^,\d/.test(word) ? ' Write a point for a decimal comma, and no thousands separators.' : '';
    throw faultOn(line, `${quoted(word)} is not a finite number.${hint}`);
  });
}

/** Text line by line. `await more()` loads a block of whole lines, which are then read without waiting. */
export class Lines {
  /** The number of the line last read, from 1. */
  number = 0;
  /** Whether the text ended in the middle of the line last read. */
  unterminated = false;
  /** The most numbers that a line may hold, which bounds its length. */
  widest = WIDEST_ROW;
  private work = 0;
  /** Whole lines lie from `at` to `end`, and the start of one more from there to `filled`. */
  private block = new Uint8Array(2 ** 12);
  private at = 0;
  private end = 0;
  private filled = 0;
  private window = WINDOW;
  private recent = new Uint8Array(0);
  private readonly decoder = new TextDecoder();

  constructor(private readonly input: Input) {}

  get loaded(): boolean {
    return this.at < this.end;
  }

  /** Whether there is another line. */
  async more(): Promise<boolean> {
    while (!this.loaded) {
      if (this.work > FREE_WORK) checkRatio(this.input.reading, 2 ** 22, 100);
      const chunk = await this.input.borrow();
      if (!chunk && this.filled === this.end) return false;
      this.unterminated = !chunk;
      if (chunk) this.remember(chunk);
      this.load(chunk ?? Uint8Array.of(LF));
    }
    return true;
  }

  /** Reads a loaded line as text, without the end-of-file mark of DOS. */
  text(): string {
    const start = this.at;
    const end = this.pass(start);
    this.work += TEXT_WORK + 4 * (end - start);
    return start === end ? '' : this.decoder.decode(this.block.subarray(start, end)).replaceAll('\x1a', '');
  }

  /** Passes over the loaded lines that are blank or, if `comments`, plainly comments. Returns whether any is left. */
  skip(comments = true): boolean {
    const { block } = this;
    while (this.loaded) {
      let at = this.at;
      while (block[at] === SPACE || block[at] === TAB) at++;
      const comment = block[at] === PERCENT || (block[at] === HASH && block[at + 1] <= SPACE);
      if (block[at] !== LF && block[at] !== CR && !(comments && comment)) return true;
      this.work++;
      this.pass(at);
    }
    return false;
  }

  /**
   * Reads up to `most` loaded lines, while they are plain numbers in the given shape. Returns the numbers, which last
   * until the next `await`; none if the next line is left for `text`.
   */
  plainRows(shape: RowShape, most = Number.POSITIVE_INFINITY): Float64Array {
    const { block, at, end } = this;
    const { rows, length } = scanner().scan(block.subarray(at, Math.min(end, at + this.window)), shape, most);
    // Where few lines are plain, a small window saves copying text that will not be scanned.
    this.window = Math.min(2 * length + 64 * shape.width, WINDOW);
    this.at += length;
    if (length > 0 && this.loaded && block[this.at - 1] === CR && block[this.at] === LF) this.at++;
    this.number += rows;
    this.work += rows * shape.width;
    return scanner().numbers.subarray(0, rows * shape.width);
  }

  fault(message: string): SolverError {
    return faultOn(this.number, message);
  }

  /** Once all is read: why the last number seems to be cut short, if it does. */
  get cut(): string | undefined {
    if (!this.unterminated) return undefined;
    const lines = this.decoder.decode(this.recent).split(/[\r\n]+/);
    return signOfCut(lines.slice(this.recent.length < RECENT ? 0 : 1));
  }

  private remember(chunk: Bytes): void {
    const added = chunk.subarray(-RECENT);
    const kept = this.recent.subarray(Math.max(0, this.recent.length + added.length - RECENT));
    this.recent = new Uint8Array(kept.length + added.length);
    this.recent.set(kept);
    this.recent.set(added, kept.length);
  }

  /** Moves to the start of the next line. Returns the end of this one. */
  private pass(from: number): number {
    const { block } = this;
    let end = from;
    while (block[end] !== LF && block[end] !== CR) end++;
    this.at = block[end] === CR && end + 1 < this.end && block[end + 1] === LF ? end + 2 : end + 1;
    this.number++;
    return end;
  }

  private load(chunk: Bytes): void {
    const { block, end } = this;
    const kept = this.filled - end;
    const longest = Math.min(NUMBER_BYTES * this.widest, LONGEST_LINE);
    if (kept > longest) {
      throw tooLarge(`Line ${this.number + 1} is too long for a row: the limit here is ${longest} characters.`);
    }
    if (chunk.length === 0) return;
    const splitLineEnd = kept === 0 && end > 0 && block[end - 1] === CR && chunk[0] === LF;
    if (kept + chunk.length > block.length) this.block = new Uint8Array(2 * (kept + chunk.length));
    if (end > 0 || this.block !== block) this.block.set(block.subarray(end, this.filled));
    this.block.set(chunk, kept);
    const last = chunk.findLastIndex((byte) => byte === LF || byte === CR);
    this.at = splitLineEnd ? 1 : 0;
    this.end = last < 0 ? 0 : kept + last + 1;
    this.filled = kept + chunk.length;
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

  /** The first line that lies between two records, if one does. */
  get firstGap(): number | undefined {
    return this.records.length > 1 ? this.records[1] + this.offsets[0] : undefined;
  }

  place(record: number): string {
    return `Line ${record + this.offsets[this.records.findLastIndex((first) => first <= record)]}`;
  }
}
