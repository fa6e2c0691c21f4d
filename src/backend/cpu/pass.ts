import type { Heap } from '../../support/heap.js';
import type { Kernels } from './kernels.js';

// A step is 8 integers (its kind, up to five addresses, whether lanes are masked) and 5 groups of 4 numbers: the
// coefficients of each term by lane, and which lanes run. Kinds 0 to 4 combine that many terms.
const STEP_BYTES = 192;
const DOT = 5;
const SWAP = 6;
const MAX_STEPS = 12;
const STRIP_BYTES = 2048;

/** Collects neighbouring elementwise operations and runs them in one pass over the vectors. */
export class Pass {
  private readonly address: number;
  private words: Int32Array = new Int32Array(0);
  private numbers: Float64Array = new Float64Array(0);
  private bytes = 0;
  /** For each step, what receives its four partial sums if it is a dot product. */
  private readonly receivers: (((sums: Float64Array, at: number) => void) | undefined)[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly kernels: Kernels,
  ) {
    this.address = heap.allocate(MAX_STEPS * STEP_BYTES + STRIP_BYTES);
  }

  /** `coefficients` has four for each source. `running`, if given, marks the lanes to change. */
  combine(bytes: number, target: number, sources: number[], coefficients: Float64Array, running?: boolean[]): void {
    const at = this.add(bytes, sources.length, target, sources, running);
    this.numbers.set(coefficients, at);
  }

  swap(bytes: number, x: number, y: number, running: boolean[]): void {
    this.add(bytes, SWAP, x, [y], running);
  }

  dot(bytes: number, x: number, y: number, receive: (sums: Float64Array, at: number) => void): void {
    const at = this.add(bytes, DOT, x, [y]);
    this.numbers.fill(0, at, at + 4);
    this.receivers[this.receivers.length - 1] = receive;
  }

  /** Whether a dot product waits to be delivered. */
  get reducing(): boolean {
    return this.receivers.some(Boolean);
  }

  flush(): void {
    const { receivers, address } = this;
    if (receivers.length === 0) return;
    this.kernels.pass(address, receivers.length, this.bytes, address + MAX_STEPS * STEP_BYTES);
    this.refreshViews();
    for (let step = 0; step < receivers.length; step++) receivers[step]?.(this.numbers, (step * STEP_BYTES) / 8 + 4);
    receivers.length = 0;
  }

  /** Appends a step and returns where its numbers start. */
  private add(bytes: number, kind: number, first: number, others: number[], running?: boolean[]): number {
    if (bytes !== this.bytes || this.receivers.length === MAX_STEPS) this.flush();
    this.refreshViews();
    this.bytes = bytes;
    const word = (this.receivers.length * STEP_BYTES) / 4;
    const at = word / 2 + 4;
    this.receivers.push(undefined);
    this.words[word] = kind;
    this.words[word + 1] = first;
    for (let k = 0; k < others.length; k++) this.words[word + 2 + k] = others[k];
    this.words[word + 6] = running ? 1 : 0;
    if (running) this.numbers.set(running.map(Number), at + 16);
    return at;
  }

  private refreshViews(): void {
    if (this.words.length > 0) return;
    this.words = this.heap.i32(this.address, (MAX_STEPS * STEP_BYTES) / 4);
    this.numbers = this.heap.f64(this.address, (MAX_STEPS * STEP_BYTES) / 8);
  }
}
