import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { chunksOf } from '../../src/io/bytes/input.js';
import { readItems } from '../../src/io/formats/detect.js';
import { readMatrix, readSystem } from '../../src/io/read.js';
import { Pacer } from '../../src/support/pacer.js';
import { dataPath, hasData } from '../helpers/data.js';
import { array, coordinate, mat, npy, npyFile, npz, rowsOf, tar, transposed, zip } from '../helpers/formats.js';
import { A, read, refused, vectors } from '../helpers/reading.js';

const b = [1, -2, 3, -4];
const column = transposed([b]);
const doubled = A.map((row) => row.map((value) => 2 * value));

async function expectSystem(file) {
  const { matrix, rhs } = await readSystem(file);
  expect([rowsOf(matrix), rhs.map((side) => [...side])]).toEqual([A, [b]]);
  expect(await vectors(file)).toEqual([b]);
}

describe.skipIf(!hasData)('public files', () => {
  const table = hasData ? readFileSync(dataPath('formats', 'expected.tsv'), 'utf8').trim().split('\n').slice(1) : [];

  test.each(table.map((line) => line.split('\t')))('%s', async (name, rows, cols, nonzeros, re, im) => {
    const matrix = await readMatrix(readFileSync(dataPath('formats', name)));
    const { rowPtr, colIdx, values, imag } = matrix;
    const sums = { count: 0, re: 0, im: 0, size: 0 };
    for (let i = 0; i < matrix.rows; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const weight = i + 1 + 2 * (colIdx[p] + 1);
        if (values[p] !== 0 || imag?.[p]) sums.count++;
        sums.re += weight * values[p];
        sums.im += weight * (imag?.[p] ?? 0);
        sums.size += weight * Math.hypot(values[p], imag?.[p] ?? 0);
      }
    }
    expect([matrix.rows, matrix.cols, sums.count]).toEqual([rows, cols, nonzeros].map(Number));
    // The table has 13 digits, and the terms may cancel.
    expect(Math.hypot(sums.re - re, sums.im - im)).toBeLessThanOrEqual(1e-12 * sums.size);
  });

  test("a collection's archive gives its right-hand side, compressed or not", async () => {
    const file = readFileSync(dataPath('formats', 'suitesparse_mm_tar', 'well1033.tar.gz'));
    for (const source of [file, gunzipSync(file)]) {
      expect((await readSystem(source)).rhs.map(({ length }) => length)).toEqual([1033]);
    }
  });
});

describe('MAT-files', () => {
  test.each([
    { big: false, compressed: false },
    { big: false, compressed: true },
    { big: true, compressed: false },
    { big: true, compressed: true },
  ])('the Problem struct, %j', (options) =>
    expectSystem(mat({ Problem: { title: 'text', Zeros: { sparse: doubled }, A: { sparse: A }, b: column } }, options)),
  );

  test('a workspace with one matrix needs no name', () => expectSystem(mat({ n: [[4]], K: A, note: 'text', b: [b] })));

  test('a workspace with several lists them, and takes a name', async () => {
    const file = mat({ K: { sparse: A }, model: { M: doubled }, f: column });
    await refused(read(file), /"K" \(4×4\), "model.M" \(4×4\).*variable/, 'invalid-option');
    await refused(read(file, { variable: 'C' }), /no variable "C".*"K"/, 'invalid-option');
    expect(await read(file, { variable: 'K' })).toEqual(A);
    for (const variable of ['M', 'model.M']) expect(await read(file, { variable })).toEqual(doubled);
    expect(await vectors(file, { length: 4 })).toEqual([b]);
  });
});

describe('NumPy and SciPy', () => {
  test.each(['csr', 'csc', 'coo'])('.npz in %s form, stored and deflated', async (format) => {
    const wide = A.slice(1);
    for (const level of [0, 6]) expect(await read(npz(wide, format, level))).toEqual(wide);
  });

  test.each(['u1', 'i2', 'i4', 'i8', 'f4', 'f8'])('.npy of %s in either byte order and layout', async (type) => {
    for (const big of [false, true]) {
      expect(await read(npy([1, 2, 3, 4, 0, 6], [2, 3], { type, big }))).toEqual([
        [1, 2, 3],
        [4, 0, 6],
      ]);
      expect(await vectors(npy([1, 2, 3, 4], [2, 2], { type, big, fortran: true }))).toEqual([
        [1, 2],
        [3, 4],
      ]);
    }
  });

  test("numpy.savez's arrays go by their names", () =>
    expectSystem(zip({ 'K.npy': npy(A.flat(), [4, 4]), 'b.npy': npy(b) })));

  test('a changed byte in a stored member is noticed', async () => {
    const file = npz(A, 'csr', 0);
    file[file.indexOf(Buffer.from(Float64Array.of(-12345.678).buffer))] ^= 1;
    await refused(read(file), /damaged/);
  });
});

describe('archives', () => {
  const members = {
    'K/K.mtx': coordinate(A),
    'K/K_M.mtx': coordinate(doubled),
    'K/K_b.mtx': array(column),
    'K/K.txt': 'notes',
  };

  test("the collection's layout tells the matrix and its right-hand side", async () => {
    const file = gzipSync(await tar(members));
    await expectSystem(file);
    await expectSystem(gzipSync(file));
    await expectSystem(zip({ ...members, '__MACOSX/K/._K.mtx': '\0\x05' }));
    expect(await read(file, { variable: 'M' })).toEqual(doubled);
  });

  test('stray bytes after the end mark are passed over', async () =>
    expectSystem(Buffer.concat([await tar(members), Buffer.alloc(1024, '1 1 1\n')])));

  test('a tar archive cut at any block is refused', async () => {
    const file = await tar(members);
    for (let end = 512; end < file.length; end += 256) await refused(read(file.subarray(0, end)), /cut off/);
  });

  test('a fault in a member names the member and the line', async () =>
    refused(read(await tar({ 'K/K.mtx': coordinate(A).replace('\n1 1', '\n0 1') })), /^K\/K.mtx: Line 3/));

  test('unpacking stops at the limits', async () => {
    let file = Buffer.from(coordinate(A));
    for (let k = 0; k < 6; k++) file = gzipSync(file);
    await refused(read(file), /packed more than 5 times/);
    const reading = { pacer: new Pacer(), packed: 2 ** 30, unpacked: 8 * 2 ** 30 - 10 };
    const items = readItems(chunksOf(gzipSync(coordinate(A)), reading.pacer), reading, { kind: 'matrix' });
    await refused(items, /limit of 8 GiB/, 'too-large');
    await refused(read(npy([1], [1e12])), /limit/, 'too-large');
  });
});

describe('what is not supported is named, with what to do', () => {
  const bytes = (text) => Buffer.from(text, 'latin1');

  test.each([
    [/HDF5.*Matrix Market/, bytes('\x89HDF\r\n\x1a\n')],
    [/bzip2.*Unpack it/, bytes('BZh91AY&SY\x01\x02')],
    [/level 4/, bytes('\0\0\0\0\x01\0\0\0\x01\0\0\0')],
    [/spreadsheet.*CSV/, zip({ '[Content_Types].xml': '<Types/>' })],
    [/"lil".*tocsr/, npz(A, 'lil')],
    [/save_npz/, npyFile('|O', [], bytes('pickle'))],
    [/3 dimensions/, npy([1], [1, 1, 1])],
    [/web page/, '<!doctype html>\n<p>Sign in</p>'],
    [/empty/, ''],
  ])('%s', (message, file) => refused(read(file), message, 'unsupported-format'));

  test('a complex matrix given to solve with a real b', async () => {
    const matrix = await readMatrix('%%MatrixMarket matrix array complex general\n1 1\n1 2\n');
    await refused(solve(matrix, [1]), /complex.*\{ re, im \}/, 'unsupported-format');
  });
});
