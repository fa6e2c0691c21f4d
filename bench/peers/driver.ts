// Runs a peer's driver in a process of its own.
//
// A driver is given a folder. There it reads `problem`: the int32 n, entries, count and whether it is complex; the f64
// values of A and of `count` right-hand sides, in pairs if complex; the int32 row pointers and columns.
// It prints a line before each run, repeats short runs for
// about a second, writes its answer to `x` as f64, and prints a Report as JSON.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type CsrMatrix, withoutZeros } from '../../src/sparse/csr.js';
import { interleaved } from '../../src/sparse/doubled.js';

export interface Report {
  /** The best run, with its set-up but without reading the problem or starting the process. */
  seconds: number;
  /** The whole process's peak resident memory, up to the end of its first timed run. */
  peakBytes: number;
  version: string;
  note?: string;
}

export type Outcome = ({ status: 'done'; x: Float64Array } & Report) | { status: 'timeout' | 'failed'; note: string };

export interface Invocation {
  /** The program, and what comes before the folder. */
  command: string[];
  settings: (string | number)[];
  threads: number;
  /** Seconds that one run may take. */
  timeLimit: number;
}

/** Seconds for a driver to start and read its problem. */
const START_LIMIT = 120;

/** Older releases of OpenBLAS fall back to SSE3 on a processor that is newer than they are. */
function blasKernels(): string | undefined {
  const flags = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  if (/\bavx512vl\b/.test(flags)) return 'SkylakeX';
  return /\bavx2\b/.test(flags) ? 'Haswell' : undefined;
}

function environment(threads: number): NodeJS.ProcessEnv {
  return {
    OPENBLAS_CORETYPE: blasKernels(),
    ...process.env,
    OPENBLAS_NUM_THREADS: String(threads),
    OMP_NUM_THREADS: String(threads),
    SCOTCH_PTHREAD_NUMBER: String(threads),
    // Freed memory stays with the process, so that a repeated run does not pay for its pages again.
    MALLOC_MMAP_MAX_: '0',
    MALLOC_TRIM_THRESHOLD_: String(2 ** 32),
  };
}

/** Calls `work` with a folder that holds the problem, without A's stored zeros, and removes it afterwards. */
export async function withProblem<T>(
  matrix: CsrMatrix,
  B: Float64Array[],
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const { imag } = matrix;
  const A = imag ? matrix : withoutZeros(matrix);
  const values = imag ? interleaved({ re: A.values, im: imag }) : A.values;
  const folder = mkdtempSync(join(tmpdir(), 'minres-cg-peer-'));
  try {
    for (const part of [
      Int32Array.of(A.rows, A.values.length, B.length, imag ? 1 : 0),
      values,
      ...B,
      A.rowPtr,
      A.colIdx,
    ]) {
      writeFileSync(join(folder, 'problem'), part, { flag: 'a' });
    }
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function drive(folder: string, { command, settings, threads, timeLimit }: Invocation): Promise<Outcome> {
  const child = spawn(command[0], [...command.slice(1), folder, ...settings.map(String)], {
    env: environment(threads),
  });
  const watch = (seconds: number) => setTimeout(() => child.kill('SIGKILL'), Math.min(1000 * seconds, 2 ** 31 - 1));
  let watchdog = watch(START_LIMIT);
  let [lastLine, complaint] = ['', ''];
  createInterface(child.stdout).on('line', (line) => {
    lastLine = line;
    clearTimeout(watchdog);
    watchdog = watch(line === 'run' ? timeLimit : START_LIMIT);
  });
  createInterface(child.stderr).on('line', (line) => {
    complaint = line.trim() || complaint;
  });
  child.on('error', (error) => {
    complaint = error.message;
  });
  const code = await new Promise((resolve) => child.on('close', resolve));
  clearTimeout(watchdog);
  if (child.killed) return { status: 'timeout', note: `over ${timeLimit} s` };
  if (code !== 0 || !lastLine.startsWith('{')) {
    return { status: 'failed', note: complaint || `ended with ${child.signalCode ?? code}` };
  }
  const x = new Float64Array(new Uint8Array(readFileSync(join(folder, 'x'))).buffer);
  return { status: 'done', x, ...(JSON.parse(lastLine) as Report) };
}
