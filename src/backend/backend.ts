import type { CsrMatrix } from '../sparse/csr.js';
import type { Factor } from '../sparse/factor.js';
import type { Scales } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import type { Tiling } from './cpu/tiling.js';
import type { Work } from './device-types.js';
import type { Program, Stop } from './program.js';
import type { DeviceEntries } from './webgpu/entries.js';

/** The most scalars that one workspace may name, the formulas' intermediate results included. */
export const MAX_SCALARS = 64;
/** The most values that one lane may record between two snapshots. */
export const MAX_RECORDS = 256;

/** Where the vectors of one system of n unknowns live, and the operations on them. */
export interface Backend {
  readonly name: 'cpu' | 'webgpu';
  readonly n: number;
  /** How many lanes it is best to run side by side; 1 if no more fit. */
  readonly width: number;
  /** The relative rounding error of its arithmetic. */
  readonly epsilon: number;
  /** Whether a snapshot is a round trip to a device, so that many iterations should be queued before each. */
  readonly batched: boolean;
  /** On a device: the fixed costs of all the work that has been queued, counted in dispatches. */
  readonly overhead?: number;
  /** How many n-vectors its workspaces and bases hold now, each lane and column counted. */
  readonly vectorsHeld: number;

  /** `lanes` is 1 or `width`. */
  workspace(lanes: number): Workspace;
  /** Room for `capacity` zeroed columns. */
  basis(capacity: number): Basis;
  /** y = Ax, where x has `A.cols` entries and y has `A.rows`. The entries, once scaled, are of moderate size. */
  matrix(A: CsrMatrix, options: MatrixOptions, pacer: Pacer): Promise<Operator & Resource>;
  /**
   * On the CPU: the same for a matrix that comes in tiles.
   * @internal
   */
  tiled?(A: Tiling, options: MatrixOptions, pacer: Pacer): Promise<Operator & Resource>;
  /** y = (LDU)⁻¹x. For a symmetric factor this is one fixed symmetric operator, however the factor is stored. */
  factor(F: Factor, pacer: Pacer): Promise<Operator & Resource>;
  /** On a device: lets it begin on the work that has been queued. */
  submit?(): void;
  /** On a device: what the calls of `queue` would ask of it. They are counted and not run, so they must read nothing. */
  tally?(queue: () => Promise<void>): Promise<Work>;
  /** Frees everything that was made from this backend. */
  dispose(): void;
}

export interface MatrixOptions {
  /** Promises that the matrix equals its transpose exactly. */
  symmetric?: boolean;
  /** The matrix is diag(row)·A·diag(column). That spares the caller a scaled copy. */
  scales?: Scales;
  /** Promises that the arrays of the pattern never change, so that a layout may be kept for them. */
  fixedPattern?: boolean;
  /** The entries may be rounded to f32. Sums keep the backend's precision. */
  single?: boolean;
  /**
   * On a device: its own copy of the values, scaled already, which must outlive the product. Only A's pattern is then
   * read, and the product has `refresh`.
   * @internal
   */
  entries?: DeviceEntries;
}

export interface Resource {
  dispose(): void;
}

/** A matrix, a preconditioner or a whole inner solver. */
export interface Operator {
  /**
   * Sets y from x, another vector with as many lanes. In a stopped lane of y's workspace, y is left undefined.
   * Only an operator that must wait for the host returns a promise.
   */
  apply(x: Vector, y: Vector): void | Promise<void>;
  /**
   * On a device, for an operator that shaders derive from a matrix's `DeviceEntries`: queues the dispatches that bring
   * it up to date with them. It reads nothing back, uploads nothing, and makes no buffer, pipeline or bind group.
   */
  refresh?(): void;
  /** False for a matrix so light beside its vectors that lanes lose, unless other operators are shared too. */
  readonly lanesPay?: boolean;
  /** The same matrix with its entries rounded to f32, if that needs no copy of its own. It lives as long as this. */
  readonly rounded?: Operator;
  /**
   * On the CPU: the matrix in the order in which it is held, for one who multiplies by it several times in a row.
   * @internal
   */
  readonly renumbered?: Renumbered;
  /**
   * On a device: a step of block Jacobi with the `rounded` matrix in one dispatch, if its layout allows that. D is block
   * diagonal, in any order of the rows. The matrix may be laid out anew, so dispatches of it that were captured lapse.
   * @internal
   */
  smoother?(D: DeviceEntries, pacer: Pacer): Promise<Smoother | undefined>;
}

/** A square matrix whose k-th row and column are those of `order[k]`. Its operators live as long as the matrix's. */
export interface Renumbered<Product = Operator> {
  order: Int32Array;
  /** Puts a vector in that order, and back. */
  forth: Product;
  back: Product;
  /** Makes the product in that order, with the entries rounded to f32. */
  rounded(pacer: Pacer): Promise<Product>;
}

/** y = weight·x + step·D(b + factor·Ax), where y is neither x nor b. */
export type Smoother = (x: Vector, b: Vector, y: Vector, by: { weight: number; step: number; factor: number }) => void;

/** An operator that follows a matrix's values on a device. */
export type DerivedOperator = Operator & Resource & Required<Pick<Operator, 'refresh'>>;

/** An n-vector in each lane. */
export interface Vector {
  readonly workspace: Workspace;
}

/** The columns of an n×capacity matrix, shared by all lanes. It may be larger than a device can bind at once. */
export interface Basis extends Resource {
  readonly capacity: number;
}

/** A short array of numbers in each lane, kept beside the vectors. */
export interface Coefficients {
  readonly length: number;
}

/** A constant, or a scalar's name with an optional minus sign, times a vector. */
export type Term = readonly [coefficient: number | string, vector: Vector];

export interface LaneState {
  stop: Stop;
  /** What the lane has recorded since the last snapshot. */
  records: number[];
  scalar(name: string): number;
}

/**
 * The state of one recurrence, for several independent right-hand sides side by side (its lanes).
 *
 * Calls queue work, which takes effect in order; only those that return a promise wait for it. A backend fuses
 * neighbouring calls: `combine`, `swap` and `dot` into one pass over the vectors, a product with a `combine` into its
 * result and the dots with that, and the ends of reductions with the `compute` that follows. Repeating calls allocates
 * nothing.
 *
 * In a lane that has stopped, `combine`, `swap`, `dot`, `compute` and `expand` change nothing, so iterations queued
 * past the end are harmless and the lane can be resumed; what `project`, `store` and `load` write is then undefined.
 * Any call may be given the vectors of another workspace with as many lanes. Scalars start at 0.
 */
export interface Workspace extends Resource {
  readonly backend: Backend;
  readonly lanes: number;

  /**
   * A zeroed vector that lives as long as the workspace, of n entries by default. The vectors of one call have one
   * length, and a basis goes only with those of n.
   */
  vector(length?: number): Vector;
  /** Zeroed coefficients that live as long as the workspace. */
  coefficients(length: number): Coefficients;

  /** target = the sum of at most four terms, in which target may appear; 0 if there are none. */
  combine(target: Vector, ...terms: Term[]): void;
  swap(x: Vector, y: Vector): void;
  /** The scalar `name` = xᵀy, the same to the last bit in every run. */
  dot(name: string, x: Vector, y: Vector): void;
  compute(program: Program): void;

  /** c[offset + j] = Vⱼᵀx for the first `count` columns of V. */
  project(V: Basis, count: number, x: Vector, c: Coefficients, offset: number): void;
  /** y += factor·Σ c[offset + j]·Vⱼ over the first `count` columns of V. */
  expand(V: Basis, count: number, c: Coefficients, offset: number, factor: number, y: Vector): void;
  /** Copies lane l of x to column `first + l`, as far as V has columns. */
  store(x: Vector, V: Basis, first: number): void;
  /** Copies column `first + l` to lane l of x, or 0 where V has no such column. */
  load(V: Basis, first: number, x: Vector): void;

  /** Sets a scalar from the host, stopped or not: one value for each lane, or one for all. */
  set(name: string, values: number | readonly number[]): void;
  /** Sets each lane running or `idle`. Lanes start out running. */
  resume(running: readonly boolean[]): void;
  /** Copies an array to each lane, stopped or not. Lanes past the last array are zeroed. */
  write(target: Vector | Coefficients, lanes: readonly Float64Array[]): void;
  /** Each lane's content. Reads and snapshots that are started together share one round trip. */
  read(source: Vector | Coefficients): Promise<Float64Array[]>;
  snapshot(): Promise<LaneState[]>;
}
