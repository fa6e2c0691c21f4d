// Runs our solver as the peers are run: in a process of its own, with its answer checked here.
import { availableParallelism } from 'node:os';
import type { SolverOptions } from '../../src/index.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { drive, type Report, withProblem } from '../peers/driver.js';
import { fromRoot, RTOL, worstResidual } from '../peers/peers.js';

/** How many threads the CPU backend may use by default. */
export const THREADS = Math.min(4, availableParallelism());

export interface OurReport extends Report {
  /** The first run, in which the code is compiled and the memory is new. */
  firstSeconds: number;
  secondsPerIteration: number;
  x: Float64Array;
}

export function runOurs(task: string, A: CsrMatrix, B: Float64Array[], options: SolverOptions): Promise<OurReport> {
  const command = [process.execPath, fromRoot('bench/cpu/our-driver.mjs')];
  const invocation = { command, settings: [task, JSON.stringify(options)], threads: 1, timeLimit: 600 };
  return withProblem(A, B, async (folder) => {
    const outcome = await drive(folder, invocation);
    if (outcome.status !== 'done') throw new Error(`Our ${task} did not finish: ${outcome.note}`);
    return outcome as typeof outcome & OurReport;
  });
}

/** Times a solve. A residual above the tolerance ends the benchmark. */
export async function timeSolve(A: CsrMatrix, B: Float64Array[], options: SolverOptions = {}): Promise<OurReport> {
  const report = await runOurs(B.length > 1 ? 'solveMany' : 'solve', A, B, options);
  const residual = worstResidual(A, report.x, B);
  if (residual > RTOL) throw new Error(`Our residual is ${residual}, after ${report.note}.`);
  return report;
}
