import type { SolverError } from '../support/error.js';
import { parseDecimal } from './decimal.js';
import { invalid, quoted, tooLarge } from './faults.js';
import type { Bytes, Input } from './input.js';
import { type RowShape, scanner, WINDOW } from './scanner.js';

const LF = 10;
const CR = 13;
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
  /** Whether the text ended in the middle of the line last read. */
  unterminated = false;
  /** Whole lines lie from `at` to `end`, and the start of one more from there to `filled`. */
  private block = new Uint8Array(2 ** 12);
  private at = 0;
  private end = 0;
  private filled = 0;
  private window = WINDOW;
  private readonly decoder = new TextDecoder();

  constructor(private readonly input: Input) {}

  get loaded(): boolean {
    return this.at < this.end;
  }

  /** Whether there is another line. */
  async more(): Promise<boolean> {
    while (!this.loaded) {
      const chunk = await this.input.borrow();
      if (!chunk && this.filled === this.end) return false;
      this.unterminated = !chunk;
      this.load(chunk ?? Uint8Array.of(LF));
    }
    return true;
  }

  /** Reads a loaded line as text. */
  text(): string {
    const { block, at: start } = this;
    let end = start;
    while (block[end] !== LF && block[end] !== CR) end++;
    this.at = block[end] === CR && end + 1 < this.end && block[end + 1] === LF ? end + 2 : end + 1;
    this.number++;
    return start === end ? '' : this.decoder.decode(block.subarray(start, end));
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
    return scanner().numbers.subarray(0, rows * shape.width);
  }

  /** The values of the words of the line last read. */
  parse(words: string[]): number[] {
    return words.map((word, k) => {
      const value = parseDecimal(word);
      if (Number.isFinite(value)) return value;
      if (word === '') throw this.fault(`field ${k + 1} is empty.`);
      const hint = /\d,\d|^,\d/.test(word) ? ' Write a point for a decimal comma, and no thousands separators.' : '';
      throw this.fault(`${quoted(word)} is not a finite number.${hint}`);
    });
  }

  fault(message: string): SolverError {
    return invalid(`Line ${this.number}: ${message}`);
  }

  private load(chunk: Bytes): void {
    const { block, end } = this;
    const kept = this.filled - end;
    if (kept > MAX_LINE) throw tooLarge(`Line ${this.number + 1} is longer than ${MAX_LINE / 2 ** 20} MiB.`);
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

  place(record: number): string {
    return `Line ${record + this.offsets[this.records.findLastIndex((first) => first <= record)]}`;
  }
}
