import type { BufferHandle, DeviceHandle, RecordedOperator } from '../backend/device-types.js';
import type { ComplexVector } from '../dense/complex.js';
import type { Inertia } from '../direct/factorisation.js';
import { METHOD_TABLE, type MethodName } from '../krylov/table.js';
import type { FactorSummary } from '../precond/preconditioner.js';
import { PRECONDITIONER_KINDS, type PreconditionerName } from '../precond/table.js';
import type { ComplexHostVector } from '../sparse/complex-vectors.js';
import type { HostVector, MatrixInput } from '../sparse/foreign.js';
import type { Geometry } from '../sparse/geometry.js';

export const METHODS = ['auto', ...(Object.keys(METHOD_TABLE) as MethodName[])] as const;
export const PRECONDITIONERS = ['auto', ...(Object.keys(PRECONDITIONER_KINDS) as PreconditionerName[])] as const;
export const ORDERINGS = ['auto', 'natural', 'rcm', 'amd', 'nd', 'multicolor'] as const;
export const SCALINGS = ['auto', 'none'] as const;
export const BACKENDS = ['auto', 'webgpu', 'prefer-webgpu', 'cpu'] as const;
export const PRECISIONS = ['auto', 'double-single', 'double'] as const;

export type Method = (typeof METHODS)[number];
export type Status = 'converged' | 'max-iterations' | 'stagnated' | 'breakdown' | 'aborted';

/** A linear map on the host: it sets every entry of y from x, and keeps neither. */
export type ApplyFunction = (x: Float64Array, y: Float64Array) => void | Promise<void>;

/** A caller's linear map: a function on the host, work recorded for the caller's `device`, or both. */
export type UserOperator =
  ApplyFunction | ({ apply: ApplyFunction } & Partial<RecordedOperator>) | ({ apply?: undefined } & RecordedOperator);

/** A matrix known only by its products. */
export type MatrixFree = Exclude<UserOperator, ApplyFunction> & {
  rows: number;
  /** Unless it is stated, two products with random vectors decide. */
  symmetric?: boolean;
};

export type Matrix = MatrixInput | MatrixFree;

/** Numbers on the host, or a `GPUBuffer` on the caller's `device`. */
export type VectorInput = HostVector | BufferHandle;

export interface Progress {
  stage: 'factor' | 'subspace' | 'iterate';
  method: string;
  /** Krylov iterations so far, inner ones included. */
  iterations: number;
  /** The latest estimate of the relative residual. */
  residual: number;
  /** While a complete factor is made: the share of it that is done, from 0 to 1. */
  done?: number;
}

/** What may differ from one right-hand side to the next. */
export interface SolveOptions {
  /** Converged means ‖b − Ax‖₂ ≤ max(rtol·‖b‖₂, atol) in f64, and as much with the rows equilibrated. 1e-8 by default. */
  rtol?: number;
  /** 0 by default. */
  atol?: number;
  /** Inner iterations count too. 20,000 by default. */
  maxIterations?: number;
  /** The first guess; 0 by default. */
  x0?: VectorInput;
  /** A `GPUBuffer` on the caller's `device` that also receives x. */
  out?: BufferHandle;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface SolverOptions extends Omit<SolveOptions, 'x0' | 'out'>, Geometry {
  method?: Method;
  /** A name, or an operator that approximates A⁻¹. */
  preconditioner?: (typeof PRECONDITIONERS)[number] | UserOperator;
  /** `ildl` keeps about fill·nnz(A)/n entries in a column, and `fsai` fill times those of A's triangle. 3 by default. */
  fill?: number;
  /** 1e-3 by default. With 0, and `fill: Infinity`, `ildl` is complete. */
  dropTolerance?: number;
  /** The entries that `banded` keeps on each side of the diagonal. 20 by default. */
  bandwidth?: number;
  ordering?: (typeof ORDERINGS)[number];
  scaling?: (typeof SCALINGS)[number];
  /** `auto` takes the faster, as measured. `webgpu` runs there or throws. `prefer-webgpu` takes any hardware adapter. */
  backend?: (typeof BACKENDS)[number];
  /** On WebGPU, `auto` tries plain f32 with refinement where that may do. `double` allows no factor in f32, and so no GPU. */
  precision?: (typeof PRECISIONS)[number];
  /** The most threads for the CPU backend, the caller's included. By default the cores that the process may use. */
  threads?: number;
  /** The caller's `GPUDevice`. It is never destroyed. */
  device?: DeviceHandle;
  /** The tolerance of a nested method's inner solves. 1e-3 by default. */
  innerRtol?: number;
  /** The length of a GMRES cycle. 60 by default. */
  restart?: number;
  /** How many directions a kept solver's MINRES, or MINRES-CG's outer loop, carries from solve to solve. 0 by default. */
  recycle?: number;
  /** The bytes that factors and subspaces chosen by `auto` may take: 0.6 of the memory in Node, 2 GiB in a page. */
  memoryBudget?: number;
  /** Known negative eigenpairs, to skip the search. */
  eigenpairs?: { values: ArrayLike<number>; vectors: readonly ArrayLike<number>[] };
}

/** One method and preconditioner that a solve tried. */
export interface Attempt {
  method: Exclude<Method, 'auto'>;
  preconditioner: string;
  /** Both in words. */
  description: string;
  backend: 'cpu' | 'webgpu';
  /** Why it was chosen. */
  reason: string;
  /** How it ended. */
  outcome: string;
  iterations: number;
  residual: number;
}

/** The options of a solve with a complex b. Its vectors are on the host. */
export type ComplexSolveOptions = Omit<SolveOptions, 'x0' | 'out'> & { x0?: ComplexHostVector | HostVector };

export interface SolveResult<X = Float64Array> {
  /** The best iterate, as `{ re, im }` if b is. Always finite. */
  x: X;
  /** ‖b − Ax‖₂ / ‖b‖₂, recomputed in f64. */
  residual: number;
  status: Status;
  /** Why it ended, and what to try. */
  message: string;
  /** What ran last. */
  method: Exclude<Method, 'auto'>;
  preconditioner: PreconditionerName | 'user';
  /** The same in words, such as "complete factor in f64", which the two fields above give as `sqmr` and `ildl`. */
  description: string;
  backend: 'cpu' | 'webgpu';
  /** On WebGPU, the adapter's name, and whether it is a software adapter. */
  adapter?: string;
  precision: 'double' | 'double-single' | 'single';
  /** All Krylov iterations; the inner ones for a nested method. BiCGStab counts halves. */
  iterations: number;
  /** Nested methods only. */
  outerIterations?: number;
  innerSolves?: number;
  /** The dimension of the negative subspace, where one was found. */
  negativeCount?: number;
  /** The preconditioner's factor: the entries of L below its diagonal, and the tiny pivots replaced. */
  factor?: FactorSummary;
  /** How many n-vectors the method held for each right-hand side. */
  vectors: number;
  /** Relative residual norms, from the first guess on: the method's estimates, and true ones where it was checked. */
  history: number[];
  /** The iteration count at each entry of `history`. */
  historyIterations: number[];
  /** What was tried, in order. */
  attempts: Attempt[];
  /** Time by stage. Set-up is counted in the first solve that follows it. */
  seconds: { setup: number; subspace: number; solve: number; total: number };
}

export interface Solver {
  solve(b: ComplexHostVector, options?: ComplexSolveOptions): Promise<SolveResult<ComplexVector>>;
  solve(b: VectorInput, options?: SolveOptions): Promise<SolveResult>;
  /** Solves for several right-hand sides, which share passes over the matrix. */
  solveMany(
    bs: readonly ComplexHostVector[],
    options?: Omit<SolveOptions, 'x0' | 'out'>,
  ): Promise<SolveResult<ComplexVector>[]>;
  solveMany(bs: readonly VectorInput[], options?: Omit<SolveOptions, 'x0' | 'out'>): Promise<SolveResult[]>;
  /** How many eigenvalues of A are negative, zero and positive, from a complete factor and with no solve. */
  inertia(options?: Pick<SolveOptions, 'signal' | 'onProgress'>): Promise<Inertia>;
  /**
   * Takes new values, whose nonzeros lie among the first matrix's stored entries or on the diagonal. Keeps the
   * ordering, and starts from the subspace found so far.
   */
  update(A: Matrix): Promise<void>;
  /** Frees all memory and buffers. */
  dispose(): void;
}
