import { execFileSync } from 'node:child_process';
import type { SweepOptions } from '../../src/quadratic/index.js';
import { figure, megabytes, type Table } from '../table.js';
import type { Sweep } from './once.js';

const SEARCH = { omega: 2 * Math.PI, region: { reMin: -50, reMax: 100, imMin: 12_000, imMax: 15_000 } };

/** Enough for the large model's complete factor. With an incomplete one, its solves take ten times as long. */
const MEMORY_BUDGET = 2 ** 32;

const RUNS: [size: number, route: SweepOptions['route']][] = [
  [8, 'reduced'],
  [8, 'paper'],
  [25, 'reduced'],
];

/** It needs the project's root as the working folder. */
export async function brakeTable(): Promise<Table> {
  const rows = RUNS.map(([size, route]) => {
    console.error(`  brake:${size}, ${route}`);
    const words = [
      'scripts/run.mjs',
      'bench/brake/once.ts',
      JSON.stringify([size, { ...SEARCH, route, backend: 'cpu', memoryBudget: MEMORY_BUDGET }]),
    ];
    const run: Sweep = JSON.parse(execFileSync(process.execPath, words, { encoding: 'utf8' }));
    const counts = [run.unknowns, run.eigenvalues, run.unstable, run.shiftedSolves, run.symmetricSolves];
    return [`brake:${size}, ${route}`, ...counts.map(String), figure(run.seconds), megabytes(run.peakBytes)];
  });
  return {
    title: 'Brake squeal',
    columns: ['Model, route', 'n', 'Eigenvalues', 'Unstable', 'Shifted solves', 'Real solves', 'Seconds', 'Peak MB'],
    rows,
    note: `All eigenvalues in the region ${Object.values(SEARCH.region)} at Ω = 2π, on the CPU, with a memoryBudget of 4 GiB.`,
  };
}
