// Matrix Market reading against a C loop over fscanf, which only fills three arrays and builds no CSR matrix.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { randomSource } from '../../src/support/random.js';
import type { Table } from '../table.js';
import type { Reading } from './once.js';

const ENTRIES = 1_000_000;
const PER_COLUMN = 20;
const RUNS = 3;

const KINDS = [
  { name: 'symmetric, 17 digits', symmetry: 'symmetric', spell: (value: number) => value.toExponential(16) },
  { name: 'general, 6 digits', symmetry: 'general', spell: (value: number) => value.toPrecision(6) },
];
type Kind = (typeof KINDS)[number];

/** A banded matrix, column after column, as the SuiteSparse collection orders its files. */
function* fileText({ symmetry, spell }: Kind, entries: number): Generator<string> {
  const random = randomSource(1);
  const cols = entries / PER_COLUMN;
  const size = cols + PER_COLUMN ** 2;
  yield `%%MatrixMarket matrix coordinate real ${symmetry}\n${size} ${size} ${entries}\n`;
  let text = '';
  for (let j = 1; j <= cols; j++) {
    for (let k = 0; k < PER_COLUMN; k++) text += `${j + k * k} ${j} ${spell((random() - 0.3) * 10 ** ((k % 7) - 2))}\n`;
    if (text.length < 2 ** 20 && j < cols) continue;
    yield text;
    text = '';
  }
}

const run = (program: string, ...args: string[]): Reading =>
  JSON.parse(execFileSync(program, args, { encoding: 'utf8' }));
const least = (runs: Reading[], key: keyof Reading) => Math.min(...runs.map((reading) => reading[key]));

async function measure(folder: string, kind: Kind, entries: number) {
  const path = join(folder, 'A.mtx');
  await writeFile(path, fileText(kind, entries));
  const ours: Reading[] = [];
  const theirs: Reading[] = [];
  for (let k = 0; k < RUNS; k++) {
    ours.push(run(process.execPath, 'scripts/run.mjs', 'bench/read/once.ts', path, kind.symmetry));
    theirs.push(run(join(folder, 'fscanf'), path));
    if (!(Math.abs(ours[k].checksum / theirs[k].checksum - 1) < 1e-9)) throw new Error('The two readers disagree.');
  }
  const seconds = least(ours, 'seconds');
  const cells = [
    kind.name,
    entries.toLocaleString('en-US'),
    (statSync(path).size / 1e6).toFixed(0),
    seconds.toFixed(2),
    least(theirs, 'seconds').toFixed(2),
    (seconds / least(theirs, 'seconds')).toFixed(2),
    (least(ours, 'cpu') / least(theirs, 'cpu')).toFixed(2),
    Math.max(...ours.map(({ peak, arrays }) => peak / arrays)).toFixed(2),
  ];
  return { seconds, cells };
}

/** It needs `cc`, and the project's root as the working folder. */
export async function readTable(): Promise<Table> {
  mkdirSync('build', { recursive: true });
  const folder = mkdtempSync(join('build', 'read-'));
  const rows: string[][] = [];
  try {
    execFileSync('cc', ['-O2', '-o', join(folder, 'fscanf'), 'bench/read/fscanf.c']);
    for (const kind of KINDS) {
      const small = await measure(folder, kind, ENTRIES);
      const large = await measure(folder, kind, 10 * ENTRIES);
      rows.push([...small.cells, '-'], [...large.cells, (large.seconds / small.seconds).toFixed(1)]);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return {
    title: 'Reading Matrix Market',
    columns: [
      'File',
      'Stored entries',
      'MB',
      'Seconds',
      'fscanf',
      'Ours ÷ fscanf',
      'CPU time ÷ fscanf',
      'Peak memory ÷ CSR',
      'Time ÷ a tenth of the file',
    ],
    rows,
    note: `Each read is a new process. Times are the best of ${RUNS}; memory is the largest rise of the resident set.`,
  };
}
