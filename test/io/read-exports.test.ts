// The files of finite-element programs and of PETSc, and MATLAB's 7.3 files.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readMatrix, readSystem } from '../../src/io/read.js';
import { dataPath, hasData } from '../helpers/data.js';
import { abaqus, abaqusLoad, calculix, dmig, mat73, op4Binary, op4Text, petsc, upper } from '../helpers/exports.js';
import { rowsOf, transposed } from '../helpers/formats.js';
import { A, K, noted, read, refused, vectors } from '../helpers/reading.js';

const b = [0, -2, 0, 0, 4.5];
const labels = { node: Int32Array.of(10, 10, 10, 20, 20), direction: Int32Array.of(1, 2, 3, 1, 2) };
const MIRRORED = expect.stringMatching(/^note: .*mirrored/);

test("CalculiX's upper triangle is mirrored", async () =>
  expect(await noted(read, calculix(K))).toEqual([K, MIRRORED]));

describe('Abaqus', () => {
  test('a triangle is mirrored, and its rows keep their labels', async () => {
    expect(await noted(read, abaqus(upper(K)))).toEqual([K, MIRRORED]);
    expect((await readSystem(abaqus(upper(K)))).labels).toEqual(labels);
    expect(await read(abaqus(upper(K)), { triangle: 'keep' })).toEqual(upper(K));
  });

  test('so is a triangle in another order than that of the labels, with internal nodes', async () => {
    const nodes = [-1, 7, -2, 3, 5];
    const order = [2, 0, 3, 4, 1];
    const sorted = order.map((i) => order.map((j) => K[i][j]));
    expect(
      await noted(
        read,
        abaqus(upper(K), (row) => [nodes[row], 1]),
      ),
    ).toEqual([sorted, MIRRORED]);
  });

  test('a whole matrix stays as it is, symmetric or not', async () => {
    const unsymmetric = K.with(0, [4, 9, 0, 0, 2]);
    for (const rows of [K, unsymmetric]) expect(await noted(read, abaqus(rows))).toEqual([rows, '']);
  });

  test('five lines are entries if their values show it, and are refused if nothing does', async () => {
    const small = [
      [1, 2, 0],
      [2, 3, 4],
      [0, 4, 5],
    ];
    expect(await read(abaqus(upper(small)))).toEqual(small);
    await refused(read('1 1 1 1 4\n1 2 1 1 2\n1 2 1 2 3\n2 1 2 1 5\n2 2 2 2 6\n'), /full 5×5/);
  });

  test('loads go to their labels, and add up', async () => {
    expect(await vectors(abaqusLoad(b), { labels })).toEqual([b]);
    expect(await vectors('*CLOAD\n20, 2, 4\n10, 2, -2\n20, 2, .5\n*CLOAD, IMAGINARY\n10, 1, 0\n', { labels })).toEqual([
      b,
    ]);
    expect(await vectors('*CLOAD, REAL\n2 -2\n5 4.5\n', { length: 5 })).toEqual([b]);
  });

  test('a load that has no place is refused', async () => {
    await refused(vectors('*CLOAD\n30, 1, 2\n', { labels }), /node 30, direction 1/, 'invalid-vector');
    await refused(vectors(abaqusLoad(b), { length: 5 }), /no labels/, 'invalid-vector');
    await refused(vectors('*CLOAD\nTIP, 1, 2\n', { labels }), /^Line 2: "TIP"/);
    await refused(vectors('*CLOAD, IMAGINARY\n10, 1, 2\n', { labels }), /complex/, 'unsupported-format');
  });
});

describe('Nastran', () => {
  test.each(['dense', 'sparse', 'bigmat'])('OP4 in the %s layout, as text and in every binary form', async (layout) => {
    const wide = [...A.slice(1).map((row) => [0, ...row]), [0, 0, 1, -1, 0]];
    for (const rows of [K, wide]) {
      expect(await read(op4Text('KGG', rows, { layout }))).toEqual(rows);
      for (const options of [{}, { big: true }, { wide: true }, { wide: true, big: true }]) {
        expect(await read(op4Binary('KGG', rows, { layout, ...options }))).toEqual(rows);
      }
    }
    expect(await read(op4Binary('KGG', K, { layout, single: true }))).toEqual(K);
  });

  test('OP4 with several matrices, a diagonal one and one triangle of a symmetric one', async () => {
    const file =
      op4Text('KAA', upper(K), { form: 6 }) +
      op4Text('MAA', [[2], [3]], { form: 3 }) +
      op4Text('PA', transposed([b]), { form: 2 });
    await refused(read(file), /"KAA" \(5×5\), "MAA" \(2×2\)/, 'invalid-option');
    expect(await read(file, { variable: 'KAA' })).toEqual(K);
    expect(await read(file, { variable: 'MAA' })).toEqual([
      [2, 0],
      [0, 3],
    ]);
    expect(await vectors(file, { length: 5 })).toEqual([b]);
  });

  test.each(['dense', 'sparse', 'bigmat'])(
    'OP4 text in the %s layout is refused without a line of values or its end',
    async (layout) => {
      const lines = op4Text('K', K, { layout }).trimEnd().split('\n');
      for (let k = 1; k < lines.length - 1; k++) {
        await refused(read(lines.toSpliced(k, 1).join('\n')), /^Line \d+|cut off|^Entry/);
        await refused(read(`${lines.slice(0, k).join('\n')}\n`), /cut off/);
      }
    },
  );

  test.each(['large', 'small', 'free'])('DMIG in %s fields, among other entries', async (style) => {
    const file = `$ punch\nGRID,10,,0.,0.,0.\n${dmig('KAAX', upper(K), { style, form: 6 })}SPC1    1       123     10\n        20\n${dmig('PAX', transposed([b, b]), { style, form: 9 })}ENDDATA\n`;
    const system = await readSystem(file, { variable: 'KAAX' });
    expect([rowsOf(system.matrix), system.labels]).toEqual([K, labels]);
    expect(await vectors(file, { variable: 'PAX', labels })).toEqual([b, b]);
  });

  test('DMIG with scalar points, a late header, and amplitudes with phases', async () => {
    const { values, imag } = await readMatrix('DMIG,K,7,,,7,,2.,90.\nDMIG,K,0,1,3,,1\n');
    expect([values[0], imag[0]]).toEqual([expect.closeTo(0, 14), 2]);
  });

  test.each([
    ['DMIG,K,0,6,2\nDMIG,K,1,1,,1,1,2.x\n', /^Line 2: "2.X" is not a number/],
    ['DMIG,K,0,6,2\nDMIG,K,1,1,,1,1\n', /^Line 2: .*empty/],
    ['DMIG,K,1,1,,1,1,2.\n', /no header/],
    ['DMIG,K,0,6,2\nDMIG,K,1,1,,2,1,2.\nDMIG,K,2,1,,1,1,3.\n', /^Line 3: .*disagrees.*line 2/],
    ['DMIG K 0 6 2\n', /^Line 1: .*columns/],
  ])('faulty DMIG is refused with its line (%#)', (file, message) => refused(read(file), message));
});

describe('PETSc', () => {
  test.each([{}, { wide: true }, { single: true }, { full: true }])('a matrix, b and a guess, %j', async (options) => {
    const rows = K.with(0, [4, 9, 0, 0, 0]);
    const file = petsc(rows, [b, b.toReversed()], options);
    const { matrix, rhs } = await readSystem(file);
    expect([rowsOf(matrix), [...rhs[0]]]).toEqual([rows, b]);
    expect(await vectors(file, { variable: 'v2' })).toEqual([b.toReversed()]);
  });

  test('a cut file is refused', () => refused(read(petsc(K).subarray(0, -8)), /cut off/));
});

describe('MATLAB 7.3', () => {
  test("the collection's Problem struct, also in gzip", async () => {
    const file = await mat73({
      Problem: { title: 'text', Zeros: { sparse: K }, A: { sparse: A }, b: [[1], [2], [3], [4]] },
    });
    for (const source of [file, gzipSync(file)]) {
      const { matrix, rhs } = await readSystem(source);
      expect([rowsOf(matrix), [...rhs[0]]]).toEqual([A, [1, 2, 3, 4]]);
    }
    await refused(read(file.subarray(0, -100)), /cut off/);
  });

  test('full arrays and cells go by their names', async () => {
    const file = await mat73({ model: { parts: { cell: [A.slice(1), { sparse: K }] } } });
    expect(await read(file, { variable: 'parts{1}' })).toEqual(A.slice(1));
    expect(await read(file)).toEqual(K);
  });
});

describe.skipIf(!hasData)('public exports', () => {
  const file = (name) => readFileSync(dataPath('inputs', 'public', name));
  const isSymmetric = (rows) => rows.every((row, i) => row.every((value, j) => value === rows[j][i]));

  test('the two files of the test plate give one matrix, to the ten digits of the text', async () => {
    const [binary, text] = await Promise.all(
      ['testplate_kgg.op4', 'testplate_kgg_ascii.op4'].map((name) => readMatrix(file(name))),
    );
    expect([binary.rows, binary.rowPtr.join(), binary.colIdx.join()]).toEqual([
      726,
      text.rowPtr.join(),
      text.colIdx.join(),
    ]);
    expect(
      binary.values.filter((value, p) => Math.abs(value - text.values[p]) > 5.1e-10 * Math.abs(value)),
    ).toHaveLength(0);
  });

  test('OP4 text with real and complex matrices', async () => {
    expect((await read(file('mat_t_dn.op4'), { variable: 'LOW' }))[4]).toEqual([1, 2, 3, 4, 0, 6, 7]);
    const { values, imag } = await readMatrix(file('mat_t_dn.op4'), { variable: 'EYE5CD' });
    expect([values.join(), imag.join()]).toEqual(['-1,-1,-1,-1,-1', '1,1,1,1,1']);
  });

  test("a free structure's rigid translation costs no force, from DMIG and from Abaqus", async () => {
    for (const [name, variable, n, direction] of [
      ['dmig.pch', 'KAAX', 15, 1],
      ['abaqus-beam_STIF1.mtx', undefined, 14, 2],
    ]) {
      const system = await readSystem(file(name), { variable });
      const rows = rowsOf(system.matrix);
      const moves = (j) => system.labels.direction[j] === direction && system.labels.node[j] > 0;
      const forces = rows.map((row) => row.reduce((sum, value, j) => sum + (moves(j) ? value : 0), 0));
      expect([rows.length, isSymmetric(rows), Math.hypot(...forces) < 1e-6]).toEqual([n, true, true]);
    }
  });

  test("PETSc's binary file and its 7.3 MAT-file", async () => {
    const spd = await read(file('spd-real-int32-float64'));
    expect([spd.length, spd.flat().filter(Boolean).length, isSymmetric(spd)]).toEqual([12, 46, true]);
    const { matrix, rhs } = await readSystem(file('tiny_system_with_x0.mat'));
    expect([rowsOf(matrix)[1], [...rhs[0]]]).toEqual([
      [1, 2, 1, 0],
      [3, 4, 4, 3],
    ]);
  });
});
