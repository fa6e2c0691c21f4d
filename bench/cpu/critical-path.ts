// How far a solve could use more threads than this machine has. The work is cut as for so many threads, and one thread
// does and times each part. A stage then lasts its longest part or an even share of all, whichever is more.
import { linkKernels } from '../../src/direct/kernels.js';
import { type SolverOptions, solve } from '../../src/node/index.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { type Heap, origins } from '../../src/support/heap.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { type Kernel, Team } from '../../src/support/team.js';
import { setThreadProvider, threadProvider } from '../../src/support/threads.js';
import { ABSENT, loadModel } from '../models.js';
import { figure, shown, type Table } from '../table.js';

const THREADS = [8, 32];

function millisecondsOf(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

const sumOf = (times: number[]) => times.reduce((sum, time) => sum + time, 0);

/** The milliseconds of one solve: those in calls that threads share, and those of each front. */
class Trace {
  readonly shared = { work: 0, path: 0 };
  readonly fronts = { work: 0, paths: new Map<number, number>() };
  /** What the tracing itself adds between the steps of a factorisation. */
  overhead = 0;
  private stage = { front: 0, parts: 0, times: [] as number[] };
  private lastStep?: number;

  constructor(private readonly threads: number) {}

  call(heap: Heap, kernel: Kernel<number[]>, parts: number, args: number[]): void {
    if (origins.get(kernel)?.name === 'work') {
      this.step(heap, args[0]);
      return;
    }
    this.lastStep = undefined;
    const times = Array.from({ length: parts }, (_, part) => millisecondsOf(() => kernel(part, 0, ...args)));
    this.shared.work += sumOf(times);
    this.shared.path += this.lengthOf(times);
  }

  /** The longest chain of stages from a leaf to a root. */
  longestChain(parents: Int32Array): number {
    const below = new Float64Array(parents.length + 1);
    for (const [f, parent] of parents.entries()) {
      const above = parent < 0 ? parents.length : parent;
      below[above] = Math.max(below[above], below[f] + (this.fronts.paths.get(f) ?? 0));
    }
    return below[parents.length];
  }

  private lengthOf(times: number[]): number {
    return times.reduce((longest, time) => Math.max(longest, time), sumOf(times) / this.threads);
  }

  /** A turn with no budget does one part, or one serial step. */
  private step(heap: Heap, state: number): void {
    this.overhead += performance.now() - (this.lastStep ?? performance.now());
    const kernels = linkKernels(heap);
    if (this.stage.times.length >= this.stage.parts) {
      this.stage = { front: kernels.frontInHand(state), parts: kernels.partsInHand(state), times: [] };
    }
    const { front, parts, times } = this.stage;
    const time = millisecondsOf(() => kernels.work(0, 0, state, 0));
    this.fronts.work += time;
    if (times.push(time) >= parts)
      this.fronts.paths.set(front, (this.fronts.paths.get(front) ?? 0) + this.lengthOf(times));
    this.lastStep = performance.now();
  }
}

/** Solves on a machine that seems to have so many cores, with every call of a team traced. */
async function traced(A: CsrMatrix, threads: number, options: SolverOptions) {
  const trace = new Trace(threads);
  const [provider, { run, spread }] = [threadProvider, Team.prototype];
  function call(this: { heap: Heap }, kernel: Kernel<number[]>, parts: number, ...args: number[]) {
    trace.call(this.heap, kernel, parts, args);
  }
  Object.assign(Team.prototype, { run: call, spread: call });
  setThreadProvider({ cores: threads, start: () => ({ post() {}, end() {} }) });
  try {
    const start = performance.now();
    await solve(A, randomVector(A.rows, 1), options);
    return { trace, total: performance.now() - start - trace.overhead };
  } finally {
    Object.assign(Team.prototype, { run, spread });
    setThreadProvider(provider);
  }
}

export async function criticalPathTable(names: string[]): Promise<Table> {
  const rows: string[][] = [];
  for (const name of names) {
    const A = (await loadModel(name))?.shifted();
    if (!A) {
      rows.push([name, ABSENT]);
      continue;
    }
    const { parents, flops } = await cheapestAnalysis(A, new Pacer(), 1);
    const [ofFactor, ofSolve] = [[] as number[], [] as number[]];
    for (const threads of THREADS) {
      const { trace, total } = await traced(A, threads, { preconditioner: 'ldl' });
      const { shared, fronts } = trace;
      const chain = trace.longestChain(parents);
      const serial = total - shared.work - fronts.work;
      ofFactor.push(fronts.work / chain);
      ofSolve.push(total / (serial + shared.path + Math.max(chain, fronts.work / threads)));
    }
    rows.push(shown([name, ...[flops / 1e9, ...ofFactor, ...ofSolve].map(figure)]));
  }
  return {
    title: 'Work over the critical path',
    columns: [
      'Model',
      'Gflop',
      ...['Factor', 'Whole solve'].flatMap((of) => THREADS.map((count) => `${of}, ${count} threads`)),
    ],
    rows,
    note: 'Bounds on the gain from threads, and no measurements of it: they leave out that threads share the memory bus.',
  };
}
