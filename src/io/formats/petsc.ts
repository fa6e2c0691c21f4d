// What PETSc's binary viewer writes: matrices and vectors one after another, big-endian. The sizes of its integers
// and scalars are those of the build that wrote the file, and are not recorded.
import type { Pacer } from '../../support/pacer.js';
import { type Dense, splitParts } from '../arrays/dense.js';
import { type Entries, fromCompressed } from '../arrays/entries.js';
import type { Item } from '../arrays/items.js';
import { decodeNumbers, numbersOf } from '../bytes/binary.js';
import { checkSizes, invalid } from '../faults.js';

const MATRIX = 1211216;
const VECTOR = 1211214;
const INDEX_SET = 1211218;
/** The count of entries that marks a full matrix. */
const FULL = -1;
/** The scalars of a build: the bytes of a real number, and how many make one. */
interface Build {
  real: number;
  parts: number;
}

const [DOUBLE, COMPLEX, SINGLE, COMPLEX_SINGLE]: Build[] = [
  { real: 8, parts: 1 },
  { real: 8, parts: 2 },
  { real: 4, parts: 1 },
  { real: 4, parts: 2 },
];

/** An object of the file, and its three arrays: the rows' lengths, the column indices and the values. */
interface Part {
  kind: number;
  rows: number;
  cols: number;
  complex: boolean;
  arrays: Uint8Array[];
}

/** The objects of a file, if those of this build fill it exactly; otherwise none. A complex one may hold real vectors. */
function partsOf(bytes: Uint8Array, integer: number, build: Build): Part[] {
  const parts: Part[] = [];
  let at = 0;
  const next = (length: number) => {
    at += length >= 0 ? length : Number.NaN;
    return bytes.subarray(at - length, at);
  };
  const whole = (count: number) => numbersOf(next(count * integer), `i${integer}`, false);
  const isKind = (kind: number) => [MATRIX, VECTOR, INDEX_SET].includes(kind);
  const endsAt = (end: number) =>
    end === bytes.length || isKind(numbersOf(bytes.subarray(end, end + integer), `i${integer}`, false)[0]);
  while (at < bytes.length) {
    const [kind, rows] = whole(2);
    if (!isKind(kind)) return [];
    const [cols, count] = kind === MATRIX ? whole(2) : [1, FULL];
    const complex = build.parts === 2 && (kind === MATRIX || parts.length === 0 || !endsAt(at + rows * build.real));
    const size = kind === INDEX_SET ? integer : build.real * (complex ? 2 : 1);
    const lengths = count === FULL ? [0, 0, rows * cols * size] : [rows * integer, count * integer, count * size];
    const arrays = lengths.map(next);
    if (kind !== INDEX_SET)
      parts.push({ kind, rows, cols, complex, arrays: count === FULL ? arrays.slice(2) : arrays });
  }
  return at === bytes.length ? parts : [];
}

/**
 * Whether values of eight bytes are two singles. The second half of a double is zero or noise, so each one that is a
 * single of an everyday size is a bit and a half of evidence, and each round one far more.
 */
function arePairs({ arrays }: Part): boolean {
  const sample = arrays[arrays.length - 1].subarray(0, 2 ** 16);
  const halves = new Set(numbersOf(sample, 'u4', false).filter((word, k) => k % 2 === 1 && word % 2 ** 31 !== 0));
  let bits = 0;
  for (const word of halves) {
    if (Math.abs(((word >>> 23) & 255) - 127) > 40) return false;
    bits += word % 2 ** 16 === 0 && word % 2 ** 29 !== 0 ? 16 : 1.5;
  }
  return bits >= 24;
}

/** Where two builds fit, that of the larger scalars has only swallowed objects that the other finds. */
function bestFit(bytes: Uint8Array, integer: number): { build: Build; parts: Part[] } {
  const fits = [DOUBLE, COMPLEX, SINGLE, COMPLEX_SINGLE].map((build) => ({
    build,
    parts: partsOf(bytes, integer, build),
  }));
  const [best] = fits.toSorted((one, other) => other.parts.length - one.parts.length);
  const paired = best.build === DOUBLE && best.parts.length > 0 && arePairs(best.parts[0]);
  return paired && fits[3].parts.length > 0 ? fits[3] : best;
}

async function decode(
  { rows, cols, complex, arrays }: Part,
  integer: number,
  real: number,
  pacer: Pacer,
): Promise<Dense | Entries> {
  checkSizes(rows, cols, 0);
  const values = splitParts(await decodeNumbers(arrays[arrays.length - 1], `f${real}`, false, pacer), complex);
  if (arrays.length === 1) return { rows, cols, byRow: true, ...values };
  const lengths = await decodeNumbers(arrays[0], `i${integer}`, false, pacer);
  const indices = await decodeNumbers(arrays[1], `i${integer}`, false, pacer);
  const pointers = new Float64Array(rows + 1);
  for (let i = 0; i < rows; i++) pointers[i + 1] = pointers[i] + lengths[i];
  if (pointers[rows] !== indices.length) {
    throw invalid(`The header promises ${indices.length} entries, but the rows have ${pointers[rows]}.`);
  }
  return fromCompressed({ rows, cols, complex }, { byRow: true, pointers, indices, ...values }, pacer);
}

/** By PETSc's custom the first matrix is A and the first vector b. The others are A2, A3… and v2, v3… */
export async function readPetsc(bytes: Uint8Array, pacer: Pacer): Promise<Item[]> {
  const integer = bytes[1] === 0 ? 8 : 4;
  const { build, parts } = bestFit(bytes, integer);
  if (parts.length === 0)
    throw invalid('The PETSc binary file is cut off or damaged, or holds more than matrices and vectors.');
  const items: Item[] = [];
  const counts = new Map<number, number>();
  for (const part of parts) {
    const count = (counts.get(part.kind) ?? 0) + 1;
    counts.set(part.kind, count);
    const [first, letter] = part.kind === MATRIX ? 'AA' : 'bv';
    const name = parts.length === 1 ? '' : count === 1 ? first : letter + count;
    items.push({ name, data: await decode(part, integer, build.real, pacer) });
  }
  return items;
}
