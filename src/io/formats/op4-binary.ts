// OUTPUT4 as Fortran's unformatted records, in either byte order, with words of four or eight bytes.
import type { Pacer } from '../../support/pacer.js';
import type { Item } from '../arrays/items.js';
import { numbersOf, viewOf } from '../bytes/binary.js';
import { latin1 } from '../bytes/text.js';
import { invalid } from '../faults.js';
import { hasLongStrings, Op4Matrix, ROW_RANGE } from './op4.js';

const HEADER_WORDS = 6;

const damaged = () => invalid('The OP4 file is cut off or damaged. Write or copy it again.');

class Records {
  readonly little: boolean;
  /** The bytes of a word. */
  readonly word: number;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.little = bytes[0] !== 0;
    this.word = viewOf(bytes).getUint32(0, this.little) / HEADER_WORDS;
  }

  get done(): boolean {
    return this.at === this.bytes.length;
  }

  /** A record lies between two copies of its length. */
  next(): Uint8Array {
    const { bytes, at, little } = this;
    const lengthAt = (place: number) =>
      place + 4 > bytes.length ? Number.NaN : viewOf(bytes).getUint32(place, little);
    const length = lengthAt(at);
    if (!(length >= 0) || lengthAt(at + 4 + length) !== length) throw damaged();
    this.at += length + 8;
    return bytes.subarray(at + 4, at + 4 + length);
  }

  /** The numbers of one type in `count` words of a record. */
  numbers(record: Uint8Array, first: number, count: number, type = `i${this.word}`): Float64Array {
    const [start, end] = [first * this.word, (first + count) * this.word];
    if (count < 0 || end > record.length || (end - start) % Number(type[1]) !== 0) throw damaged();
    return numbersOf(record.subarray(start, end), type, this.little);
  }
}

/** Adds a record's column to the matrix. Returns false for the record past the last column. */
function readColumn(records: Records, matrix: Op4Matrix): boolean {
  const record = records.next();
  const words = record.length / records.word;
  const [column, row] = records.numbers(record, 0, 3);
  if (column === matrix.header.cols + 1) return false;
  const type = records.word === 8 || matrix.header.type % 2 === 0 ? 'f8' : 'f4';
  if (row > 0) matrix.add(column, row, records.numbers(record, 3, words - 3, type));
  for (let at = 3; row <= 0 && at < words; ) {
    const size = hasLongStrings(matrix.header) ? 2 : 1;
    const [head, longRow] = records.numbers(record, at, size);
    const length = (size === 2 ? head : Math.floor(head / ROW_RANGE)) - 1;
    matrix.add(column, longRow ?? head % ROW_RANGE, records.numbers(record, at + size, length, type));
    at += size + length;
  }
  return true;
}

export async function readBinaryOp4(bytes: Uint8Array, pacer: Pacer): Promise<Item[]> {
  const records = new Records(bytes);
  const items: Item[] = [];
  while (!records.done) {
    const record = records.next();
    if (record.length !== HEADER_WORDS * records.word) throw damaged();
    const [cols, rows, form, type] = records.numbers(record, 0, 4);
    const name = latin1(record.subarray(4 * records.word)).replace(/[ \0]/g, '');
    const matrix = new Op4Matrix({ cols, rows, form, type, name });
    while (readColumn(records, matrix)) if (pacer.due()) await pacer.pause();
    items.push(matrix.finish());
  }
  return items;
}
