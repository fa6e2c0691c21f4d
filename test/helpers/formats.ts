// The tests' own writers of each format, which share nothing with the library's. A matrix is an array of rows.
import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { packTar } from 'modern-tar';

export function rowsOf(A, part = A.values) {
  const rows = Array.from({ length: A.rows }, () => Array(A.cols).fill(0));
  for (let i = 0; i < A.rows; i++) for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) rows[i][A.colIdx[p]] = part[p];
  return rows;
}

export const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));

/** The entries that are not zero, as [i, j, value] from 0, row after row. */
export const entriesOf = (rows) =>
  rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]])));

function compressedRows(rows) {
  const entries = entriesOf(rows);
  const pointers = [...rows, []].map((_, k) => entries.filter(([i]) => i < k).length);
  return { pointers, indices: entries.map(([, j]) => j), values: entries.map(([, , value]) => value) };
}

export const triplets = (rows, separator = ' ') =>
  entriesOf(rows)
    .map(([i, j, value]) => `${[i + 1, j + 1, value].join(separator)}\n`)
    .join('');

export const coordinate = (rows) =>
  `%%MatrixMarket matrix coordinate real general\n${rows.length} ${rows[0].length} ${entriesOf(rows).length}\n${triplets(rows)}`;

export const array = (rows) =>
  `%%MatrixMarket matrix array real general\n${rows.length} ${rows[0].length}\n${transposed(rows).flat().join('\n')}\n`;

const fields = (words, width) => words.map((word) => String(word).padStart(width)).join('');

function cards(words, perLine, width) {
  const count = Math.ceil(words.length / perLine);
  return Array.from({ length: count }, (_, k) => fields(words.slice(k * perLine, (k + 1) * perLine), width));
}

/** Indices and negative values fill their fields, so that they touch. */
export function harwellBoeing(rows, rhs) {
  const { pointers, indices, values } = compressedRows(transposed(rows));
  const reals = (list) =>
    cards(
      list.map((value) =>
        value
          .toExponential(16)
          .replace(/e(.)(\d)$/, 'e$10$2')
          .replace('e', 'D'),
      ),
      3,
      23,
    );
  const whole = (list) =>
    cards(
      list.map((index) => index + 1),
      20,
      2,
    );
  const sections = [whole(pointers), whole(indices), reals(values), reals(rhs ?? [])];
  return [
    `${'A matrix for the tests'.padEnd(72)}KEY`,
    fields([sections.flat().length, ...sections.map(({ length }) => length)], 14),
    'RRA'.padEnd(14) + fields([rows.length, rows[0].length, values.length, 0], 14),
    '(20I2)          (20I2)          (1P,3D23.16)        (1P,3D23.16)',
    ...(rhs ? ['F'.padEnd(14) + fields([1, 0], 14)] : []),
    ...sections.flat(),
    '',
  ].join('\n');
}

const ARRAYS = {
  u1: Uint8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  f4: Float32Array,
  f8: Float64Array,
};

function numberBytes(numbers, type, big) {
  const bytes = Buffer.from(ARRAYS[type].from(type === 'i8' ? numbers.map(BigInt) : numbers).buffer);
  return big && type !== 'u1' ? bytes[`swap${8 * Number(type[1])}`]() : bytes;
}

export function npyFile(descr, shape, body, fortran = false) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.map((size) => `${size},`).join(' ')}), }\n`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, 'latin1'),
    body,
  ]);
}

export const npy = (numbers, shape = [numbers.length], { type = 'f8', big = false, fortran = false } = {}) =>
  npyFile((big ? '>' : '<') + type, shape, numberBytes(numbers, type, big), fortran);

export const zip = (members, level = 6) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(members).map(([name, data]) => [name, Buffer.from(data)])), {
      level,
      mtime: '2020-01-01',
    }),
  );

export function npz(rows, format, level) {
  const { pointers, indices, values } = compressedRows(format === 'csc' ? transposed(rows) : rows);
  const whole = (list) => npy(list, undefined, { type: 'i4' });
  const n = rows.length;
  const offsets = Array.from({ length: 2 * n - 1 }, (_, k) => k + 1 - n);
  const diagonals = offsets.flatMap((offset) => rows[0].map((_, j) => rows[j - offset]?.[j] ?? 9));
  const stored = {
    dia: { 'offsets.npy': whole(offsets), 'data.npy': npy(diagonals, [offsets.length, rows[0].length]) },
    bsr: { 'data.npy': npy(values, [values.length, 1, 1]) },
  };
  const places =
    format === 'coo'
      ? { 'row.npy': whole(entriesOf(rows).map(([i]) => i)), 'col.npy': whole(indices) }
      : { 'indptr.npy': whole(pointers), 'indices.npy': whole(indices) };
  const shape = npy([rows.length, rows[0].length], [2], { type: 'i8' });
  const name = npyFile('|S3', [], Buffer.from(format));
  return zip({ ...places, 'format.npy': name, 'shape.npy': shape, 'data.npy': npy(values), ...stored[format] }, level);
}

export async function tar(members) {
  const entries = Object.entries(members).map(([name, data]) => {
    const body = Buffer.from(data);
    return { header: { name, size: body.length, mtime: new Date(0) }, body };
  });
  return Buffer.from(await packTar(entries));
}

/** A MAT-file. A variable is text, an array of rows, `{ sparse: rows }`, or an object of variables. */
export function mat(variables, { big = false, compressed = false } = {}) {
  const tag = (type, size) => numberBytes([type, size], 'i4', big);
  const element = (type, data) => {
    const small = data.length > 0 && data.length <= 4;
    const head = small ? numberBytes([(data.length << 16) + type], 'i4', big) : tag(type, data.length);
    return Buffer.concat([head, data], 8 * Math.ceil((head.length + data.length) / 8));
  };
  const whole = (list, type = 5) => element(type, numberBytes(list, 'i4', big));
  const reals = (list) => element(9, numberBytes(list, 'f8', big));
  const variable = (name, value) => {
    const of = (kind, sizes, ...parts) =>
      element(14, Buffer.concat([whole([kind, 0], 6), whole(sizes), element(1, Buffer.from(name)), ...parts]));
    if (typeof value === 'string') return of(4, [1, value.length], element(16, Buffer.from(value)));
    if (Array.isArray(value)) return of(6, [value.length, value[0].length], reals(transposed(value).flat()));
    if (value.sparse) {
      const { pointers, indices, values } = compressedRows(transposed(value.sparse));
      return of(5, [value.sparse.length, value.sparse[0].length], whole(indices), whole(pointers), reals(values));
    }
    const names = Buffer.from(
      Object.keys(value)
        .map((key) => key.padEnd(8, '\0'))
        .join(''),
    );
    return of(2, [1, 1], whole([8]), element(1, names), ...Object.values(value).map((field) => variable('', field)));
  };
  const parts = Object.entries(variables).flatMap(([name, value]) => {
    const plain = variable(name, value);
    return compressed ? [tag(15, deflateSync(plain).length), deflateSync(plain)] : [plain];
  });
  return Buffer.concat([Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124) + (big ? '\x01\0MI' : '\0\x01IM')), ...parts]);
}

/** A source that gives a file in chunks of `size` bytes, all in one buffer that it overwrites. */
export function* inChunks(file, size) {
  const bytes = Buffer.from(file);
  const buffer = Buffer.alloc(size);
  for (let at = 0; at < bytes.length; at += size) yield buffer.subarray(0, bytes.copy(buffer, 0, at));
}

/** Any finite double, from random bits. */
export function anyDouble(random) {
  const [value] = new Float64Array(Uint32Array.of(random() * 2 ** 32, random() * 2 ** 32).buffer);
  return Number.isFinite(value) ? value : anyDouble(random);
}
