import type { Kernel } from './kernels.js';
import { NONE, pairBits } from './numbers.js';

// As in operands.wgsl, which has x, two others and y.
const MAX_OTHERS = 2;
const MAX_DOTS = 2;
const Y = 3;
const [READ, COMBINED, DOTS] = [0, 1, 2];

/** A matrix in the layout of slices.ts, with a part for each of its tables. */
export interface Product {
  kernel: Kernel;
  rows: number;
  cols: number;
  /** Whether the values' low parts are read. */
  withLow: boolean;
  /** Whether it sets all of y. The two stages of a matrix with cut rows do not. */
  isWhole: boolean;
  parts: { table: GPUBuffer; bytes: number; slices: number; groups: number }[];
}

/** The vectors of y = Ax, and where the sums go of the pieces that A's long rows are cut into. */
export interface Operands {
  x: GPUBuffer;
  y: GPUBuffer;
  pieces?: GPUBuffer;
}

/** y = Ax with the calls that can share its dispatch: a combination into y, and then dot products with y. */
export class ProductPass {
  /** The vectors that those read beside x and y. */
  readonly others: GPUBuffer[] = [];
  /** The scalar that each dot product sets. */
  readonly results: number[] = [];
  /** Those of the kernel's `Args` from `read` on. */
  readonly words = [0, 0, NONE, NONE];

  constructor(
    readonly matrix: Product,
    readonly operands: Operands,
    /** What its kernel binds in place of the second other vector. */
    private readonly extras: GPUBuffer[] = [],
  ) {}

  /** The bindings from u on. Any buffer that is only read will do for a vector that is not needed. */
  get bindings(): GPUBuffer[] {
    const [u = this.operands.x, v = u] = this.others;
    return this.extras.length > 0 ? [u, ...this.extras] : [u, v];
  }

  /** Takes on a combination if it can: one of y and other vectors, with constant coefficients. */
  takesCombination(target: GPUBuffer, sources: GPUBuffer[], coefficients: (number | string)[]): boolean {
    const isFirst = this.words[COMBINED] === 0 && this.results.length === 0;
    const areConstant = coefficients.every((coefficient) => typeof coefficient === 'number');
    if (!isFirst || !areConstant || target !== this.operands.y || !this.hasRoomFor(sources)) return false;
    const sums = [0, 0, 0, 0];
    for (const [k, source] of sources.entries()) {
      const place = this.placeOf(source);
      this.words[COMBINED] |= 1 << place;
      sums[place] += coefficients[k];
    }
    for (const sum of sums) this.words.push(...pairBits(sum), 0, 0);
    return true;
  }

  /** For a kernel with a combination of its own: its u, which may be x, and the four coefficients. */
  setTerms(u: GPUBuffer, coefficients: number[]): void {
    this.others.push(u);
    this.words[COMBINED] = 1 << Y;
    for (const coefficient of coefficients) this.words.push(...pairBits(coefficient), 0, 0);
  }

  /** Takes on a dot product if it can. */
  takesDot(a: GPUBuffer, b: GPUBuffer, result: number): boolean {
    const { results, matrix, operands } = this;
    if (results.length === MAX_DOTS || matrix.parts.length !== 1 || !this.hasRoomFor([a, b])) return false;
    this.words[DOTS + results.length] = this.placeOf(a === operands.y ? b : a);
    results.push(result);
    return true;
  }

  /** Whether y is among some vectors, and the rest can be bound. */
  private hasRoomFor(vectors: GPUBuffer[]): boolean {
    const { x, y } = this.operands;
    const added = vectors.filter((vector) => vector !== x && vector !== y && !this.others.includes(vector));
    const room = this.extras.length > 0 ? 1 : MAX_OTHERS;
    return this.matrix.isWhole && vectors.includes(y) && this.others.length + added.length <= room;
  }

  private placeOf(vector: GPUBuffer): number {
    const { others, operands } = this;
    if (vector === operands.y) return Y;
    const place = vector === operands.x ? 0 : others.indexOf(vector) + 1 || others.push(vector);
    this.words[READ] |= 1 << place;
    return place;
  }
}
