import { SolverError } from '../../support/error.js';
import { Heap } from '../../support/heap.js';
import { code, type DIVISIBLE, type Kernels, sharedKernels } from './kernels.js';
import { Pass } from './pass.js';
import { PARTS, Team } from './team.js';

/** Below this many unknowns, or this many multiplications in a call, handing out parts costs more than it gains. */
const LEAST_ROWS = 4000;
const LEAST_WORK = 1e5;

/** Frees the team of a solver that was dropped without `dispose`. */
const forgotten = new FinalizationRegistry<Team>((team) => team.release());

/** What the parts of one CPU backend share. */
export class Context {
  readonly heap: Heap;
  readonly kernels: Kernels;
  readonly pass: Pass;
  /** n rounded up, so that no kernel has a remainder loop. The extra rows stay 0. */
  readonly rows: number;
  vectorsHeld = 0;
  disposed = false;
  private readonly team?: Team;

  constructor(
    readonly n: number,
    threads?: number,
  ) {
    this.rows = Math.ceil(n / 8) * 8;
    this.team = n < LEAST_ROWS ? undefined : Team.hire(threads);
    this.heap = this.team ? new Heap(this.team.arena) : Heap.borrow();
    this.kernels = this.heap.link<Kernels>(this.team ? sharedKernels() : code);
    this.pass = new Pass(this);
    if (this.team) forgotten.register(this, this.team, this);
  }

  /** Into how many parts a call of so many multiplications is cut, whether or not there are threads. */
  partsFor(work: number): number {
    return this.n < LEAST_ROWS || work < LEAST_WORK ? 1 : PARTS;
  }

  /** Runs a kernel on all parts of the rows. */
  divide(name: (typeof DIVISIBLE)[number], work: number, args: number[]): void {
    const parts = this.partsFor(work);
    if (parts > 1 && this.team) this.team.run(name, work, args);
    else for (let part = 0; part < parts; part++) this.kernels[name](part, parts, ...args);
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
    forgotten.unregister(this);
    (this.team ?? this.heap).release();
  }
}
