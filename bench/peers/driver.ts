// Runs solvers' drivers, each in a process of its own.
//
// A driver is given a folder. There it reads `problem`: the int32 n, entries, count and whether it is complex; the f64
// values of A and of `count` right-hand sides, in pairs if complex; the int32 row pointers and columns. For each empty
// line on its input, it prints `run`, solves, writes its answer to `x` as f64, and prints a Report as JSON.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { type CsrMatrix, withoutZeros } from '../../src/sparse/csr.js';
import { interleaved } from '../../src/sparse/doubled.js';

export interface Report {
  /** With the set-up, but without reading the problem or starting the process. */
  seconds: number;
  /** The whole process's peak resident memory. */
  peakBytes: number;
  version: string;
  note?: string;
}

export interface Failure {
  status: 'timeout' | 'failed';
  note: string;
}

export type Done = { status: 'done'; x: Float64Array } & Report;
export type Outcome = Done | Failure;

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

// This file lies two folders below the root, and so does the program that it is bundled into.
export const fromRoot = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

function environment(threads: number): NodeJS.ProcessEnv {
  // OpenBLAS knows the processor best, and whatever is set for another build of it can halve its speed.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'));
  return {
    ...Object.fromEntries(inherited),
    OMP_NUM_THREADS: String(threads),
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

/** A driver's process. Between its runs it is suspended, since idle OpenMP threads spin. */
export class Driver {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  private readonly closed: Promise<unknown>;
  private readonly timeLimit: number;
  private complaint = '';

  constructor(
    private readonly folder: string,
    { command, settings, threads, timeLimit }: Invocation,
  ) {
    const child = spawn(command[0], [...command.slice(1), folder, ...settings.map(String)], {
      env: environment(threads),
    });
    this.child = child;
    this.timeLimit = timeLimit;
    this.lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    this.closed = new Promise((resolve) => child.on('close', resolve));
    createInterface(child.stderr).on('line', (line) => {
      this.complaint = line.trim() || this.complaint;
    });
    for (const source of [child, child.stdin]) {
      source.on('error', (error: Error) => {
        this.complaint ||= error.message;
      });
    }
  }

  async run(): Promise<Outcome> {
    const { child, timeLimit } = this;
    child.kill('SIGCONT');
    child.stdin.write('\n');
    let isLate = false;
    for (let limit = START_LIMIT; ; limit = timeLimit) {
      const watchdog = setTimeout(() => {
        isLate = child.kill('SIGKILL');
      }, 1000 * limit);
      const { done, value } = await this.lines.next();
      clearTimeout(watchdog);
      if (done) break;
      if (!value.startsWith('{')) continue;
      child.kill('SIGSTOP');
      const x = new Float64Array(new Uint8Array(readFileSync(join(this.folder, 'x'))).buffer);
      return { status: 'done', x, ...(JSON.parse(value) as Report) };
    }
    await this.closed;
    if (isLate) return { status: 'timeout', note: `over ${Number(timeLimit.toPrecision(2))} s` };
    return { status: 'failed', note: this.complaint || `ended with ${child.signalCode ?? child.exitCode}` };
  }

  /** Lets the driver end by itself, so that it can remove what it has made. */
  async end(): Promise<void> {
    this.child.kill('SIGCONT');
    this.child.stdin.end();
    await this.closed;
  }
}
