import type { Program } from '../program.js';
import type { Commands } from './commands.js';
import type { ProductPass } from './product-pass.js';
import type { Scalars } from './scalars.js';
import { VectorPass } from './vector-pass.js';

/** How many dot products may wait to be finished: the length of `dots` in scalars.wgsl. */
const MAX_SUMS = 4;
const NO_PROGRAM: Program = [];

/** `length` numbers in each lane. */
export interface DeviceArray {
  readonly buffer: GPUBuffer;
  readonly length: number;
}

/** A dot product whose workgroups have left `count` partial sums from `first` on. */
interface Sum {
  result: number;
  first: number;
  count: number;
}

/**
 * Holds work back until it is known what can share its dispatch. At most one pass over the vectors or one product
 * waits, and dot products stay as partial sums until their value is needed.
 */
export class Fusion {
  private readonly partials: GPUBuffer;
  private readonly sumLength: number;
  /** The workspace that all the waiting work belongs to. */
  private owner?: Scalars;
  private pass?: VectorPass;
  private product?: ProductPass;
  private sums: Sum[] = [];

  constructor(
    readonly commands: Commands,
    width: number,
  ) {
    this.sumLength = commands.session.context.maxGroups * width;
    this.partials = commands.session.storage(commands.bytesOf(MAX_SUMS * this.sumLength, 1), 'Partial sums');
  }

  combine(owner: Scalars, target: DeviceArray, sources: GPUBuffer[], coefficients: (number | string)[]): void {
    this.turnTo(owner);
    if (this.product?.takesCombination(target.buffer, sources, coefficients)) return;
    const terms = coefficients.map((coefficient) => owner.termOf(coefficient));
    if (terms.some((term) => this.isUnfinished(term[2]))) this.settle();
    const pass = this.addStep('combine', target, sources);
    for (const term of terms) pass.terms.push(term[0], term[1], term[2], 0);
  }

  swap(owner: Scalars, x: DeviceArray, y: GPUBuffer): void {
    this.turnTo(owner);
    this.addStep('swap', x, [y]);
  }

  dot(owner: Scalars, name: string, x: DeviceArray, y: GPUBuffer): void {
    this.turnTo(owner);
    if (this.sums.length + this.waitingResults.length === MAX_SUMS) this.settle();
    const result = owner.indexOf(name);
    if (!this.product?.takesDot(x.buffer, y, result)) this.addStep('dot', x, [y]).results.push(result);
  }

  multiply(owner: Scalars, product: ProductPass): void {
    this.turnTo(owner);
    this.flush();
    this.product = product;
  }

  /** Finishes the dot products and runs a program, in one dispatch. */
  compute(owner: Scalars, program: Program): void {
    this.turnTo(owner);
    this.flush();
    if (program.length + this.sums.length === 0) return;
    const { kernel, words } = owner.bind(program.length > 0 ? program : NO_PROGRAM);
    const args = [this.sums.length, 0, 0];
    let partials = 0;
    for (const { result, first, count } of this.sums.splice(0)) {
      args.push(result, first, count, 0);
      partials += count;
    }
    while (args.length < 3 + 4 * MAX_SUMS) args.push(0);
    this.commands.dispatch({
      kernel,
      lanes: 1,
      n: 0,
      buffers: [owner.buffer, this.partials],
      args: args.concat(words),
      groups: owner.lanes,
      bytes: this.commands.bytesOf(partials, owner.lanes),
    });
  }

  /** Records the waiting pass or product, so that the vectors are up to date. */
  flush(): void {
    if (this.owner && this.product) this.runProduct(this.owner, this.product);
    if (this.owner && this.pass) this.runPass(this.owner, this.pass);
  }

  /** Records all that waits, so that the scalars are up to date too. */
  settle(): void {
    if (this.owner) this.compute(this.owner, NO_PROGRAM);
  }

  /** Destroys buffers that the waiting work may use. */
  free(buffers: readonly GPUBuffer[]): void {
    try {
      this.settle();
    } finally {
      this.commands.free(buffers);
    }
  }

  private turnTo(owner: Scalars): void {
    if (owner !== this.owner) this.settle();
    this.owner = owner;
  }

  /** The scalars that the dot products of the waiting pass or product will set. */
  private get waitingResults(): readonly number[] {
    return (this.pass ?? this.product)?.results ?? [];
  }

  /** Whether a scalar waits for a dot product. */
  private isUnfinished(scalar: number): boolean {
    return this.sums.some(({ result }) => result === scalar) || this.waitingResults.includes(scalar);
  }

  private addStep(kind: 'combine' | 'swap' | 'dot', { buffer, length }: DeviceArray, others: GPUBuffer[]): VectorPass {
    const buffers = [buffer, ...others];
    if (!this.pass?.hasRoomFor(buffers, length)) this.flush();
    this.pass ??= new VectorPass(length);
    this.pass.add(kind, buffers);
    return this.pass;
  }

  /** Makes room for the partial sums of some dot products, side by side, and returns where the first begins. */
  private expectSums(results: readonly number[], groups: number, lanes: number): number {
    const start = this.sums.length * this.sumLength;
    this.sums.push(...results.map((result, k) => ({ result, first: start + k * groups * lanes, count: groups })));
    return start;
  }

  private runPass({ buffer, lanes }: Scalars, pass: VectorPass): void {
    const { commands } = this;
    const tiles = Math.ceil(pass.length / commands.session.context.tuning.slots);
    const groups = commands.session.context.groupsFor(tiles, tiles);
    this.pass = undefined;
    commands.dispatch({
      kernel: pass.kernel,
      lanes,
      n: pass.length,
      buffers: [buffer, this.partials, ...pass.buffers],
      args: [this.expectSums(pass.results, groups, lanes), 0, 0, ...pass.terms],
      groups,
      bytes: commands.bytesOf(pass.transfers * pass.length, lanes),
    });
  }

  private runProduct({ buffer, lanes }: Scalars, product: ProductPass): void {
    const { kernel, rows, cols, withLow, parts } = product.matrix;
    const { x, y, pieces = this.partials } = product.operands;
    const vectorBytes = this.commands.bytesOf(rows * (1 + product.others.length) + cols, lanes);
    this.product = undefined;
    for (const { table, bytes, slices, groups } of parts) {
      this.commands.dispatch({
        kernel,
        lanes,
        n: rows,
        buffers: [buffer, table, x, y, pieces, ...product.bindings],
        args: [slices, Number(withLow), this.expectSums(product.results, groups, lanes), ...product.words],
        groups,
        bytes: bytes + vectorBytes / parts.length,
      });
    }
  }
}
