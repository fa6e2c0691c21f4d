// The fast path of every text format: runs of plain lines go through wasm/io/scan.ts, and no string is made of them.
import { Heap } from '../../support/heap.js';
import code from './scan.wasm';

export interface RowShape {
  width: number;
  /** The one character between numbers; blanks by default. */
  separator?: string;
  /** The decimal mark; a point by default. */
  mark?: string;
  /** Whether each number must have a point and an exponent, as Fortran's E format writes. Then they may touch. */
  full?: boolean;
}

/** The most bytes of one scan. A longer line is not scanned. */
export const WINDOW = 2 ** 16;

interface Kernels {
  powersBytes(): number;
  fillPowers(table: number): void;
  scanRows(
    text: number,
    out: number,
    most: number,
    width: number,
    separator: number,
    point: number,
    full: boolean,
  ): number;
  stoppedAt(): number;
}

class Scanner {
  /** The numbers of the last scan, row after row. Each takes two bytes of text or more. */
  readonly numbers: Float64Array;
  private readonly text: Uint8Array;
  private readonly exports: Kernels;

  constructor() {
    const heap = new Heap();
    this.exports = heap.link<Kernels>(code);
    const sizes = [this.exports.powersBytes(), WINDOW + 1, Float64Array.BYTES_PER_ELEMENT * (WINDOW / 2 + 1)];
    const [powers, text, numbers] = sizes.map((size) => heap.allocate(size));
    this.exports.fillPowers(powers);
    this.text = new Uint8Array(heap.f64(text, 0).buffer, text, WINDOW + 1);
    this.numbers = heap.f64(numbers, WINDOW / 2);
  }

  /** Reads up to `most` lines from the start of `bytes`. Returns their count, and their length in bytes. */
  scan(bytes: Uint8Array, { width, separator = ' ', mark = '.', full = false }: RowShape, most: number) {
    const { text, numbers, exports } = this;
    text.set(bytes);
    text[bytes.length] = 0;
    const [between, point] = [separator.charCodeAt(0), mark.charCodeAt(0)];
    const rows = exports.scanRows(
      text.byteOffset,
      numbers.byteOffset,
      Math.min(most, WINDOW),
      width,
      between,
      point,
      full,
    );
    return { rows, length: exports.stoppedAt() - text.byteOffset };
  }
}

let shared: Scanner | undefined;

/** All files share one scanner, so its numbers must be taken before anything is awaited. */
export function scanner(): Scanner {
  shared ??= new Scanner();
  return shared;
}
