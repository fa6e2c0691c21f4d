// The labels, loads and coordinates of finite-element exports.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readCoordinates, readLabels, readMatrix } from '../../src/index.js';
import { align, labelWith } from '../../src/io/model/align.js';
import { fromDense } from '../../src/sparse/build.js';
import { dataPath, hasData } from '../helpers/data.js';
import { noted, read, refused, vectors } from '../helpers/reading.js';

const dof = (text) =>
  readLabels(
    `${text
      .replace(/(-?\d+)\*(\d)/g, (_, id, n) => `${id}.1 ${id}.2 ${id}.3 `.repeat(n))
      .trim()
      .split(/\s+/)
      .join('\n')}\n`,
  );
/** The entries of a load of 12 at a node and direction, in the rows that have that label. */
async function shares(labels, node, direction) {
  const [load] = await vectors(`node,direction,load\n${node},${direction},12\n`, { labels });
  const own = load.filter((_, i) => labels.node[i] === node && labels.direction[i] === direction);
  expect(load.reduce((sum, part) => sum + part)).toBeCloseTo(12, 12);
  return own;
}

describe('a load at an expanded node', () => {
  test.each([
    ['the midside of a shell', '1.3 2*3 5*2', 5, [6, 6]],
    ['the corner of a shell', '1.3 2*3 5*2', 2, [-6, 24, -6]],
    ['a beam', '2*4 3*8', 2, [3, 3, 3, 3]],
    ['a solid beside shells', '1*1 9*1 2*2', 9, [12]],
    ['a node that the deck loads', '3.3 2*2 3.1 3.2 3*1', 3, [12, 0]],
    ['the first node, which the deck loads', '1.3 1.1 1.2 1*1 2*2', 1, [12, 0]],
  ])('%s', async (_, labels, node, expected) => expect(await shares(await dof(labels), node, 3)).toEqual(expected));

  test('in a plane element it acts on the middle layer', async () =>
    expect(await shares(await dof('1.3 1.3 2.3 2*1'), 2, 1)).toEqual([12]));

  test('is refused along a direction that is held, and as a moment', async () => {
    const labels = await dof('2*2 4*1 8.1 8.2 8*1');
    for (const node of [4, 8]) await refused(shares(labels, node, 3), /no such row.*fixed/, 'invalid-vector');
    await refused(shares(labels, 2, 5), /pair of forces/, 'invalid-vector');
  });

  test('a list of all rows is taken row by row', async () => {
    const labels = await dof('7*2');
    const rows = [1, 2, 3, 1, 2, 3].map((direction, k) => `7,${direction},${k}.5\n`);
    expect(await vectors(`node,direction,value\n${rows.join('')}`, { labels })).toEqual([
      [0.5, 1.5, 2.5, 3.5, 4.5, 5.5],
    ]);
  });
});

test('a cyclic model has each label twice, and a load acts on its real part', async () => {
  const matrix = fromDense(Array.from({ length: 4 }, (_, i) => [0, 1, 2, 3].map((j) => (i === j ? i + 1 : 0))));
  const files = ['K', 'M'].map((source) => ({ source, matrix }));
  const notes = [];
  labelWith(await dof('3.1 4.1'), 'job.dof', files, ({ message }) => notes.push(message));
  const { matrices, unknowns } = align(files, () => () => {});
  expect([matrices, notes]).toEqual([[matrix, matrix], [expect.stringContaining('cyclic')]]);
  expect(await shares(unknowns.labels, 4, 1)).toEqual([12, 0]);
});

test('directions may be words', async () => {
  const labels = await readLabels(
    '    Matrix Eqn          Node    DOF     \n  1  5  UX  \n  2  5  UZ  \n  3  5  ROTY\n',
  );
  expect([[...labels.node], [...labels.direction]]).toEqual([
    [5, 5, 5],
    [1, 3, 5],
  ]);
  expect(await vectors('node,direction,load\n5,Z,1.5\n5,my,2\n5,1,4\n', { labels })).toEqual([[4, 1.5, 2]]);
  expect(await vectors('5 UZ 1.5\n5 UX 2.5\n', { labels })).toEqual([[2.5, 1.5, 0]]);
  await refused(vectors('node,direction,load\n5,Z,1.5\n5,up,2\n', { labels }), /Line 3: "up"/);
  await refused(readLabels('Eqn Knoten Richtung\n1 5 UX\n2 5 UY\n'), /"richtung" holds no numbers/);
});

describe('nodes that the program adds', () => {
  const deck = (type) => `*NODE\n1,1,2,3\n2,4,5,6\n*ELEMENT,TYPE=${type}\n`;

  test.each([
    ['1.1 2.1 9.1', [0, 0, 1]],
    ['-1.1 1.1 2.1', [1, 0, 0]],
  ])('%s', async (text, internal) => {
    const coordinates = await readCoordinates(deck('C3D8I'), { labels: await dof(text) });
    expect([...coordinates.internal]).toEqual(internal);
    expect([...coordinates.x].filter((_, i) => !internal[i])).toEqual([1, 4]);
  });

  test('plain solids have none, so their deck is another model’s', async () =>
    refused(readCoordinates(deck('C3D8'), { labels: await dof('1.1 9.1') }), /node 9, which is not in the file/));
});

test('the matrices of a punch file may come after any amount of other entries', async () => {
  const grids =
    'GRID*                  1                             0.0             0.0\n*                    0.0\n'.repeat(2000);
  expect(await read(`${grids}DMIG,K,0,6,2\nDMIG,K,1,1,,1,1,2.5\n`)).toEqual([[2.5]]);
  await refused(read(grids), /no DMIG entry/, 'unsupported-format');
});

describe.skipIf(!hasData)('public exports', () => {
  const file = (name) => readFileSync(dataPath('exports', name));

  test('arrays of one name are counted', async () => {
    const orders = [1, 2, 3].map(
      async (k) => (await readMatrix(file('repeated-names.op4'), { variable: `KAA#${k}` })).rows,
    );
    expect(await Promise.all(orders)).toEqual([46, 36, 54]);
    await refused(read(file('repeated-names.op4'), { variable: 'KAA' }), /"KAA#2" \(36×36\)/, 'invalid-option');
  });

  test('OP4 without a format', async () => {
    const { rows, cols, values } = await readMatrix(file('no-format.op4'), { variable: 'R1' });
    expect([rows, cols, values.length, values[0]]).toEqual([5, 6, 20, 1.233140833]);
  });

  test('a whole Nastran deck', async () =>
    expect((await noted(read, file('whole-deck.bdf'), { variable: 'MATK' }))[0]).toEqual([
      [1e6, -1e6],
      [-1e6, 1e6],
    ]));

  test("Ansys's mapping", async () => {
    const { node, direction } = await readLabels(file('ansys.mapping'));
    expect([node.length, node[3], direction[3]]).toEqual([(await readMatrix(file('ansys.mmf'))).rows, 5, 1]);
  });

  test.each(['petsc-complex', 'petsc-complex-single'])('%s', async (name) => {
    const { rows, values, imag } = await readMatrix(file(name));
    expect([rows, values.length, values[0], imag[1]]).toEqual([12, 46, 4, 1]);
  });
});
