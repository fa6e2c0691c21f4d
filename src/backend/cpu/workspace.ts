import type { Backend, Basis, Coefficients, LaneState, Term, Vector, Workspace } from '../backend.js';
import type { Program } from '../program.js';
import { type CpuBasis, expand, project } from './basis.js';
import { ALL_RUNNING, MARGIN, paddedRows, type Shape } from './pass.js';
import type { Runtime } from './runtime.js';
import { Lane } from './scalars.js';

export interface CpuVector extends Vector, Shape {
  readonly entries: number;
  address: number;
}

interface CpuCoefficients extends Coefficients {
  data: Float64Array;
}

export const addressOf = (x: Vector) => (x as CpuVector).address;

export class CpuWorkspace implements Workspace {
  private readonly states: Lane[];
  private readonly vectors: CpuVector[] = [];
  private readonly factors = new Float64Array(16);

  constructor(
    readonly backend: Backend,
    private readonly runtime: Runtime,
    readonly lanes: number,
  ) {
    this.states = Array.from({ length: lanes }, () => new Lane());
  }

  /** Whether there is nothing to do: every lane has stopped, or an abort has left this work behind. */
  get idle(): boolean {
    return this.runtime.disposed || this.states.every((lane) => lane.stop !== 'running');
  }

  vector(entries = this.runtime.n): Vector {
    const { lanes } = this;
    const rows = paddedRows(entries);
    const address = this.runtime.allocate(8 * rows * lanes + 2 * MARGIN) + MARGIN;
    const vector = { workspace: this, entries, rows, lanes, address };
    this.vectors.push(vector);
    if (entries === this.runtime.n) this.runtime.vectorsHeld += lanes;
    return vector;
  }

  coefficients(length: number): CpuCoefficients {
    return { length, data: new Float64Array(length * this.lanes) };
  }

  combine(target: CpuVector, ...terms: Term[]): void {
    if (this.idle) return;
    const { pass } = this.runtime;
    if (terms.some(([coefficient]) => typeof coefficient === 'string')) pass.deliver();
    const sources = terms.map(([coefficient, source], term) => {
      const negated = typeof coefficient === 'string' && coefficient[0] === '-';
      const operand = negated ? coefficient.slice(1) : coefficient;
      for (let k = 0; k < 4; k++) {
        this.factors[4 * term + k] = (negated ? -1 : 1) * this.states[k % this.lanes].value(operand);
      }
      return addressOf(source);
    });
    pass.combine(target, addressOf(target), sources, this.factors, this.mask());
  }

  swap(x: CpuVector, y: CpuVector): void {
    if (this.idle) return;
    const running = this.mask();
    if (running === ALL_RUNNING) [x.address, y.address] = [y.address, x.address];
    else this.runtime.pass.swap(x, x.address, y.address, running);
  }

  dot(name: string, x: CpuVector, y: Vector): void {
    if (this.idle) return;
    this.runtime.pass.dot(x, addressOf(x), addressOf(y), (sums) => {
      this.states.forEach((lane, k) => {
        if (lane.stop !== 'running') return;
        lane.scalars.set(name, this.lanes > 1 ? sums[k] : sums[0] + sums[1] + sums[2] + sums[3]);
      });
    });
  }

  compute(program: Program): void {
    this.runtime.pass.deliver();
    for (const lane of this.states) lane.run(program);
  }

  project(V: CpuBasis, count: number, x: Vector, c: CpuCoefficients, offset: number): void {
    const { lanes } = this;
    if (!this.idle)
      project(this.runtime, V, lanes, addressOf(x), c.data.subarray(offset * lanes, (offset + count) * lanes));
  }

  expand(V: CpuBasis, count: number, c: CpuCoefficients, offset: number, factor: number, y: Vector): void {
    if (this.idle) return;
    const { lanes, states } = this;
    const given = c.data.subarray(offset * lanes, (offset + count) * lanes);
    const weights = given.map((value, k) => (states[k % lanes].stop === 'running' ? factor * value : 0));
    expand(this.runtime, V, lanes, addressOf(y), weights);
  }

  store(x: Vector, V: Basis, first: number): void {
    const data = this.view(x);
    for (let lane = 0; lane < this.lanes && first + lane < V.capacity; lane++) {
      copyFromLane(data, lane, this.lanes, this.column(V, first + lane));
    }
  }

  load(V: Basis, first: number, x: Vector): void {
    const data = this.view(x).fill(0);
    for (let lane = 0; lane < this.lanes && first + lane < V.capacity; lane++) {
      copyToLane(this.column(V, first + lane), data, lane, this.lanes);
    }
  }

  set(name: string, values: number | readonly number[]): void {
    this.runtime.pass.deliver();
    this.states.forEach((lane, k) => {
      lane.scalars.set(name, typeof values === 'number' ? values : (values[k] ?? 0));
    });
  }

  resume(running: readonly boolean[]): void {
    this.runtime.pass.deliver();
    this.states.forEach((lane, k) => {
      lane.stop = running[k] ? 'running' : 'idle';
    });
  }

  write(target: Vector | Coefficients, lanes: readonly Float64Array[]): void {
    const data = this.view(target).fill(0);
    for (let lane = 0; lane < lanes.length; lane++) copyToLane(lanes[lane], data, lane, this.lanes);
  }

  async read(source: Vector | Coefficients): Promise<Float64Array[]> {
    const data = this.view(source);
    const length = 'length' in source ? source.length : (source as CpuVector).entries;
    return this.states.map((_, lane) => copyFromLane(data, lane, this.lanes, new Float64Array(length)));
  }

  async snapshot(): Promise<LaneState[]> {
    this.runtime.pass.deliver();
    return this.states.map((lane) => lane.snapshot());
  }

  dispose(): void {
    this.runtime.pass.flush();
    for (const { address, entries } of this.vectors.splice(0)) {
      this.runtime.heap.free(address - MARGIN);
      if (entries === this.runtime.n) this.runtime.vectorsHeld -= this.lanes;
    }
  }

  /** A bit for each of four lanes that runs. One lane counts four times. */
  private mask(): number {
    let bits = 0;
    for (let k = 0; k < 4; k++) if (this.states[k % this.lanes].stop === 'running') bits |= 1 << k;
    return bits;
  }

  /** The up-to-date numbers of all lanes. */
  private view(of: Vector | Coefficients): Float64Array {
    this.runtime.checkAlive();
    this.runtime.pass.flush();
    return 'length' in of
      ? (of as CpuCoefficients).data
      : this.runtime.heap.f64(addressOf(of), (of as CpuVector).rows * this.lanes);
  }

  private column(V: Basis, j: number): Float64Array {
    const { heap, rows, n } = this.runtime;
    return heap.f64((V as CpuBasis).address + 8 * rows * j, n);
  }
}

function copyToLane(source: Float64Array, data: Float64Array, lane: number, lanes: number): void {
  if (lanes === 1) data.set(source);
  else for (let i = 0; i < source.length; i++) data[i * lanes + lane] = source[i];
}

function copyFromLane(data: Float64Array, lane: number, lanes: number, out: Float64Array): Float64Array {
  if (lanes === 1) out.set(data.subarray(0, out.length));
  else for (let i = 0; i < out.length; i++) out[i] = data[i * lanes + lane];
  return out;
}
