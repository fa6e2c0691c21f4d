// Runs our solver as the peers are run: in a process of its own, with its answer checked here.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Coordinates, SolverOptions } from '../../src/index.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { type Done, fromRoot, type Invocation, type Outcome, withProblem } from '../peers/driver.js';
import { checked } from '../peers/peers.js';
import { drive } from '../peers/rounds.js';

/** A Node executable, and how the tables name it. */
export interface Engine {
  path: string;
  name: string;
}

/** What the command line chooses. */
export interface Lineup {
  peers: boolean;
  /** The one that runs the benchmark comes first. */
  engines: Engine[];
}

type Task = 'solve' | 'eigs' | 'setUp';
/** With `coordinates`, the driver passes those in the problem's folder. */
export type Options = Omit<SolverOptions, 'coordinates'> & { coordinates?: true };

export const ourInvocation = (options: Options = {}, node = process.execPath, task: Task = 'solve'): Invocation => ({
  command: [node, fromRoot('bench/cpu/our-driver.mjs')],
  settings: [task, JSON.stringify(options)],
  threads: 1,
  timeLimit: 600,
});

export function writeCoordinates(folder: string, coordinates: Coordinates): void {
  for (const [name, array] of Object.entries(coordinates)) {
    writeFileSync(join(folder, `coordinates.${name}`), Float64Array.from(array));
  }
}

/** A run of ours that fails ends the benchmark. */
export function finished(run: Outcome): Done {
  if (run.status !== 'done') throw new Error(`Our solver did not finish: ${run.note}`);
  return run;
}

export async function runOurs(task: Task, A: CsrMatrix, B: Float64Array[], options: Options = {}): Promise<Done> {
  const run = await withProblem(A, B, (folder) => drive(folder, ourInvocation(options, process.execPath, task)));
  return finished(task === 'solve' ? checked(run, A, B) : run);
}
