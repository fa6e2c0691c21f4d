// The tests' own writers of what finite-element programs export. A matrix is an array of rows.
import { entriesOf, transposed } from './formats.js';

const fortran = (value, digits = 16) =>
  value
    .toExponential(digits)
    .replace(/e(.)(\d)$/, 'e$10$2')
    .toUpperCase();
const fields = (words, width) => words.map((word) => String(word).padStart(width)).join('');
const lines = (list) => `${list.join('\n')}\n`;
const groups = (list, size) =>
  Array.from({ length: Math.ceil(list.length / size) }, (_, k) => list.slice(k * size, (k + 1) * size));

export const upper = (rows) => rows.map((row, i) => row.map((value, j) => (j >= i ? value : 0)));

/** Three directions at each of the nodes 10, 20, 30… */
export const labelOf = (row) => [10 * Math.floor(row / 3) + 10, (row % 3) + 1];

export const calculix = (rows) =>
  lines(
    entriesOf(transposed(upper(rows))).map(
      ([j, i, value]) => `${i + 1} ${j + 1} ${fortran(value).toLowerCase().padStart(23)}`,
    ),
  );

export const abaqus = (rows, label = labelOf) =>
  lines(
    entriesOf(rows).map(([i, j, value]) => `${label(i)}, ${label(j)}, ${fortran(value).toLowerCase().padStart(23)}`),
  );

export const abaqusLoad = (values, label = labelOf) =>
  lines([
    '** Assembled nodal loads',
    '*CLOAD, REAL',
    ...values.flatMap((value, i) => (value ? `${label(i)}, ${value}` : [])),
  ]);

/** DMIG in `large`, `small` or `free` fields. Small ones hold eight characters of a value. */
export function dmig(name, rows, { style = 'large', form = 1, label = labelOf } = {}) {
  const value = (number) =>
    style === 'large' ? fortran(number, 9).replace('E', 'D') : number.toExponential(2).replace('e', '');
  const card = (words) =>
    groups(words, style === 'large' ? 4 : 8).map((group, k) => {
      const first = (k === 0 ? 'DMIG' : style === 'small' ? '+' : '') + (style === 'large' ? '*' : '');
      return style === 'free' ? [first, ...group].join() : first.padEnd(8) + fields(group, style === 'large' ? 16 : 8);
    });
  const columns = transposed(rows).flatMap((column, j) => {
    const terms = column.flatMap((number, i) => (number ? [...label(i), value(number), ''] : []));
    return terms.length > 0 ? card([name, ...(form === 9 ? [j + 1, 0] : label(j)), '', ...terms]) : [];
  });
  return lines([...card([name, 0, form, 2, 0, '', '', rows[0].length]), ...columns]);
}

/** The columns that are not zero, each with its runs of values; one run that spans the zeros, if `dense`. */
function columnsOf(rows, dense) {
  return transposed(rows).flatMap((column, j) => {
    const runs = [];
    for (const [i, value] of column.entries()) {
      const last = runs.at(-1);
      if (last && (dense || column[i - 1]) && (value || (dense && column.slice(i).some(Boolean))))
        last.values.push(value);
      else if (value) runs.push({ row: i + 1, values: [value] });
    }
    return runs.length > 0 ? [{ column: j + 1, runs }] : [];
  });
}

/** The records of an OP4 matrix after its header, as lists of whole numbers and of `{ values }`. */
function op4Records(rows, layout, wordsOfValue) {
  const records = columnsOf(rows, layout === 'dense').map(({ column, runs }) => {
    if (layout === 'dense') return [[column, runs[0].row, wordsOfValue * runs[0].values.length], runs[0]];
    const parts = runs.flatMap((run) => {
      const length = wordsOfValue * run.values.length + 1;
      return [layout === 'bigmat' ? [length, run.row] : [run.row + 65536 * length], run];
    });
    return [
      [column, 0, parts.reduce((sum, part) => sum + (part.length ?? wordsOfValue * part.values.length), 0)],
      ...parts,
    ];
  });
  return [...records, [[rows[0].length + 1, 1, wordsOfValue], { values: [1] }]];
}

const op4Sizes = (rows, layout, form, type) => [
  rows[0].length,
  layout === 'bigmat' ? -rows.length : rows.length,
  form,
  type,
];

export function op4Text(name, rows, { layout = 'dense', form = 1 } = {}) {
  const body = op4Records(rows, layout, layout === 'dense' ? 1 : 2)
    .flat()
    .flatMap((part) =>
      Array.isArray(part)
        ? fields(part, 8)
        : groups(part.values, 3).map((group) =>
            fields(
              group.map((value) => fortran(value)),
              23,
            ),
          ),
    );
  return lines([`${fields(op4Sizes(rows, layout, form, 2), 8)}${name.padEnd(8)}1P,3E23.16`, ...body]);
}

function packed(numbers, Type, big) {
  const bytes = Buffer.from(Type.from(Type === BigInt64Array ? numbers.map(BigInt) : numbers).buffer);
  return big ? bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]() : bytes;
}

export function op4Binary(name, rows, { layout = 'dense', big = false, wide = false, single = false } = {}) {
  const whole = (numbers) => packed(numbers, wide ? BigInt64Array : Int32Array, big);
  const bytesOf = (part) =>
    Array.isArray(part) ? whole(part) : packed(part.values, single ? Float32Array : Float64Array, big);
  const header = [whole(op4Sizes(rows, layout, 1, single ? 1 : 2)), Buffer.from(name.padEnd(wide ? 16 : 8))];
  const records = [header, ...op4Records(rows, layout, wide || single ? 1 : 2).map((record) => record.map(bytesOf))];
  return Buffer.concat(
    records.flatMap((parts) => {
      const length = packed([Buffer.concat(parts).length], Int32Array, big);
      return [length, ...parts, length];
    }),
  );
}

export function petsc(rows, vectors = [], { wide = false, single = false, full = false } = {}) {
  const whole = (numbers) => packed(numbers, wide ? BigInt64Array : Int32Array, true);
  const scalars = (numbers) => packed(numbers, single ? Float32Array : Float64Array, true);
  const entries = entriesOf(rows);
  const lengths = rows.map((row) => row.filter(Boolean).length);
  const body = full
    ? [whole([-1]), scalars(rows.flat())]
    : [whole([entries.length, ...lengths, ...entries.map(([, j]) => j)]), scalars(entries.map(([, , value]) => value))];
  const rest = vectors.flatMap((vector) => [whole([1211214, vector.length]), scalars(vector)]);
  return Buffer.concat([whole([1211216, rows.length, rows[0].length]), ...body, ...rest]);
}

/** A 7.3 MAT-file, of variables as for `mat`; `{ cell: [...] }` is a cell array. */
export async function mat73(variables) {
  const { File, ready } = await import('h5wasm');
  const { FS } = await ready;
  const file = new File('/written.mat', 'w');
  const records = file.create_group('#refs#');
  const classed = (entity, kind) => {
    entity.create_attribute('MATLAB_class', kind, [], `S${kind.length}`);
    return entity;
  };
  const add = (parent, name, value) => {
    if (typeof value === 'string') {
      return classed(
        parent.create_dataset({ name, data: Uint16Array.from(Buffer.from(value)), shape: [value.length, 1] }),
        'char',
      );
    }
    if (Array.isArray(value)) {
      const shape = [value[0].length, value.length];
      const data = Float64Array.from(transposed(value).flat());
      return classed(parent.create_dataset({ name, data, shape, chunks: shape, compression: 3 }), 'double');
    }
    if (value.cell) {
      const data = value.cell.map((inner, k) => add(records, name + k, inner).create_reference());
      return classed(parent.create_dataset({ name, data, shape: [data.length, 1] }), 'cell');
    }
    const group = classed(parent.create_group(name), value.sparse ? 'double' : 'struct');
    if (!value.sparse) for (const [key, inner] of Object.entries(value)) add(group, key, inner);
    else {
      const entries = entriesOf(transposed(value.sparse));
      const pointers = [...value.sparse[0], 0].map((_, k) => entries.filter(([j]) => j < k).length);
      group.create_attribute('MATLAB_sparse', BigUint64Array.of(BigInt(value.sparse.length)), []);
      group.create_dataset({ name: 'jc', data: BigUint64Array.from(pointers, BigInt) });
      group.create_dataset({ name: 'ir', data: BigUint64Array.from(entries, ([, i]) => BigInt(i)) });
      group.create_dataset({ name: 'data', data: Float64Array.from(entries, ([, , number]) => number) });
    }
    return group;
  };
  for (const [name, value] of Object.entries(variables)) add(file, name, value);
  file.close();
  const header = Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM`);
  return Buffer.concat([Buffer.concat([header], 512), FS.readFile('/written.mat')]);
}
