// Finds the peers' best settings for a problem, and checks what any solver returns.
import { availableParallelism } from 'node:os';
import { norm } from '../../src/dense/vector.js';
import { type CsrMatrix, multiply } from '../../src/sparse/csr.js';
import { doubled } from '../../src/sparse/doubled.js';
import { type Done, type Invocation, type Outcome, withProblem } from './driver.js';
import { drive } from './rounds.js';
import { isInstalled, RTOL, type Setting } from './settings.js';

export const THREADS = availableParallelism();

/** A setting with its threads and its time limit. */
export type Entrant = Setting & Invocation;

export interface Timed {
  entrant: Entrant;
  run: Done;
}

export const entrantOf = (setting: Setting, timeLimit = 600, threads = THREADS): Entrant => ({
  ...setting,
  threads,
  timeLimit,
});

/** ‖b − Ax‖/‖b‖; infinite if x is cut short or not finite. */
function residual(A: CsrMatrix, x: Float64Array, b: Float64Array): number {
  const relative = norm(multiply(A, x).map((value, i) => b[i] - value)) / norm(b);
  return Number.isNaN(relative) ? Number.POSITIVE_INFINITY : relative;
}

/** The largest residual of the solutions that lie one after the other in X. */
export function worstResidual(A: CsrMatrix, X: Float64Array, B: Float64Array[]): number {
  const R = A.imag ? doubled(A, 'general') : A;
  return Math.max(...B.map((b, j) => residual(R, X.subarray(j * R.rows, (j + 1) * R.rows), b)));
}

/** The run as it is if it has reached the tolerance, and else a failure. */
export function checked(run: Outcome, A: CsrMatrix, B: Float64Array[]): Outcome {
  const left = run.status === 'done' ? worstResidual(A, run.x, B) : 0;
  return left <= RTOL ? run : { status: 'failed', note: `stops at ${left.toExponential(0)}` };
}

/** A first run may take so many times the best time so far, and so many seconds more for loading its libraries. */
const LOST = { times: 1.2, seconds: 0.1 };
/** The seconds for which a setting is tried, and from which on only the settings that scale are. */
const [TRIAL, SLOW] = [0.1, 1];

/**
 * Tries each setting briefly on all threads, and the best two on one. Returns those that passed `check`, the fastest
 * first. A run that has already lost is cut short.
 */
export async function ranking(
  folder: string,
  settings: Setting[],
  check: (run: Outcome) => Outcome,
  timeLimit: number,
): Promise<Timed[]> {
  const ranked: Timed[] = [];
  const someScale = settings.some(({ scales }) => scales);
  const attempt = async (setting: Setting, threads: number) => {
    const best = ranked[0]?.run.seconds;
    if (someScale && (best ?? timeLimit) > SLOW && !(setting.scales && threads === THREADS)) return;
    const limit = best ? LOST.times * best + LOST.seconds : timeLimit;
    const run = check(await drive(folder, entrantOf(setting, limit, threads), TRIAL));
    if (run.status === 'done') ranked.push({ entrant: entrantOf(setting, 600, threads), run });
    ranked.sort((p, q) => p.run.seconds - q.run.seconds);
  };
  for (const setting of settings.filter(isInstalled)) await attempt(setting, THREADS);
  if (THREADS > 1) for (const { entrant } of ranked.slice(0, 2)) await attempt(entrant, 1);
  return ranked;
}

/** Times a peer at one setting. */
export const runPeer = (setting: Setting, A: CsrMatrix, B: Float64Array[]) =>
  withProblem(A, B, (folder) => drive(folder, entrantOf(setting)));
