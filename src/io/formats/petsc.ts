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
/** The bytes of a scalar: double, complex double, single. */
const SCALARS = [8, 16, 4];

/** An object of the file, and its three arrays: the rows' lengths, the column indices and the values. */
interface Part {
  kind: number;
  rows: number;
  cols: number;
  arrays: Uint8Array[];
}

/** The objects of a file, if integers and scalars of these sizes fill it exactly; otherwise none. */
function partsOf(bytes: Uint8Array, integer: number, scalar: number): Part[] {
  const parts: Part[] = [];
  let at = 0;
  const next = (length: number) => {
    at += length >= 0 ? length : Number.NaN;
    return bytes.subarray(at - length, at);
  };
  const whole = (count: number) => numbersOf(next(count * integer), `i${integer}`, false);
  while (at < bytes.length) {
    const [kind, rows] = whole(2);
    if (![MATRIX, VECTOR, INDEX_SET].includes(kind)) return [];
    const [cols, count] = kind === MATRIX ? whole(2) : [1, FULL];
    const size = kind === INDEX_SET ? integer : scalar;
    const lengths = count === FULL ? [0, 0, rows * cols * size] : [rows * integer, count * integer, count * size];
    const arrays = lengths.map(next);
    if (kind !== INDEX_SET) parts.push({ kind, rows, cols, arrays: count === FULL ? arrays.slice(2) : arrays });
  }
  return at === bytes.length ? parts : [];
}

async function decode(
  { rows, cols, arrays }: Part,
  integer: number,
  scalar: number,
  pacer: Pacer,
): Promise<Dense | Entries> {
  checkSizes(rows, cols, 0);
  const complex = scalar === 16;
  const values = splitParts(
    await decodeNumbers(arrays[arrays.length - 1], scalar === 4 ? 'f4' : 'f8', false, pacer),
    complex,
  );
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
  // Where two sizes fit, the larger has only swallowed the objects that the smaller finds.
  const [{ scalar, parts }] = SCALARS.map((size) => ({ scalar: size, parts: partsOf(bytes, integer, size) })).sort(
    (one, other) => other.parts.length - one.parts.length,
  );
  if (parts.length === 0)
    throw invalid('The PETSc binary file is cut off or damaged, or holds more than matrices and vectors.');
  const items: Item[] = [];
  const counts = new Map<number, number>();
  for (const part of parts) {
    const count = (counts.get(part.kind) ?? 0) + 1;
    counts.set(part.kind, count);
    const [first, letter] = part.kind === MATRIX ? 'AA' : 'bv';
    const name = parts.length === 1 ? '' : count === 1 ? first : letter + count;
    items.push({ name, data: await decode(part, integer, scalar, pacer) });
  }
  return items;
}
