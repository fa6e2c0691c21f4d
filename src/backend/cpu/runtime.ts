import { SolverError } from '../../support/error.js';
import { Heap } from '../../support/heap.js';
import { Team } from '../../support/team.js';
import code from './cpu.wasm';
import type { Kernels } from './kernels.js';
import { PARTS, Pass, paddedRows } from './pass.js';

/** Below this many unknowns, or this many multiplications in a call, handing out parts costs more than it gains. */
const LEAST_ROWS = 4000;
const LEAST_WORK = 1e5;
/** From so many on, smaller parts even out rows of unequal length, and give more threads a share. */
const MUCH_WORK = 2e6;

/** What the parts of one CPU backend share. */
export class Runtime {
  readonly heap: Heap;
  readonly kernels: Kernels;
  readonly pass: Pass;
  readonly team: Team;
  readonly rows: number;
  vectorsHeld = 0;
  disposed = false;

  constructor(
    readonly n: number,
    threads: number | undefined,
    expectedBytes: number,
  ) {
    this.rows = paddedRows(n);
    this.heap = Heap.borrow(expectedBytes);
    this.team = new Team(this.heap, threads);
    this.kernels = this.heap.linkStateless<Kernels>(code);
    this.pass = new Pass(this);
  }

  /** Into how many parts a call of so many multiplications is cut, whether or not there are threads. */
  partsFor(work: number): number {
    return this.n < LEAST_ROWS || work < LEAST_WORK ? 1 : work < MUCH_WORK ? PARTS / 4 : PARTS;
  }

  allocate(bytes: number): number {
    this.checkAlive();
    return this.heap.allocate(bytes);
  }

  /** Work that an abort has left behind must not touch the memory, which may have another owner by now. */
  checkAlive(): void {
    if (this.disposed) throw new SolverError('disposed', 'This solver has been disposed.');
  }

  dispose(): void {
    if (this.disposed) return;
    this.pass.flush();
    this.disposed = true;
    this.heap.release();
  }
}
