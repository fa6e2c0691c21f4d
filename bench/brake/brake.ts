// Sweeps of the gallery's brake. They need the project's root as the working folder.
import { execFileSync } from 'node:child_process';
import { abs, complex } from '../../src/dense/complex.js';
import { brake, type Complex, type Model, type SweepOptions } from '../../src/quadratic/index.js';
import { polynomialAt } from '../../src/quadratic/polynomial.js';
import { discOver, distance, gap } from '../../src/quadratic/sweep/region.js';
import { SWEEP_ROUTES } from '../../src/quadratic/types.js';
import { add } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { withProblem } from '../peers/driver.js';
import { THREADS } from '../peers/peers.js';
import { drive } from '../peers/rounds.js';
import { python } from '../peers/settings.js';
import { figure, megabytes, type Table } from '../table.js';
import type { Speed } from './once.js';

const region = { reMin: -50, reMax: 100, imMin: 12_000, imMax: 15_000 };
const SPEEDS = Array.from({ length: 20 }, (_, k) => Math.PI * (2 + (14 * k) / 19));
const TASK = `All eigenvalues in the region ${Object.values(region)}`;

function ours(size: number, options: Partial<SweepOptions> = {}, undamped = false): Speed[] {
  console.error(`  brake:${size} ${options.route ?? ''}`);
  const words = [
    'scripts/run.mjs',
    'bench/brake/once.ts',
    JSON.stringify([size, { omega: SPEEDS, region, ...options }, undamped]),
  ];
  return JSON.parse(execFileSync(process.execPath, words, { encoding: 'utf8' }));
}

async function slepc(model: Model, omega: number) {
  console.error(`  SLEPc at Ω = ${figure(omega)}`);
  const { K, D, M } = await polynomialAt(model, omega, new Pacer());
  const { re, im, radius } = discOver(region);
  const command = python('brake/slepc-driver.py', 'complex');
  return withProblem(M, [], (mass) =>
    withProblem(D, [], (damping) =>
      withProblem(K, [], (folder) =>
        drive(folder, { command, settings: [damping, mass, re, im, radius], threads: THREADS, timeLimit: 600 }),
      ),
    ),
  );
}

/** The largest relative distance between our eigenvalues and a peer's in the region; Infinity if their numbers differ. */
function difference(found: Complex[], x: Float64Array, within = region): number {
  const values = Array.from({ length: x.length / 2 }, (_, k) => complex(x[2 * k], x[2 * k + 1]));
  const expected = values.filter((value) => gap(value, within) === 0);
  if (expected.length !== found.length) return Number.POSITIVE_INFINITY;
  return Math.max(0, ...expected.map((value) => Math.min(...found.map((own) => distance(value, own))) / abs(value)));
}

const ownCells = ({ counts, seconds, peakBytes }: Speed) => [
  `${counts.symmetricSolves}`,
  figure(seconds),
  megabytes(peakBytes),
];

/** SLEPc shares nothing between speeds, so it runs at the first and the last. */
export async function brakeTable(size: number): Promise<Table> {
  const speeds = ours(size);
  const [first, last] = [speeds[0], speeds[speeds.length - 1]];
  const { model } = brake(size);
  const runs: { seconds: number; peakBytes: number; difference: number }[] = [];
  let absence = '';
  for (const { omega, eigenvalues } of [first, last]) {
    const run = await slepc(model, omega);
    if (run.status === 'done') runs.push({ ...run, difference: difference(eigenvalues, run.x) });
    else absence = ` SLEPc did not finish: ${run.note}`;
  }
  const peerCells = (own: Speed, some: typeof runs, count: number) => {
    if (absence) return [];
    const seconds = (count * some.reduce((sum, run) => sum + run.seconds, 0)) / some.length;
    const [peak, worst] = (['peakBytes', 'difference'] as const).map((key) => Math.max(...some.map((run) => run[key])));
    return [figure(seconds), megabytes(peak), figure(own.seconds / seconds), worst.toExponential(0)];
  };
  const estimate = ` SLEPc's time for all speeds is ${speeds.length} times its mean at the first and the last.`;
  return {
    title: 'Brake squeal',
    columns: [
      'Speeds',
      'Real solves',
      'Seconds',
      'Peak MB',
      'SLEPc, seconds',
      'SLEPc, MB',
      'Ours / SLEPc',
      'Largest relative difference',
    ],
    rows: [
      ['1', ...ownCells(first), ...peerCells(first, runs.slice(0, 1), 1)],
      [`${speeds.length}`, ...ownCells(last), ...peerCells(last, runs, speeds.length)],
    ],
    note: `${TASK} of brake:${size}, ${first.unknowns} unknowns, from Ω = 2π to 16π, with default options.${absence || estimate}`,
  };
}

const COLUMNS = ['n', 'Eigenvalues', 'Real solves', 'Seconds', 'Peak MB'];
const rowOf = (label: string, speed: Speed) => [
  label,
  `${speed.unknowns}`,
  `${speed.eigenvalues.length}`,
  ...ownCells(speed),
];

export async function routesTable(): Promise<Table> {
  return {
    title: 'The routes of a sweep',
    columns: ['Route', ...COLUMNS],
    rows: SWEEP_ROUTES.map((route) => rowOf(route, ours(8, { route, omega: SPEEDS[0] })[0])),
    note: `${TASK} of brake:8 at Ω = 2π.`,
  };
}

export async function fullSizeTable(): Promise<Table> {
  const speeds = ours(50);
  return {
    title: "Brake squeal at the paper's scale",
    columns: ['Speeds', ...COLUMNS],
    rows: [1, speeds.length].map((count) => rowOf(`${count}`, speeds[count - 1])),
    note: `${TASK} of brake:50, from Ω = 2π to 16π, with default options. The eigenvalues are the last speed's.`,
  };
}

/** ARPACK is told how many eigenvalues there are, and does not show that it has them all. */
export async function undampedTable(size: number): Promise<Table> {
  const wide = { reMin: -500, reMax: 500, imMin: 0, imMax: 51_000 };
  const [own] = ours(size, { omega: 0, region: wide }, true);
  const { M, KE, KR } = brake(size).model;
  const command = python('brake/arpack-driver.py');
  const rows: string[][] = [];
  for (const call of ['plain', 'tuned']) {
    const settings = [wide.imMax ** 2 / 2, own.eigenvalues.length, call];
    const run = await withProblem(M, [], (mass) =>
      withProblem(add(1, KE, 1, KR), [], (folder) =>
        drive(folder, { command, settings: [mass, ...settings], threads: THREADS, timeLimit: 120 }),
      ),
    );
    const cells =
      run.status === 'done'
        ? [
            figure(run.seconds),
            figure(own.seconds / run.seconds),
            difference(own.eigenvalues, run.x, wide).toExponential(0),
          ]
        : [run.note];
    rows.push([...rowOf(call, own), ...cells]);
  }
  return {
    title: 'An undamped brake',
    columns: ["SciPy's eigs", ...COLUMNS, 'ARPACK, seconds', 'Ours / ARPACK', 'Largest relative difference'],
    rows,
    note: `All eigenvalues in the region ${Object.values(wide)} of brake:${size} with only M, KE and KR. Tuned, SuperLU is told that the pattern is symmetric.`,
  };
}
