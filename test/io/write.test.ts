import { describe, expect, test } from 'vitest';
import { fromDense, fromTriplets, readMatrix, readVectors, writeMatrix, writeVectors } from '../../src/index.js';
import { randomSource } from '../../src/support/random.js';
import { anyDouble, rowsOf } from '../helpers/formats.js';

const random = randomSource(1);
const EDGES = [-0, 0, 5e-324, -Number.MAX_VALUE, 2.2250738585072014e-308, 1e21, 1e23, 0.1, 2 ** 53 + 2, 1 - 2 ** -53];
const doubles = (length) => Float64Array.from({ length }, (_, k) => EDGES[k] ?? anyDouble(random));
const bits = (array) => Buffer.from(Float64Array.from(array).buffer).toString('hex');
const textOf = (chunks) => Buffer.concat([...chunks]).toString();

describe.each(['mtx', 'npy', 'csv'])('%s', (format) => {
  test.each([1, 2, 3])('%d vectors of any doubles come back bit for bit', async (count) => {
    const columns = Array.from({ length: count }, () => doubles(5000));
    expect((await readVectors(writeVectors(columns, format))).map(bits)).toEqual(columns.map(bits));
  });

  test('whole numbers are not taken for indices or decimal commas', async () => {
    for (const columns of [
      [
        [1, 2],
        [5, 25],
      ],
      [
        [1, 2],
        [1, 2],
        [7, 8],
      ],
      [[1], [5]],
    ]) {
      const read = await readVectors(writeVectors(columns, format), { length: columns[0].length });
      expect(read.map((column) => [...column])).toEqual(columns);
    }
  });

  test.each([false, true])('a matrix of any doubles comes back bit for bit (complex: %s)', async (complex) => {
    const i = Array.from({ length: 900 }, (_, p) => Math.floor(p / 30));
    const j = i.map((_, p) => p % 30);
    // The last rows and columns are empty.
    const A = { ...fromTriplets({ rows: 33, cols: 41, i, j, values: i.map(() => 1) }), values: doubles(900) };
    if (complex) A.imag = doubles(900).reverse();
    const B = await readMatrix(writeMatrix(A, format));
    expect(rowsOf(B)).toEqual(rowsOf(A));
    expect(B.imag && rowsOf(B, B.imag)).toEqual(A.imag && rowsOf(A, A.imag));
  });

  test('empty matrices keep their shape', async () => {
    for (const size of [0, 3]) {
      const A = fromTriplets({ rows: size, cols: size, i: [], j: [], values: [] });
      expect(rowsOf(await readMatrix(writeMatrix(A, format)))).toEqual(rowsOf(A));
    }
  });

  test('unsorted rows with duplicates are written as if clean', async () => {
    const A = { rows: 2, cols: 2, rowPtr: [0, 3, 4], colIdx: [1, 0, 1, 0], values: [2, 1, 2, 2] };
    expect(rowsOf(await readMatrix(writeMatrix(A, format)))).toEqual([
      [1, 4],
      [2, 0],
    ]);
  });
});

test('only an exactly symmetric matrix is written as one triangle', () => {
  const text = (corner) =>
    textOf(
      writeMatrix(
        fromDense([
          [1, corner],
          [2, 3],
        ]),
        'mtx',
      ),
    );
  expect(text(2)).toBe('%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 1\n2 1 2\n2 2 3\n');
  expect(text(2 + 2 ** -51)).toContain('general\n2 2 4\n');
});

test('nested arrays are written as their CSR matrix is', () => {
  expect(textOf(writeMatrix([[1, 0, 3]], 'csv'))).toBe('row,column,value\n1,1,1\n1,3,3\n');
});

test('what could not be read back is refused before the first chunk', () => {
  const one = fromDense([[1]]);
  expect(() => writeMatrix({ ...one, values: [Number.NaN] }, 'mtx')).toThrow(/A\[0, 0\] is NaN/);
  expect(() => writeMatrix({ ...one, imag: [] }, 'mtx')).toThrow(/A.imag/);
  expect(() => writeMatrix({ values: [1] }, 'mtx')).toThrow(/A.rows/);
  expect(() => writeMatrix(one, 'xlsx')).toThrow(/mtx, npy, csv/);
  expect(() => writeMatrix(fromTriplets({ rows: 1e5, cols: 1e5, i: [], j: [], values: [] }), 'npy')).toThrow(/2 GiB/);
  expect(() => writeVectors([1, 2], 'csv')).toThrow(/such as \[x\]/);
  expect(() => writeVectors([[1, 2], [1]], 'csv')).toThrow(/columns\[1\] has length 1.*columns\[0\]/);
});
