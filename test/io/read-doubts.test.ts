// Files that could mean more than one thing: each is read rightly with a note, or refused with its cause.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readCoordinates } from '../../src/io/model/coordinates.js';
import { readMatrix, readSystem } from '../../src/io/read.js';
import { writeMatrix, writeVectors } from '../../src/io/write.js';
import { fromDense } from '../../src/sparse/build.js';
import { upper } from '../helpers/exports.js';
import { array, coordinate, entriesOf, mat, npy, npyFile, tar, transposed, triplets, zip } from '../helpers/formats.js';
import { A, K, noted, read, refused, vectors } from '../helpers/reading.js';

const says = (pattern) => expect.stringMatching(pattern);
const b = [2.5, -1, 15, 0.5, 8];
const column = transposed([b]);
const labels = { node: Int32Array.of(7, 7, 9, 9, 9), direction: Int32Array.of(1, 2, 1, 2, 3) };

describe('one triangle', () => {
  test.each([
    ['upper', triplets(upper(K))],
    ['lower', triplets(transposed(upper(K)), ',')],
    ['under a title of three words', `Global stiffness matrix\n${triplets(upper(K))}`],
    ['under a comment', `# row col value\n${triplets(upper(K))}`],
  ])('a bare list is mirrored: %s', async (_, file) =>
    expect(await noted(read, file)).toEqual([K, says(/^note: .*mirrored/)]),
  );

  test('a saddle point keeps its size, though its last diagonal entry is missing', async () => {
    const saddle = K.with(4, [2, 0, -1, 0.5, 0]);
    expect(await read(triplets(upper(saddle)))).toEqual(saddle);
  });

  test.each([
    ['a general banner', () => coordinate(upper(K))],
    ['our own CSV', () => writeMatrix(fromDense(upper(K)), 'csv')],
    ['a MAT-file', () => mat({ K: { sparse: upper(K) } })],
  ])('%s is taken at its word, with a warning, unless told to mirror', async (_, file) => {
    expect(await noted(read, file())).toEqual([upper(K), says(/^warning: Only the upper triangle/)]);
    expect(await noted(read, file(), { triangle: 'mirror' })).toEqual([K, '']);
  });

  test('the option keeps a bare list as stored, and a diagonal needs no word', async () => {
    expect(await noted(read, triplets(upper(K)), { triangle: 'keep' })).toEqual([upper(K), '']);
    expect((await noted(read, '1 1 5\n1 2 0\n2 2 6\n'))[1]).toBe('');
    await refused(read('1 1 5\n', { triangle: 'upper' }), /'mirror' or 'keep'/, 'invalid-option');
  });
});

describe('lists of entries', () => {
  const count = entriesOf(K).length;
  const fromZero = entriesOf(K)
    .map((entry) => `${entry.join(' ')}\n`)
    .join('');

  test.each([
    [fromZero, /start at 0/],
    [`5 ${count}\n${triplets(K)}`, /Line 1 is taken as the size/],
    [`5\n${triplets(upper(K))}`, /size.*mirrored/s],
    [`0 4 0 4\n${fromZero}`, /size, 5×5/],
    [`# Morse\n5 5 0 ${count}\n${triplets(K)}`, /size, 5×5/],
    [triplets(K, '\t').replaceAll('.', ','), /^$/],
    [
      `,col,row,data\n${entriesOf(K)
        .map(([i, j, value], k) => [k, j + 1, i + 1, value].join())
        .join('\n')}`,
      /^$/,
    ],
    [coordinate(K).replace(/(?<=\d) /g, ','), /^$/],
  ])('an ordinary form is read (%#)', async (file, notes) => expect(await noted(read, file)).toEqual([K, says(notes)]));

  test.each([
    [`Stiffness of a bar\n5 5 ${count}\n${triplets(K)}`, /^Line 2 looks like the size line/],
    [`row column value\n5 5 ${count}\n${triplets(K)}`, /^Line 2 looks like the size line/],
    [`5 5 ${count}\n${fromZero}`, /^Line 1 looks like the size line/],
    [`${triplets(K)}5 5 ${count}\n`, /looks like the size line/],
    [`5 ${count + 1}\n${triplets(K)}`, /^Line 1: .*does not fit/],
    ['1,1,4,50\n1,2,1,05\n2,1,1,05\n2,2,3,50\n', /full 4×4/],
    ['3,1,2\n1,2,2\n2,3,1\n', /full 3×3/],
    ['1\t1\t1,500\n2\t2\t3\n', /^Line 1: .*thousands/],
  ])('a doubtful one is refused (%#)', (file, message) => refused(read(file), message));

  test('a list longer than the lines that show its form keeps its faults and its decimal commas', async () => {
    const diagonal = Array.from({ length: 500 }, (_, k) => `${k + 1}\t${k + 1}\t${k < 300 ? k : `${k},25`}`);
    const { values } = await readMatrix(diagonal.join('\n'));
    expect([values[299], values[300], values[499]]).toEqual([299, 300.25, 499.25]);
    await refused(read([...diagonal, '1\t1\t0.5'].join('\n')), /^Line 501: .*both points and/);
    await refused(read([...diagonal, '1\t1'].join('\n')), /^Line 501: found 2 numbers/);
  });
});

describe('columns that are no loads', () => {
  const rows = (line, order = [0, 1, 2, 3, 4]) => order.map((i) => `${line(i, b[i])}\n`).join('');
  const shuffled = [3, 0, 4, 2, 1];

  test.each([
    rows((i, value) => `${i + 1} ${value}`),
    rows((i, value) => `${i},${value.toFixed(2)}`),
    rows((i, value) => `${value}\t${i + 1}`),
    rows((i, value) => `${i + 1} 1 ${value}`, shuffled),
    `Eq. No.;Load (N)\n${rows((i, value) => `${i + 1};${value}`, shuffled)}`,
    `Load vector\n${rows((i, value) => `${i + 1} ${value}`)}`,
    `Gleichung,Last\n${rows((i, value) => `${i + 1},${value}`)}`,
    `\tload\n${rows((i, value) => `${i}\t${value}`)}`,
    `load,Node ID\n${rows((i, value) => `${value},${100 + 7 * i}`)}`,
    `# node load\n${rows((i, value) => `${(100 + i).toExponential(3)} ${value}`)}`,
    `node,force\n-,N\n${rows((i, value) => `${100 + i},${value}`)}`,
    `node,dof,load\n${rows((i, value) => `${labels.node[i]},${labels.direction[i]},${value}`, shuffled)}`,
    `name,load\n${rows((i, value) => `N${i},${value}`)}`,
    `load\tremark\n${rows((i, value) => `${value}\t${i % 2 ? 'as measured' : 'a guess'}`)}`,
    `x,y,z,load\n${rows((i, value) => `${i / 2},1,0,${value}`)}`,
    `5\n${b.join('\n')}`,
    '5\n2.5 -1 15\n0.5 8\n',
    '2.5 -1\n15 0.5\n8\n',
    `0 4\n${rows((i, value) => `${i} ${value}`)}`,
  ])('%j is one load, with a note', async (file) =>
    expect(await noted(vectors, file, { length: 5 })).toEqual([[b], says(/^note/)]),
  );

  test.each([
    [rows((i, value) => `${100 + 7 * i} ${value}`), /node numbers/],
    [rows((i, value) => `${i + 1} ${value}`, shuffled), /indices/],
    [rows((i, value) => `${(i + 1).toExponential(3)} ${value}`), /indices/],
    [rows((i, value) => `${labels.node[i]} ${labels.direction[i]} ${value}`), /node numbers/],
    [rows((i, value) => `${i + 1} ${101 + i} ${value}`), /^Column 2 .*node numbers/],
    ['load,unit\n2,kN\n1,N\n', /^Line 3: .*units/],
    ['Load, kN\n2,5\n1,25\n', /decimal comma/],
    ['a\tb\n2\t\n\t1\n', /^Line 3: .*empty/],
    ['1\t2\t\n3\t\t4\n', /^Line 2: .*empty/],
    ['load\n1\n2\n\n4\n5\n', /^Line 4: the cell is empty/],
    ['carga\n1\n#¿NOMBRE?\n', /^Line 3: .*not a finite number/],
    ['node,load\n1,\n2,\n', /no loads, only the numbers of "node"/],
    ['load\n1 500\n12 250\n', /^Line 2: .*thousands/],
    ['a\tb\n1 500\t2\n', /^Line 2: "1 500"/],
    ['a;b\n1.500;2\n3;12.000\n', /^Line 2: .*thousands/],
    ['a,b\n1.5,oops\n2,3\n', /^Line 2: "oops"/],
    ['node,dof,load\n7,1,2\n7,1,3\n', /^Line 3: .*also on line 2/],
  ])('%j is refused', (file, message) => refused(vectors(file, { length: 5 }), message));

  test('labels place a few values, by direction or by node', async () => {
    for (const file of [
      'direction,node,f\n3,9,4\n1,7,2\n',
      '9 3 4.0\n7 1 2.0\n',
      'node,fx,fy,fz\n9,0,0,4\n7,2,0,0\n',
    ]) {
      expect(await vectors(file, { labels })).toEqual([[2, 0, 0, 0, 4]]);
    }
  });

  test('loads that count are kept if their names say so, or if we wrote them', async () => {
    const both = [[1, 2, 3, 4, 5], b];
    expect(await noted(vectors, `load1 load2\n${rows((i, value) => `${i + 1} ${value}`)}`)).toEqual([both, '']);
    expect(await noted(vectors, writeVectors(both, 'csv'))).toEqual([
      both,
      says(/^warning: Column 1 .*taken as a load/),
    ]);
  });

  test('decimal commas in one column show by a whole number among them', async () =>
    expect(await vectors('load\n2,5\n-1\n15\n0,5\n8\n')).toEqual([b]));
});

describe("a file's own right-hand side", () => {
  const sides = async (file, options) => (await readSystem(file, options)).rhs?.map((side) => [...side]);
  const other = transposed([b.toReversed()]);

  test.each([
    [mat({ A: K, B: transposed([b, b]), b: column }), undefined],
    [mat({ s1: { A: K, b: column }, s2: { A: K, b: other }, b: other }), 's1.A'],
    [mat({ model: { K }, b: column }), undefined],
    [
      zip({
        'one_A.mtx': coordinate(K),
        'one_b.mtx': array(column),
        'two_A.mtx': coordinate(K),
        'two_b.mtx': array(other),
      }),
      'one_A',
    ],
    [
      zip({ 'K.mtx': coordinate(K), 'rhs.txt': b.join('\n'), 'README.txt': 'A bar\n2024 version, from the lab\n' }),
      undefined,
    ],
  ])('is the one that belongs to the matrix (%#)', async (file, variable) =>
    expect(await sides(file, { variable })).toEqual([b]),
  );

  test.each([
    [mat({ A: K, F: column }), /"F"/],
    [mat({ A: K, B: K }), /"B"/],
    [mat({ A: K, B: [b, b] }), /"B"/],
    [mat({ frame: { A: K }, damper: { b: column } }), /"damper.b"/],
  ])('is not another array, which is named (%#)', async (file, name) =>
    expect(await noted(sides, file, { variable: 'A' })).toEqual([undefined, says(name)]),
  );

  test('is an error if it cannot be used', async () => {
    await refused(sides(mat({ A: K, b: [[1], [2]] })), /right-hand side b: .*2×1/, 'invalid-vector');
    await refused(sides(mat({ A: K, b: 'text' })), /not a numeric array/, 'unsupported-format');
    await refused(sides(mat({ A: K, b: column, rhs: other })), /"b".*"rhs"/, 'invalid-option');
  });
});

describe('coordinates', () => {
  const coordinates = async (file, options) =>
    Object.values(await readCoordinates(file, { length: 2, ...options })).map((axis) => axis && [...axis]);
  const full = [
    [0.5, 0.5],
    [1, 1],
    [-2, -2],
    [1, 2],
  ];

  test.each([
    'x,y,z,direction\n0.5,1,-2,1\n0.5,1,-2,2\n',
    'Direction;Z [mm];Y [mm];X [mm]\n1;-2;1;0,5\n2;-2;1;0,5\n',
    '# dof z y x\n1 -2 1 0.5\n2 -2 1 0.5\n',
    '0.5 1 -2 1\n0.5 1 -2 2\n',
    npy([0.5, 1, -2, 1, 0.5, 1, -2, 2], [2, 4]),
  ])('a row for each unknown (%#)', async (file) => expect(await coordinates(file)).toEqual(full));

  test.each([
    '*NODE\n7,1,0,0\n8,5,0,0\n9,2,0,3\n',
    '*Heading\n 9, 9\n*Node, nset=All\n 9, 2., , 3., 0., 0., 1.\n** 8,0\n\n*NODE\r\n7,1.D0,\r\n*NODE PRINT\nU\n*ELEMENT\n7,9,9',
  ])('the nodes of an input deck (%#)', async (file) =>
    expect(await coordinates(file, { labels })).toEqual([
      [1, 1, 2, 2, 2],
      [0, 0, 0, 0, 0],
      [0, 0, 3, 3, 3],
      [1, 2, 1, 2, 3],
    ]),
  );

  test.each([
    ['*INCLUDE, INPUT=all.msh\n*STEP\n', /no \*NODE lines/],
    ['*NODE, SYSTEM=C\n1,1,90,0\n', /Line 1: only rectangular/],
    ['*NODE\n1.5,1,0,0\n', /Line 2: expected a node/],
    ['*NODE\n1,0,0,0\n2,1,0,0\n3,2,0,0\n', /3 nodes.*2 rows.*the option labels/],
  ])('the deck %j is refused', (file, message) => refused(coordinates(file), message, 'invalid-file'));

  test.each([
    '*Include, input=all.msh\n*STEP\n',
    '*NODE\n*INCLUDE,INPUT=all.msh\n',
    '*NODE, NSET=A, INPUT=all.msh\n',
    '*NODE\n7,1,0,0\n*INCLUDE, INPUT=all.msh\n',
  ])('the deck %j, which lacks nodes, names what it includes', (file) =>
    refused(coordinates(file, { labels }), /not read: "\*.*all\.msh"/, 'invalid-file'),
  );

  test('a deck that includes a file is read if it has every node, with a warning if no labels show that', async () => {
    const deck = '*NODE\n7,1,0,0\n9,2,0,3\n*INCLUDE, INPUT=steel.inp\n';
    const notes = [];
    const onNote = ({ message }) => notes.push(message);
    expect((await coordinates(deck, { labels, onNote }))[0]).toEqual([1, 1, 2, 2, 2]);
    expect(notes).toEqual([]);
    await coordinates(deck, { onNote });
    expect(notes).toEqual([expect.stringContaining('steel.inp')]);
  });

  test('a row for each node, in two dimensions or by label', async () => {
    expect(await coordinates('x,y\n0.5,1\n')).toEqual([[0.5], [1], undefined, undefined]);
    const [x, , , direction] = await coordinates('node,x,y,z\n9,2,0,0\n8,5,0,0\n7,1,0,0\n', { labels });
    expect([x, direction]).toEqual([
      [1, 1, 2, 2, 2],
      [1, 2, 1, 2, 3],
    ]);
    await refused(coordinates('node,x,y\n7,1,0\n', { labels }), /node 9/);
  });

  test.each([
    ['1 0.5 1 2\n2 0.5 1 3\n', /number the nodes/],
    ['0.5 1 1\n0.5 1 2\n', /z, or the direction/],
    ['x,z\n0.5,1\n', /no column y/],
    ['x,y,x\n0.5,1,2\n', /Two columns/],
    ['x,y,direction\n0.5,1,1\n0.5,1,0\n', /Row 2 has the direction 0/],
  ])('%j is refused', (file, message) => refused(coordinates(file), message));
});

describe('ordinary files', () => {
  const name = (format) => npyFile('|S3', [], Buffer.from(format));
  const wide = [
    [1, 2, 0, 0],
    [0, 3, 4, 0],
  ];
  const shape = npy([2, 4]);

  test.each([
    [
      'dia',
      { 'format.npy': name('dia'), 'offsets.npy': npy([0, 1]), 'data.npy': npy([1, 3, 9, 9, 9, 2, 4, 9], [2, 4]) },
    ],
    [
      'bsr',
      {
        'format.npy': name('bsr'),
        'indptr.npy': npy([0, 2]),
        'indices.npy': npy([1, 0]),
        'data.npy': npy([0, 0, 4, 0, 1, 2, 0, 3], [2, 2, 2]),
      },
    ],
    [
      'row, col and data',
      { 'row.npy': npy([0, 0, 1, 1]), 'col.npy': npy([0, 1, 1, 2]), 'data.npy': npy([1, 2, 3, 4]) },
    ],
  ])('.npz of %s', async (_, members) => expect(await read(zip({ ...members, 'shape.npy': shape }))).toEqual(wide));

  test.each([
    ['(1X,3F4.1)', '* 1.5-2.5 3.0'],
    ['(3(F4.1,1X))', ' 1.5|-2.5| 3.0'],
    ['(2X,3(1X,F3.1),4X)', '    15 -25  30'],
  ])('the Fortran format %s', async (format, values) =>
    expect(await read(`title\n 3 1 1 1\nrsa 2 2 3 0\n(3I1) (3I1) ${format}\n134\n122\n${values}\n`)).toEqual([
      [1.5, -2.5],
      [-2.5, 3],
    ]),
  );

  test('a tar archive from before its mark', async () => {
    const file = (await tar({ 'A.mtx': coordinate(A) })).fill(0, 257, 512).fill(' ', 148, 156);
    file.write(
      `${file
        .subarray(0, 512)
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    expect(await read(file)).toEqual(A);
  });

  test.each([9, 2])('a stored false is 0, with bytes tagged as type %d', async (type) => {
    const file = mat({ L: { sparse: [[1, 1]] } });
    file[145] = 2;
    file.set([type, 0, 0, 0, 2, 0, 0, 0, 0, 1], file.length - 24);
    expect(await read(file)).toEqual([[0, 1]]);
  });

  test.each([
    ['Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 4.)\n', /PETSc.*binary/],
    ['zzz = [\n1 1 4.0\n];\n', /PETSc's MATLAB form/],
    ['[row 0]\n (0,4)\n', /MFEM.*PrintMM/],
    ['   (1,1)    4.0000\n', /MATLAB.*save/],
    ['*USER ELEMENT, NODES=2\n1, 2\n', /Abaqus.*MATRIX GENERATE/],
    ['*NODE\n1,0,0,0\n*CLOAD\n1,1,2\n', /input deck/],
  ])('%j is named, with the way to export', (file, message) => refused(read(file), message, 'unsupported-format'));
});

describe('limits', () => {
  /** An endless file, of which only so many bytes may be asked for. */
  function* repeated(first, chunk, most) {
    yield first;
    for (let given = 0; given < most; given += chunk.length) yield chunk;
    throw new Error('read too far');
  }

  test('a long row is refused before its end', async () => {
    await refused(
      vectors(repeated('1', ',1'.repeat(2 ** 15), 2 ** 23), { length: 4 }),
      /^Line 1 is too long/,
      'too-large',
    );
    await refused(read(`${'1 '.repeat(200_000)}\n`), /row is too long/, 'too-large');
  });

  test('text that unpacks without end is refused early', () =>
    refused(
      read(repeated('', gzipSync('7 7 7 7\n'.repeat(2 ** 19)), 2 ** 17)),
      /unpacks to over 100 times/,
      'too-large',
    ));

  test('control characters in names are escaped', async () => {
    await refused(read(zip({ 'a\x1b[2J\x9b.txt': '1\nx\n' })), /^a\\u001b\[2J\\u009b.txt: Line 2/);
    await refused(read(zip({ 'a\x9b': triplets(A), b: triplets(A) })), /"a\\u009b"/, 'invalid-option');
  });
});
