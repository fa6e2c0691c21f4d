import type { Backend, Operator, Resource } from '../backend/backend.js';
import type { DeviceEntries } from '../backend/webgpu/entries.js';
import type { Factorisation, FactorPrecision } from '../direct/factorisation.js';
import type { OrderingName } from '../ordering/ordering.js';
import type { Factor } from '../sparse/factor.js';
import type { Geometry } from '../sparse/geometry.js';
import type { Sample } from '../sparse/sample.js';
import type { ScaledSystem, StoredSystem } from '../sparse/scaled-system.js';
import type { Pacer } from '../support/pacer.js';
import type { SymbolicCache } from './symbolic-cache.js';

/** What may be said of a preconditioner beside its name. Each kind reads what concerns it, and has its own defaults. */
export interface Parameters {
  fill?: number;
  dropTolerance?: number;
  bandwidth?: number;
  ordering?: OrderingName;
  /** The numbers of a complete factor. */
  storage?: FactorPrecision;
  /**
   * `ildl` factors A with its diagonal larger by this share, or by more if a pivot is negative
   * (Manteuffel, 1980). A nearly definite A then meets no small pivot in any order, and its factor
   * leaves deflated CG no outliers.
   */
  raised?: number;
  /** Makes `milu` the threshold factor that `auto` takes for an unsymmetric A. */
  unmodified?: boolean;
}

/** An entry of the table. */
export type PreconditionerKind = (parameters: Parameters) => Recipe;

/** A preconditioner with its parameters, before it has met a matrix. */
export interface Recipe {
  /** Its name in a result. */
  name: string;
  /** Its name with the parameters that matter, as attempts show it. */
  label: string;
  /** Where the order of the rows matters. A complete factor with none takes the cheapest. */
  ordering?: OrderingName;
  /** The numbers that a complete factor is tried in. */
  storage?: FactorPrecision;
  traits: Traits;
  /** The same in few colours, if any order of the rows gives it the same pattern, so that they cost no memory. */
  inColours?(): Recipe;
  cost(facts: Facts): Cost;
  /** Throws `too-large` past `maxBytes`, and `zero-pivot` if it does not exist for this matrix. */
  setUp(system: ScaledSystem, context: SetUpContext): Promise<Preconditioner>;
}

export interface Traits {
  needsEntries?: boolean;
  needsSymmetry?: boolean;
  /** The identity or a diagonal: it loses nothing by being made definite, so MINRES suits it. */
  diagonal?: boolean;
  /** It has no operator. */
  identity?: boolean;
  /** Positive definite as it is, so MINRES suits it too. */
  definite?: boolean;
  /** A⁻¹ but for rounding. */
  exact?: boolean;
  /** A complete LDLᵀ, which takes a `storage`, rests on an analysis and gives the inertia. */
  factorises?: boolean;
  /** On WebGPU, shaders can make it from the device's own values, and its operator then has `refresh`. */
  setsUpOnDevice?: boolean;
  /** The caller's: it is made for the unscaled A, takes one lane, and may be unsymmetric or vary between calls. */
  callers?: boolean;
}

/** What is known about a matrix before a set-up. */
export interface Facts {
  n: number;
  /** Stored entries; 0 for a matrix-free A. */
  entries: number;
  symmetric: boolean;
  /** Whether the diagonal has one sign and no zeros, as a shifted stiffness matrix's has and a saddle point's has not. */
  regularDiagonal: boolean;
  /** Of a stored, symmetric matrix. */
  sample?: Sample;
  /** The complete factor as predicted, with its peak `bytes` once it has been analysed. */
  complete?: { flops: number; entries: number; bytes?: Record<FactorPrecision, number> };
  /** Whether x will have entries far below any tolerance, which only a complete factor in f64 gets right. */
  smallEntries?: boolean;
  /** Whether the caller has given coordinates or a near null space. */
  hasGeometry?: boolean;
  /** The iterations of a solve without a preconditioner: as seen, or as expected. */
  plainIterations: number;
}

/** Times are in nanoseconds on the CPU. Only their ratios matter. */
export interface Cost {
  setUp: number;
  /** One application to one vector. */
  apply: number;
  /** For one that stores nothing of its own: the products with A in an application. */
  products?: number;
  /** The iterations that a solve with it is expected to take. */
  iterations: number;
  /** The steps of one application that wait for each other on a GPU; Infinity if it runs on the host. */
  dependentSteps: number;
}

export interface SetUpContext {
  /** What depends on the pattern alone, and so outlives `update`. */
  symbolic: SymbolicCache;
  geometry: Geometry;
  /** Whether the caller may ask for an inertia later, so that a factor should prove it now. */
  certify?: boolean;
  /** For a recipe that `setsUpOnDevice`: the host does what follows from the pattern, and `on` leaves the rest to shaders. */
  onDevice?: boolean;
  /** With `onDevice`: no host will ever set it up again, and it is refreshed every few iterations. It says what A may be. */
  frames?: 'semidefinite' | 'any';
  maxBytes?: number;
  threads?: number;
  pacer: Pacer;
  /** Told the share of the work that is done, from 0 to 1. */
  onProgress?: (done: number) => void;
}

export interface Placement {
  backend: Backend;
  /** The scaled matrix on that backend. */
  A: Operator;
  /**
   * Its values on the device, for a preconditioner that was set up `onDevice`. They are sent at the first call.
   * @internal
   */
  entries?(): Promise<DeviceEntries>;
  /** Whether the method needs a positive definite operator, does better with one if it is as good, or has no use for it. */
  definite: 'required' | 'preferred' | 'no';
  pacer: Pacer;
}

/** The entries of L below its diagonal, and what became of the pivots. */
export interface FactorSummary {
  entries: number;
  complete: boolean;
  negativePivots: number;
  replacedPivots: number;
  /** The numbers of a complete LDLᵀ. */
  precision?: FactorPrecision;
  /** Where a complete LDLᵀ was made, and lies. */
  backend?: Backend['name'];
}

/** The operator of a complete factor that was set up `onDevice`. */
export interface FactorOperator extends Operator {
  /**
   * Whether the present factor passes the test of its inertia, and so also shows that A is regular. As a rule it takes
   * one round trip, which brings the preconditioner's `summary` up to date too.
   */
  certify(pacer: Pacer): Promise<boolean>;
}

/** An approximate inverse of a scaled matrix, made on the host. */
export interface Preconditioner extends Partial<Resource> {
  /** Its operator on a backend, which frees it in the end; nothing for the identity. */
  on(placement: Placement): Promise<Operator | undefined>;
  summary?: FactorSummary;
  /** On a device: its `refresh` holds only for values under the scales of its set-up, but for a common factor. */
  keepsScales?: boolean;
  /** On a device: whether its `refresh` would suit a system's values. By default it suits any. */
  suits?(system: StoredSystem): boolean;
  /** On a device: is told of the system that its operator has been refreshed for. */
  follow?(system: StoredSystem): void;
  /** What it is made of, for those who can use that. */
  factorisation?: Factorisation;
  triangular?: Factor;
  /** Rough eigenvectors of the scaled matrix for its lowest eigenvalues. */
  lowestModes?(count: number, pacer: Pacer): Promise<Float64Array[]>;
  /** The rows on each level of a multilevel preconditioner. */
  gridSizes?: number[];
  /** What would make it better, for a result's message. */
  advice?: string;
}
