import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readCoordinates } from '../../src/io/model/coordinates.js';
import { readLabels } from '../../src/io/model/label-file.js';
import { readMatrix, readVectors } from '../../src/io/read.js';
import { SolverError } from '../../src/support/error.js';
import { randomSource } from '../../src/support/random.js';
import { abaqus, abaqusLoad, dmig, mat73, op4Binary, op4Text, petsc } from '../helpers/exports.js';
import {
  anyDouble,
  array,
  coordinate,
  harwellBoeing,
  inChunks,
  mat,
  npy,
  npz,
  rowsOf,
  tar,
  triplets,
} from '../helpers/formats.js';

/** FUZZ_ROUNDS=100 makes every search a hundred times as long. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1);

const below = (random, count) => Math.floor(random() * count);
const pick = (random, choices) => choices[below(random, choices.length)];

/** Square, with a full diagonal and both corners, so that formats without a size line or a symmetry can hold it. */
function randomMatrix(random, digits = 17) {
  const size = 4 + below(random, 4);
  const value = () => Number(((random() - 0.5) * 10 ** below(random, 12) * 1e-6).toPrecision(digits));
  return Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => (i === j || Math.abs(i - j) === size - 1 || random() < 0.4 ? value() : 0)),
  );
}

const WORDS = [
  '0',
  '-1',
  '1e12',
  '99999999',
  '4294967297',
  'NaN',
  '1e999',
  ',',
  ';',
  '"',
  '\n',
  '\r',
  ' ',
  '%',
  '.',
  'e',
  '-',
  '\0',
  '\xff\xff\xff\x7f',
];

function mutated(file, random) {
  const at = below(random, file.length);
  const splice = (count, bytes) => Buffer.concat([file.subarray(0, at), bytes, file.subarray(at + count)]);
  const word = Buffer.from(pick(random, WORDS), 'latin1');
  const next = pick(random, [
    () => splice(1, Buffer.of(file[at] ^ (1 << below(random, 8)))),
    () => splice(1, Buffer.of(below(random, 256))),
    () => splice(word.length, word),
    () => splice(0, word),
    () => splice(1 + below(random, 20), Buffer.of()),
    () => splice(0, file.subarray(below(random, file.length)).subarray(0, 30)),
    () => file.subarray(0, at),
  ])();
  return random() < 0.3 ? mutated(next, random) : next;
}

/** The result of a read, or nothing after a SolverError. A small file may take neither seconds nor much memory. */
async function attempt(read, file) {
  const [cpu, memory] = [process.cpuUsage(), process.memoryUsage.rss()];
  const result = await read(file).catch((error) => {
    if (!(error instanceof SolverError)) throw new Error(`On ${file.toString('base64')}`, { cause: error });
  });
  expect(process.cpuUsage(cpu).user).toBeLessThan(5e6);
  expect(process.memoryUsage.rss() - memory).toBeLessThan(2 ** 28);
  return result;
}

function isWellFormed({ rows, cols, rowPtr, colIdx, values }) {
  for (let i = 0; i < rows; i++) {
    if (rowPtr[i] > rowPtr[i + 1]) return false;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (!(colIdx[p] > (p > rowPtr[i] ? colIdx[p - 1] : -1) && colIdx[p] < cols)) return false;
    }
  }
  return rowPtr[0] === 0 && rowPtr[rows] === values.length && values.every(Number.isFinite);
}

const LAYOUTS = ['dense', 'sparse', 'bigmat'];

/** Checksums guard the sealed formats, so no change may give another matrix. */
const FORMATS = {
  'Matrix Market coordinates': { write: coordinate },
  'Matrix Market arrays': { write: array },
  triplets: { write: (rows) => triplets(rows) },
  'CSV triplets': { write: (rows) => `i;j;value\n${triplets(rows, ';').replaceAll('.', ',')}` },
  'Harwell-Boeing': { write: (rows) => harwellBoeing(rows, rows[0]) },
  '.mat': {
    write: (rows, flip) => mat({ Problem: { name: 'text', A: { sparse: rows }, b: [rows[0]] } }, { big: flip }),
  },
  'compressed .mat': { write: (rows, flip) => mat({ A: rows }, { big: flip, compressed: true }), sealed: true },
  '.npy': { write: (rows, flip) => npy(rows.flat(), [rows.length, rows.length], { big: flip }) },
  '.npz': { write: (rows, flip) => npz(rows, ['csr', 'csc', 'coo'][rows.length % 3], flip ? 0 : 6), sealed: true },
  gzip: { write: (rows) => gzipSync(coordinate(rows)), sealed: true },
  tar: { write: (rows) => tar({ 'A/A.mtx': coordinate(rows), 'A/A.txt': 'notes' }) },
  Abaqus: { write: (rows) => abaqus(rows) },
  'OP4 text': { write: (rows) => op4Text('K', rows, { layout: LAYOUTS[rows.length % 3] }) },
  'binary OP4': { write: (rows, flip) => op4Binary('K', rows, { layout: LAYOUTS[rows.length % 3], big: flip }) },
  DMIG: { write: (rows, flip) => dmig('K', rows, { style: flip ? 'large' : 'free' }), digits: 3 },
  PETSc: { write: (rows, flip) => petsc(rows, [rows[0]], { wide: flip }) },
  '7.3 .mat': { write: (rows, flip) => mat73({ A: flip ? rows : { sparse: rows } }) },
  'SciPy diagonals and blocks': { write: (rows, flip) => npz(rows, flip ? 'dia' : 'bsr', 0), sealed: true },
};

describe.each(Object.entries(FORMATS))('%s', (_, { write, sealed, digits }) => {
  test('random matrices are read exactly, and damaged files end in a sound matrix or a SolverError', async () => {
    let refusals = 0;
    for (let seed = 0; seed < 8 * ROUNDS; seed++) {
      const random = randomSource(seed);
      const rows = randomMatrix(random, digits);
      const file = Buffer.from(await write(rows, random() < 0.5));
      expect(rowsOf(await readMatrix(inChunks(file, 1 + below(random, 99))))).toEqual(rows);
      for (let k = 0; k < 25; k++) {
        const damaged = mutated(file, random);
        const matrix = await attempt(readMatrix, damaged);
        if (!matrix) refusals++;
        else if (sealed) expect(rowsOf(matrix), damaged.toString('base64')).toEqual(rows);
        else expect(isWellFormed(matrix), damaged.toString('base64')).toBe(true);
      }
    }
    expect(refusals).toBeGreaterThan(20);
  });
});

/** The numbers on each line of a text, by the plainest means. */
const numbersIn = (text) =>
  text
    .split(/[\r\n]/)
    .map((line) =>
      line
        .replaceAll('\x1a', '')
        .trim()
        .replace(/(^"?|\s)[%#].*/s, '')
        .trim(),
    )
    .filter((line) => line !== '')
    .map((line) => line.split(/\s+/).map((word) => Number(word.replace(/d/i, 'e').replace(/(?<=[\d.])[+-]/, 'e$&'))));

test('a damaged Matrix Market body that is accepted means what it says', async () => {
  let accepted = 0;
  for (let seed = 0; seed < 600 * ROUNDS; seed++) {
    const random = randomSource(seed);
    const rows = randomMatrix(random);
    const body = mutated(Buffer.from(triplets(rows)), random);
    const header = coordinate(rows).replace(triplets(rows), '');
    const matrix = await attempt(readMatrix, Buffer.concat([Buffer.from(header), body]));
    if (!matrix) continue;
    const expected = rows.map((row) => row.map(() => 0));
    for (const [i, j, value] of numbersIn(body.toString())) expected[i - 1][j - 1] += value;
    expect(
      rowsOf(matrix).map((row) => row.map((value) => value + 0)),
      body.toString(),
    ).toEqual(expected);
    accepted++;
  }
  expect(accepted).toBeGreaterThan(50);
});

test('a damaged table gives finite vectors or a SolverError', async () => {
  for (let seed = 0; seed < 600 * ROUNDS; seed++) {
    const random = randomSource(seed);
    const separator = pick(random, [',', ';', '\t', ', ']);
    const text = randomMatrix(random).map((row) => row.slice(0, 1 + (seed % 4)).join(separator));
    const columns = await attempt(readVectors, mutated(Buffer.from(text.join('\n')), random));
    expect(columns?.every((column) => column.every(Number.isFinite)) ?? true).toBe(true);
  }
});

const table = (names, line) => (values) => `${names}\n${values.map(line).join('\n')}\n`;

test.each([
  ['Abaqus loads', abaqusLoad, readVectors],
  ['labelled loads', table('node,dof,load,note', (value, k) => `${k + 1},1,${value},ok`), readVectors],
  [
    'coordinates',
    table('x;y;direction', (value) => `${value};1;2`),
    async (file) => Object.values(await readCoordinates(file, {})),
  ],
  [
    'a deck',
    table('*NODE', (value, k) => `${k + 1}, ${value}, 1, 2`),
    async (file) => Object.values(await readCoordinates(file)),
  ],
  ['a .dof file', table('', (_, k) => `${k + 1}.3`), async (file) => Object.values(await readLabels(file))],
])('damaged %s: finite columns of one length, or a SolverError', async (_, write, read) => {
  let refusals = 0;
  for (let seed = 0; seed < 150 * ROUNDS; seed++) {
    const random = randomSource(seed);
    const columns = (await attempt(read, mutated(Buffer.from(write(randomMatrix(random)[0])), random)))?.filter(
      Boolean,
    );
    if (!columns) refusals++;
    else
      expect(columns.every((column) => column.length === columns[0].length && column.every(Number.isFinite))).toBe(
        true,
      );
  }
  expect(Math.min(refusals, 150 * ROUNDS - refusals)).toBeGreaterThan(10);
});

test('every spelling of a number is rounded as the language rounds it', async () => {
  const random = randomSource(7);
  const digits = (count) => Array.from({ length: count }, () => below(random, 10)).join('');
  /** On or just beside the middle between two doubles. */
  const nearTie = () => {
    const shift = below(random, 30);
    const odd = 2n * BigInt(2 ** 52 + below(random, 2 ** 32) * 2 ** 20 + below(random, 2 ** 20)) + 1n;
    return `${odd * 5n ** BigInt(shift) + BigInt(below(random, 3) - 1)}e-${shift}`;
  };
  const spellings = [
    () => String(anyDouble(random)),
    () => (anyDouble(random) / 2).toExponential(below(random, 25)),
    () => `${digits(below(random, 22))}.${digits(1 + below(random, 22))}`,
    () => `-${digits(1 + below(random, 20))}E${below(random, 60) - 30}`,
    () => digits(1 + below(random, 22)),
    nearTie,
  ];
  for (let round = 0; round < ROUNDS; round++) {
    const words = Array.from({ length: 60_000 }, () => pick(random, spellings)());
    const [values] = await readVectors(words.join('\n'));
    expect(words.filter((word, k) => !Object.is(values[k], Number(word)))).toEqual([]);
  }
});
