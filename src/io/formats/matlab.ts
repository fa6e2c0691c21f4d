// MATLAB's level 5 MAT-files, which `save -v6` and `save -v7` write.
import type { Pacer } from '../../support/pacer.js';
import type { Dense } from '../arrays/dense.js';
import { type Entries, fromCompressed } from '../arrays/entries.js';
import { type Item, keepingFault } from '../arrays/items.js';
import { decodeNumbers, viewOf } from '../bytes/binary.js';
import { inflate } from '../bytes/inflate.js';
import { type Bytes, chunksOf, collect, type Reading } from '../bytes/input.js';
import { latin1 } from '../bytes/text.js';
import { checkSizes, invalid, unsupported } from '../faults.js';

const HEADER = 128;
const MATRIX = 14;
const COMPRESSED = 15;
/** The types of the elements that hold numbers, by their codes. */
const TYPES = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8'];

const CELL = 1;
const STRUCT = 2;
const SPARSE = 5;
const LAST_NUMERIC = 15;
const OPAQUE = 17;
const COMPLEX = 0x800;
const LOGICAL = 0x200;
export const MAX_DEPTH = 16;
export const ROLES = new Map<string, Item['role']>([
  ['Problem.A', 'matrix'],
  ['Problem.b', 'rhs'],
]);

const damaged = () => invalid('The MAT-file is cut off or damaged. Save or copy it again.');

/** A run of tagged elements. */
class Elements {
  private at = 0;

  constructor(
    private readonly bytes: Bytes,
    readonly little: boolean,
    readonly pacer: Pacer,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  next(): { type: number; data: Bytes } {
    const { bytes, at, little } = this;
    if (at + 8 > bytes.length) throw damaged();
    const tag = viewOf(bytes).getUint32(at, little);
    // Up to four bytes of data share eight bytes with their tag.
    const small = tag > 0xffff;
    const size = small ? tag >>> 16 : viewOf(bytes).getUint32(at + 4, little);
    const start = at + (small ? 4 : 8);
    if (start + size > (small ? at + 8 : bytes.length)) throw damaged();
    this.at = small ? at + 8 : start + (tag === COMPRESSED ? size : 8 * Math.ceil(size / 8));
    return { type: tag & 0xffff, data: bytes.subarray(start, start + size) };
  }

  /** MATLAB tags the bytes of a sparse logical array as doubles: `logicals` is their count, which gives them away. */
  numbers(logicals = 0): Promise<Float64Array> {
    const { type, data } = this.next();
    if (!TYPES[type]) throw damaged();
    return decodeNumbers(
      data,
      TYPES[type] === 'f8' && data.length < 8 * logicals ? 'u1' : TYPES[type],
      this.little,
      this.pacer,
    );
  }

  /** The parts of the array that comes next. */
  array(): Elements {
    const { type, data } = this.next();
    if (type !== MATRIX) throw damaged();
    return new Elements(data, this.little, this.pacer);
  }
}

async function readNumeric(parts: Elements, flags: number, sizes: Float64Array): Promise<Dense | Entries> {
  const kind = flags & 0xff;
  if (kind < SPARSE || kind > LAST_NUMERIC) throw unsupported('This variable is not a numeric array.');
  if (sizes.length !== 2) throw unsupported(`The array has ${sizes.length} dimensions. Reshape it to two.`);
  const [rows, cols] = sizes;
  const complex = (flags & COMPLEX) !== 0;
  const readValues = async () => ({ values: await parts.numbers(), imag: complex ? await parts.numbers() : undefined });
  if (kind === SPARSE) {
    const [indices, pointers] = [await parts.numbers(), await parts.numbers()];
    const stored = flags & LOGICAL ? { values: await parts.numbers(pointers[cols]) } : await readValues();
    return fromCompressed({ rows, cols, complex }, { pointers, indices, ...stored }, parts.pacer);
  }
  checkSizes(rows, cols, rows * cols);
  const { values, imag } = await readValues();
  if (values.length !== rows * cols || (imag ?? values).length !== values.length) throw damaged();
  return { rows, cols, values, imag };
}

async function readFieldNames(parts: Elements): Promise<string[]> {
  const [width] = await parts.numbers();
  const names = latin1(parts.next().data);
  if (names !== '' && !(Number.isInteger(width) && width > 0)) throw damaged();
  return Array.from({ length: names.length / width }, (_, k) => names.slice(k * width, (k + 1) * width).split('\0')[0]);
}

/** The arrays in a variable, named as MATLAB would reach them: K, model.K, parts{2}, runs(3).K. */
async function* itemsOf(parts: Elements, path: string, depth: number): AsyncGenerator<Item> {
  if (parts.done || depth > MAX_DEPTH) return;
  const [flags] = await parts.numbers();
  const kind = flags & 0xff;
  const sizes = kind === OPAQUE ? new Float64Array(0) : await parts.numbers();
  const ownName = latin1(parts.next().data);
  const name = path || ownName;
  // A variable without a name holds MATLAB's own records of objects.
  if (name === '') return;
  if (kind === CELL) {
    for (let k = 1; !parts.done; k++) yield* itemsOf(parts.array(), `${name}{${k}}`, depth + 1);
  } else if (kind === STRUCT) {
    const fields = await readFieldNames(parts);
    const single = sizes.every((size) => size === 1);
    for (let k = 1; fields.length > 0 && !parts.done; k++) {
      for (const field of fields) yield* itemsOf(parts.array(), `${name}${single ? '' : `(${k})`}.${field}`, depth + 1);
    }
  } else {
    yield { name, role: ROLES.get(name), data: await keepingFault(name, () => readNumeric(parts, flags, sizes)) };
  }
}

export async function readMatlab(bytes: Bytes, reading: Reading): Promise<Item[]> {
  const mark = latin1(bytes.subarray(HEADER - 2, HEADER));
  if (mark !== 'IM' && mark !== 'MI') throw damaged();
  const file = new Elements(bytes.subarray(HEADER), mark === 'IM', reading.pacer);
  const items: Item[] = [];
  while (!file.done) {
    const { type, data } = file.next();
    let parts = new Elements(data, file.little, file.pacer);
    if (type === COMPRESSED) {
      const unpacked = await collect(inflate(chunksOf(data, reading.pacer), 'deflate', reading), reading.pacer);
      parts = new Elements(unpacked, file.little, file.pacer).array();
    } else if (type !== MATRIX) throw damaged();
    for await (const item of itemsOf(parts, '', 0)) items.push(item);
  }
  return items;
}
