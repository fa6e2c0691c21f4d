import type { Backend, Operator, Vector } from '../backend/backend.js';
import type { Iteration } from './iteration.js';

/** The operators that a negative subspace W gives, with U = AW and WᵀAW = −I. */
export interface Deflating {
  /** A + 2UUᵀ, which is positive definite. */
  flipped(): Operator;
  /** T + 2WWᵀ. */
  flippedInverse(T: Operator): Operator;
  /** T, made A-orthogonal to W. */
  projected(T: Operator): Operator;
  /** Solves exactly within W. */
  correct(x: Vector, r: Vector): void;
}

/** What a method is put together from. */
export interface Parts {
  backend: Backend;
  lanes: number;
  A: Operator;
  T?: Operator;
  /** Whether T may change from one step to the next. */
  varyingT: boolean;
  /** Empty unless the method needs a subspace. */
  deflation: Deflating;
  innerRtol: number;
  restart: number;
  /** Makes recycled MINRES on A, where that was asked for. `flipped` is the M whose inverse T is, if it is. */
  recycled?(T: Operator | undefined, flipped?: Operator): Iteration;
}

export interface Method {
  needsSymmetry?: boolean;
  /** Whether it needs a positive definite preconditioner, or does better with one if that is as good. */
  definite?: 'required' | 'preferred';
  /** For one that needs the negative subspace: whether it uses W beside U, and directions of small positive curvature. */
  subspace?: { keepsW: boolean; positive?: boolean };
  /** Whether it can take several right-hand sides side by side. */
  runsInLanes?: boolean;
  /** Whether it is MINRES, or has that as its outer loop, and so can carry directions from solve to solve. */
  recycles?: boolean;
  /** Whether it always has an outer and an inner iteration. */
  nested?: boolean;
  /** Whether it can fail with an exact preconditioner where another method would not. */
  mayBreakDown?: boolean;
  /** The passes over a vector that an iteration makes, beside its product and its preconditioner. */
  vectorPasses: number;
  create(parts: Parts): Iteration;
}
