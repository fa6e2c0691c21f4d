// The solvers that the benchmark compares with, each at the best of its sensible settings. install.sh installs them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { norm } from '../../src/dense/vector.js';
import { type CsrMatrix, multiply } from '../../src/sparse/csr.js';
import { doubled } from '../../src/sparse/doubled.js';
import { randomVector } from '../../src/support/random.js';
import { drive, type Invocation, withProblem } from './driver.js';

export const PEERS = ['SciPy minres', 'MUMPS', 'SciPy splu', 'mathjs'] as const;
export type Peer = (typeof PEERS)[number];

interface Measured {
  seconds: number;
  threads: number;
  /** The peak resident memory of the peer's whole process. */
  peakBytes: number;
  version: string;
  /** The settings that won. */
  note: string;
}

/** `error` is computed here from what the peer returned; for a solve it is the worst relative residual. */
export type PeerResult =
  | ({ status: 'solved' | 'inaccurate'; error: number } & Measured)
  | { status: 'absent' | 'timeout' | 'failed'; note: string };

export interface PeerOptions {
  /** Seconds that one run of one setting may take. */
  timeLimit?: number;
  /** The threads with which each setting is tried. 1 by default. */
  threads?: number;
}

interface Task {
  command?: string[];
  /** The driver's arguments by the name of the setting, the likeliest first. */
  settings: Record<string, Invocation['settings']>;
  /** Whether a last argument of 1 asks for a step of iterative refinement, and 0 for none. */
  refines?: boolean;
  threaded?: boolean;
}

export const RTOL = 1e-8;

// This file lies two folders below the root, and so does the program that it is bundled into.
export const fromRoot = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

function scipy(): string[] | undefined {
  const python = ['/usr/bin/python3', 'python3'].find((name) => spawnSync(name, ['-c', 'import scipy']).status === 0);
  return python ? [python, fromRoot('bench/peers/scipy-driver.py')] : undefined;
}

const ifInstalled = (name: string, command: string[]) =>
  existsSync(fromRoot(`build/peers/${name}`)) ? command : undefined;

const TASKS: Record<Peer, () => Task> = {
  MUMPS: () => ({
    command: ifInstalled('mumps', [fromRoot('build/peers/mumps')]),
    settings: { SCOTCH: [3], AMF: [2], AMD: [0], PORD: [4] },
    refines: true,
    threaded: true,
  }),
  'SciPy splu': () => ({
    command: scipy(),
    settings: {
      'symmetric mode, threshold 0.001': ['splu', 'MMD_AT_PLUS_A', 0.001],
      'COLAMD, threshold 0.01': ['splu', 'COLAMD', 0.01],
      'COLAMD, threshold 1': ['splu', 'COLAMD', 1],
    },
    refines: true,
    threaded: true,
  }),
  'SciPy minres': () => ({ command: scipy(), settings: { 'no preconditioner': ['minres', RTOL] }, threaded: true }),
  mathjs: () => ({
    command: ifInstalled('node_modules/mathjs', [process.execPath, fromRoot('bench/peers/mathjs-driver.mjs')]),
    settings: { 'AMD of A + Aᵀ, threshold 0.001': [1, 0.001], 'AMD of AᵀA, threshold 1': [2, 1] },
  }),
};

const STANDING = ['solved', 'inaccurate', 'timeout', 'failed', 'absent'];

function isBetter(a: PeerResult, b: PeerResult): boolean {
  if (a.status === 'solved' && b.status === 'solved') return a.seconds < b.seconds;
  return STANDING.indexOf(a.status) < STANDING.indexOf(b.status);
}

/** The best of a task's settings on one thread, then that one on all. A run that has already lost is cut short. */
async function bestOf(
  { command, settings, refines, threaded }: Task,
  folder: string,
  errorOf: (x: Float64Array) => number,
  { timeLimit = 60, threads: first = 1 }: PeerOptions,
): Promise<PeerResult> {
  let best: PeerResult = { status: 'absent', note: 'not installed: run bench/peers/install.sh' };
  if (!command) return best;
  let again: ((threads: number) => Promise<unknown>) | undefined;
  const attempt = async (name: string, words: Invocation['settings'], threads: number) => {
    const limit = best.status === 'solved' ? Math.min(timeLimit, 1.2 * best.seconds + 1) : timeLimit;
    const outcome = await drive(folder, { command, settings: words, threads, timeLimit: limit });
    let result: PeerResult;
    if (outcome.status === 'done') {
      const { x, seconds, peakBytes, version } = outcome;
      const [error, note] = [errorOf(x), outcome.note ? `${name}, ${outcome.note}` : name];
      result = { status: error <= RTOL ? 'solved' : 'inaccurate', error, seconds, threads, peakBytes, version, note };
    } else result = outcome;
    if (isBetter(result, best)) [best, again] = [result, (more) => attempt(name, words, more)];
    return result.status;
  };
  for (const [name, words] of Object.entries(settings)) {
    const status = await attempt(name, refines ? [...words, 0] : words, first);
    if (status === 'inaccurate' && refines) await attempt(`${name}, refined`, [...words, 1], first);
  }
  const finished = 'seconds' in best;
  if (threaded && finished && availableParallelism() > 1) await again?.(availableParallelism());
  return best;
}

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

/** Times a peer on a real A, symmetric but for splu, and the right-hand sides B, to a relative residual of 1e-8 in each. */
export function runPeer(peer: Peer, A: CsrMatrix, B: Float64Array[], options: PeerOptions = {}): Promise<PeerResult> {
  return withProblem(A, B, (folder) => bestOf(TASKS[peer](), folder, (X) => worstResidual(A, X, B), options));
}

/** Times MUMPS once, with SCOTCH: its best ordering on finite-element models, where trying the others takes too long. */
export function runMumps(A: CsrMatrix, B: Float64Array[], threads: number): Promise<PeerResult> {
  const task = { ...TASKS.MUMPS(), settings: { SCOTCH: [3] }, threaded: false };
  return withProblem(A, B, (folder) =>
    bestOf(task, folder, (X) => worstResidual(A, X, B), { timeLimit: 600, threads }),
  );
}

/** Times conda-forge's MUMPS on a complex symmetric A. b has its parts side by side. */
export function runComplexMumps(A: CsrMatrix, b: Float64Array): Promise<PeerResult> {
  // Its OpenBLAS knows the processor better than these settings, which are for Debian's.
  const unset = ['env', '-u', 'OPENBLAS_CORETYPE', '-u', 'OPENBLAS_L2_SIZE'];
  const command = ifInstalled('zmumps', [...unset, fromRoot('build/peers/zmumps')]);
  const task = { command, settings: { METIS: [5], AMF: [2] }, refines: true, threaded: true };
  return withProblem(A, [b], (folder) => bestOf(task, folder, (X) => worstResidual(A, X, [b]), {}));
}

/** Times SciPy's `eigsh`, told that A has k negative eigenvalues. `error` is how many of them it did not find. */
export function runEigsh(A: CsrMatrix, k: number): Promise<PeerResult> {
  const task = { command: scipy(), settings: { "which='SA', tol=1e-3": ['eigsh', k] }, threaded: true };
  const missed = (values: Float64Array) => k - values.filter((value) => value < 0).length;
  return withProblem(A, [randomVector(A.rows, 1, -1, 1)], (folder) => bestOf(task, folder, missed, {}));
}

/** Times one of SciPy's products of A with a vector. */
export function runProduct(A: CsrMatrix): Promise<PeerResult> {
  const x = randomVector(A.rows, 1, -1, 1);
  const task = { command: scipy(), settings: { CSR: ['product'] } };
  return withProblem(A, [x], (folder) => bestOf(task, folder, (y) => residual(A, x, y), {}));
}
