import type { Heap } from '../../support/heap.js';
import type { Team } from '../../support/team.js';
import type { Kernels } from './kernels.js';

/** The most parts of a call. Their number follows from the work alone, so that no sum depends on the threads. */
export const PARTS = 32;
/** A bit for each lane. */
export const ALL_RUNNING = 0b1111;
const MAX_STEPS = 16;
/** Zeros before and after each vector, into which products by diagonals and tiles read: three rows of four lanes. */
export const MARGIN = 128;

/** A length rounded up, so that no kernel has a remainder loop. The extra rows stay 0. */
export const paddedRows = (length: number) => Math.ceil(length / 8) * 8;

/** What all steps of one pass have in common. */
export interface Shape {
  readonly lanes: number;
  readonly rows: number;
}

interface Machine {
  readonly heap: Heap;
  readonly kernels: Kernels;
  readonly team: Team;
  partsFor(work: number): number;
}

type Receiver = (fourSums: Float64Array) => void;

/** Collects neighbouring operations and runs them in one pass over the vectors. */
export class Pass {
  private readonly kernels: Kernels;
  private readonly stepBytes: number;
  private readonly steps: number;
  private readonly strips: number;
  private readonly sums = new Float64Array(4);
  private shape: Shape = { lanes: 0, rows: 0 };
  /** About how many multiplications the steps take. */
  private work = 0;
  /** For each step, what receives its sums if it is a dot product. */
  private readonly receivers: (Receiver | undefined)[] = [];
  /** A product reads its vector anywhere, so no step of the same pass may write to that. */
  private readonly gathered: number[] = [];
  private readonly written: number[] = [];

  constructor(private readonly machine: Machine) {
    this.kernels = machine.kernels;
    this.stepBytes = this.kernels.stepBytes(PARTS);
    this.steps = machine.heap.allocate(MAX_STEPS * this.stepBytes);
    this.strips = machine.heap.allocate(this.kernels.stripBytes(PARTS));
  }

  /** `c` has four coefficients for each source. `running` has a bit for each lane to change. */
  combine(shape: Shape, target: number, sources: number[], c: Float64Array, running: number): void {
    if (this.gathered.includes(target)) this.flush();
    const step = this.add(shape, sources.length);
    this.kernels.setCombine(step, target, sources.length, running);
    for (let k = 0; k < sources.length; k++) {
      this.kernels.setTerm(step, k, sources[k], c[4 * k], c[4 * k + 1], c[4 * k + 2], c[4 * k + 3]);
    }
    this.written.push(target);
  }

  clear(shape: Shape, target: number): void {
    this.combine(shape, target, [], this.sums, ALL_RUNNING);
  }

  swap(shape: Shape, x: number, y: number, running: number): void {
    if (this.gathered.includes(x) || this.gathered.includes(y)) this.flush();
    this.kernels.setSwap(this.add(shape, 1), x, y, running);
    this.written.push(x, y);
  }

  dot(shape: Shape, x: number, y: number, receive: Receiver): void {
    this.kernels.setDot(this.add(shape, 1, receive), x, y);
  }

  /** Makes room for y = Ax, and returns the step for the matrix to fill in. */
  product(shape: Shape, entries: number, x: number, y: number): number {
    if (this.written.includes(x) || this.gathered.includes(y)) this.flush();
    const step = this.add(shape, 2);
    this.work += entries * shape.lanes;
    this.gathered.push(x);
    this.written.push(y);
    return step;
  }

  /** Brings the scalars up to date. Vectors may still wait. */
  deliver(): void {
    if (this.receivers.some(Boolean)) this.flush();
  }

  flush(): void {
    const { receivers, machine, kernels, steps, sums } = this;
    if (receivers.length === 0) return;
    const { rows, lanes } = this.shape;
    const parts = machine.partsFor(this.work);
    machine.team.spread(kernels.pass, parts, parts, PARTS, steps, receivers.length, rows, lanes, this.strips);
    for (let step = 0; step < receivers.length; step++) {
      const receive = receivers[step];
      if (!receive) continue;
      for (let k = 0; k < 4; k++) sums[k] = kernels.dotOf(steps + step * this.stepBytes, parts, k);
      receive(sums);
    }
    this.work = receivers.length = this.gathered.length = this.written.length = 0;
  }

  /** Appends a step that reads so many vectors, and returns its address. */
  private add(shape: Shape, vectors: number, receive?: Receiver): number {
    const { lanes, rows } = shape;
    if (lanes !== this.shape.lanes || rows !== this.shape.rows || this.receivers.length === MAX_STEPS) this.flush();
    this.shape = shape;
    this.work += rows * lanes * vectors;
    return this.steps + (this.receivers.push(receive) - 1) * this.stepBytes;
  }
}
