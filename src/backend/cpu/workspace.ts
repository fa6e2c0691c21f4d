import type { Backend, Basis, Coefficients, LaneState, Term, Vector, Workspace } from '../backend.js';
import type { Program } from '../program.js';
import type { Context, CpuBasis, CpuVector } from './context.js';
import { Lane } from './scalars.js';

/** Zeros before and after each vector, into which the product by diagonals may read. */
const MARGIN = 64;

interface CpuCoefficients extends Coefficients {
  data: Float64Array;
}

export const addressOf = (x: Vector) => (x as CpuVector).address;

export class CpuWorkspace implements Workspace {
  private readonly states: Lane[];
  private readonly vectors: CpuVector[] = [];
  private readonly factors = new Float64Array(16);
  private readonly bytes: number;

  constructor(
    readonly backend: Backend,
    private readonly context: Context,
    readonly lanes: number,
  ) {
    this.states = Array.from({ length: lanes }, () => new Lane());
    this.bytes = 8 * context.rows * lanes;
  }

  /** Whether every lane has stopped. */
  get idle(): boolean {
    return this.states.every((lane) => lane.stop !== 'running');
  }

  vector(): Vector {
    const vector = { workspace: this, address: this.context.heap.allocate(this.bytes + 2 * MARGIN) + MARGIN };
    this.vectors.push(vector);
    this.context.vectorsHeld += this.lanes;
    return vector;
  }

  coefficients(length: number): CpuCoefficients {
    return { length, data: new Float64Array(length * this.lanes) };
  }

  combine(target: Vector, ...terms: Term[]): void {
    if (this.idle) return;
    const { pass } = this.context;
    if (pass.reducing && terms.some(([coefficient]) => typeof coefficient === 'string')) pass.flush();
    const sources = terms.map(([coefficient, source], term) => {
      const negated = typeof coefficient === 'string' && coefficient[0] === '-';
      const operand = negated ? coefficient.slice(1) : coefficient;
      for (let k = 0; k < 4; k++) {
        this.factors[4 * term + k] = (negated ? -1 : 1) * this.states[k % this.lanes].value(operand);
      }
      return addressOf(source);
    });
    pass.combine(this.bytes, addressOf(target), sources, this.factors, this.mask());
  }

  swap(x: CpuVector, y: CpuVector): void {
    if (this.idle) return;
    const running = this.mask();
    if (running) this.context.pass.swap(this.bytes, x.address, y.address, running);
    else [x.address, y.address] = [y.address, x.address];
  }

  dot(name: string, x: Vector, y: Vector): void {
    if (this.idle) return;
    this.context.pass.dot(this.bytes, addressOf(x), addressOf(y), (sums, at) => {
      this.states.forEach((lane, k) => {
        if (lane.stop !== 'running') return;
        lane.scalars.set(name, this.lanes > 1 ? sums[at + k] : sums[at] + sums[at + 1] + sums[at + 2] + sums[at + 3]);
      });
    });
  }

  compute(program: Program): void {
    this.context.pass.flush();
    for (const lane of this.states) lane.run(program);
  }

  project(V: CpuBasis, count: number, x: Vector, c: CpuCoefficients, offset: number): void {
    const { lanes } = this;
    this.byFourColumns(V, count, lanes > 1 ? 'project4' : 'project1', x, (first, columns, tile, run) => {
      run();
      for (let k = 0; k < columns * lanes; k++) c.data[(offset + first) * lanes + k] = tile[k];
    });
  }

  expand(V: CpuBasis, count: number, c: CpuCoefficients, offset: number, factor: number, y: Vector): void {
    const { lanes, states } = this;
    this.byFourColumns(V, count, lanes > 1 ? 'expand4' : 'expand1', y, (first, columns, tile, run) => {
      for (let k = 0; k < 4 * lanes; k++) {
        const used = k < columns * lanes && states[k % lanes].stop === 'running';
        tile[k] = used ? factor * c.data[(offset + first) * lanes + k] : 0;
      }
      run();
    });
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
    this.context.pass.flush();
    this.states.forEach((lane, k) => {
      lane.scalars.set(name, typeof values === 'number' ? values : (values[k] ?? 0));
    });
  }

  resume(running: readonly boolean[]): void {
    this.context.pass.flush();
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
    const length = 'length' in source ? source.length : this.context.n;
    return this.states.map((_, lane) => copyFromLane(data, lane, this.lanes, new Float64Array(length)));
  }

  async snapshot(): Promise<LaneState[]> {
    this.context.pass.flush();
    return this.states.map((lane) => lane.snapshot());
  }

  dispose(): void {
    this.context.pass.flush();
    for (const { address } of this.vectors.splice(0)) {
      this.context.heap.free(address - MARGIN);
      this.context.vectorsHeld -= this.lanes;
    }
  }

  /** Which lanes run, or nothing if all do. */
  private mask(): boolean[] | undefined {
    if (this.states.every((lane) => lane.stop === 'running')) return undefined;
    return this.states.map((lane) => lane.stop === 'running');
  }

  /** The up-to-date numbers of all lanes. */
  private view(of: Vector | Coefficients): Float64Array {
    this.context.pass.flush();
    return 'length' in of ? (of as CpuCoefficients).data : this.context.heap.f64(addressOf(of), this.bytes / 8);
  }

  private column(V: Basis, j: number): Float64Array | Float32Array {
    const { heap, rows, n } = this.context;
    const { address, size } = V as CpuBasis;
    return size === 4 ? heap.f32(address + 4 * rows * j, n) : heap.f64(address + 8 * rows * j, n);
  }

  /** Visits the first `count` columns in fours. The last column stands in for those that a final group lacks. */
  private byFourColumns(
    { address, size }: CpuBasis,
    count: number,
    kernel: `${'project' | 'expand'}${1 | 4}`,
    x: Vector,
    visit: (first: number, columns: number, tile: Float64Array, run: () => void) => void,
  ): void {
    if (this.idle) return;
    const { pass, heap, kernels, rows, tile } = this.context;
    pass.flush();
    const numbers = heap.f64(tile, 16);
    let first = 0;
    const at = (k: number) => address + size * rows * Math.min(first + k, count - 1);
    const run = () => kernels[kernel](size, rows, at(0), at(1), at(2), at(3), addressOf(x), tile);
    for (; first < count; first += 4) visit(first, Math.min(4, count - first), numbers, run);
  }
}

function copyToLane(source: Float64Array | Float32Array, data: Float64Array, lane: number, lanes: number): void {
  if (lanes === 1) data.set(source);
  else for (let i = 0; i < source.length; i++) data[i * lanes + lane] = source[i];
}

function copyFromLane<T extends Float64Array | Float32Array>(
  data: Float64Array,
  lane: number,
  lanes: number,
  out: T,
): T {
  if (lanes === 1) out.set(data.subarray(0, out.length));
  else for (let i = 0; i < out.length; i++) out[i] = data[i * lanes + lane];
  return out;
}
