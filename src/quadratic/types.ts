import type { Complex, ComplexVector } from '../dense/complex.js';
import type { SolverOptions } from '../solver/types.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { HostVector, MatrixInput } from '../sparse/foreign.js';
import type { Coordinates } from '../sparse/geometry.js';

export const ROUTES = ['reduced', 'paper'] as const;

/** `reduced` iterates on the n×n complex system; `paper` on the real block form of the companion system. */
export type Route = (typeof ROUTES)[number];

export const SWEEP_ROUTES = ['projection', ...ROUTES] as const;

/**
 * The matrices of (λ²M + λD_Ω + K_Ω)x = 0, where D_Ω = DM + (omegaRef/Ω − 1)·DR + (Ω/omegaRef)·DG and
 * K_Ω = KE + KR + ((Ω/omegaRef)² − 1)·Kg. Those left out are zero.
 */
export interface Model {
  /** Symmetric, and positive definite or semidefinite. */
  M: CsrMatrix;
  /** Symmetric. */
  KE: CsrMatrix;
  KR?: CsrMatrix;
  Kg?: CsrMatrix;
  DM?: CsrMatrix;
  DR?: CsrMatrix;
  DG?: CsrMatrix;
  /** 1 by default. */
  omegaRef?: number;
  /** The values of the parameters that scale terms, where a sweep gives none. */
  parameters?: Parameters;
  /** Where the unknowns are, for multigrid: a model too large for a complete factor needs them. */
  coordinates?: Coordinates;
}

export type Parameters = Record<string, number>;

export interface ScaledTerm<Matrix = MatrixInput> {
  matrix: Matrix;
  /** A number, or the name of a parameter. 1 by default. */
  scale?: number | string;
}

/** A model whose matrices may also be nested arrays, those of mathjs or ml-matrix, or sums of scaled terms. */
export type ModelInput = {
  [Key in keyof Model]: Key extends 'omegaRef' | 'parameters' | 'coordinates'
    ? Model[Key]
    : MatrixInput | readonly ScaledTerm[];
};

export type { Complex, ComplexVector };

export interface ComplexInput {
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
}

/** A rectangle of the complex plane, with its edges. */
export interface Region {
  reMin: number;
  reMax: number;
  imMin: number;
  imMax: number;
}

/** Running totals. */
export interface Counts {
  /** Set-ups of the real symmetric solver. */
  setups: number;
  shiftedSolves: number;
  /** Iterations of the shifted solves' outermost method, and rounds in which a subspace grew. */
  iterations: number;
  /** Solves with K_E − |γ|²M, and their iterations. */
  symmetricSolves: number;
  symmetricIterations: number;
}

/** Those of `createSolver` apply to the solves with K_E − |γ|²M. */
export interface ShiftedOptions
  extends Omit<
    SolverOptions,
    'rtol' | 'atol' | 'eigenpairs' | 'onProgress' | 'preconditioner' | 'coordinates' | 'nearNullSpace'
  > {
  preconditioner?: Extract<SolverOptions['preconditioner'], string>;
  /** `reduced` by default. */
  route?: Route;
  /** The relative residual of the n×n quadratic system that counts as converged. 1e-8 by default. */
  rtol?: number;
  /** The tolerance of the solves with K_E − |γ|²M, which only precondition. 1e-3 by default. */
  symmetricRtol?: number;
}

export interface ShiftedResult {
  /** The best iterate. Always finite. */
  z: ComplexVector;
  /** ‖b − Q(γ)x‖₂ / ‖b‖₂, recomputed, where Q(γ) = γ²M + γD_Ω + K_Ω and x is the first n entries of z. */
  residual: number;
  status: 'converged' | 'stagnated';
  message: string;
  /** What ran: a nearly real shift takes `reduced` whatever was asked. */
  route: Route;
  /** Where the solves with K_E − |γ|²M ran, if there were any. */
  backend?: 'cpu' | 'webgpu';
}

export interface ShiftedSolver {
  /** Solves Q(γ)z = f if f has n entries, and the companion system (γB − A)z = f if it has 2n. */
  solve(omega: number, gamma: Complex, f: ComplexInput, options?: { signal?: AbortSignal }): Promise<ShiftedResult>;
  readonly counts: Counts;
  /** Frees every set-up. */
  dispose(): void;
}

export interface SweepProgress extends Counts {
  omega: number;
  /** The shift being worked on. */
  shift: Complex;
  /** The part of the region's area that is covered at this speed, from 0 to 1. */
  fraction: number;
}

export interface SweepOptions extends Omit<ShiftedOptions, 'route'> {
  /** `projection`, the default, shares one subspace among the speeds. The others search each disc by shifted solves. */
  route?: (typeof SWEEP_ROUTES)[number];
  /** The disc's angular speeds; the model's `omegaRef` by default. With `DR` each is positive, and otherwise it may be 0. */
  omega?: number | readonly number[];
  /** The values that parameters take at each speed, such as `{ mu: [0, 0.1, 0.2] }`. Every combination is tried. */
  sweep?: Record<string, number | ArrayLike<number>>;
  region: Region;
  /** The largest backward error of an eigenpair. 1e-10 by default. */
  rtol?: number;
  /** The most shifts for one speed. 200 by default. */
  maxShifts?: number;
  onProgress?: (progress: SweepProgress) => void;
}

export interface Eigenpair extends Complex {
  /** The same number, from 1, at every point of a sweep at which its shape is found. */
  mode: number;
  /** |Im λ| / 2π: in hertz, for a model in seconds. */
  frequency: number;
  /** Whether Re λ is positive by more than its error. */
  unstable: boolean;
  /** The backward error ‖Q(λ)x‖₂ / ((|λ|²‖M‖ + |λ|‖D_Ω‖ + ‖K_Ω‖)‖x‖₂), with the matrices' ∞-norms. */
  residual: number;
  /** x, of unit length, with its largest entry real. */
  vector: ComplexVector;
}

/** The eigenvalues at one speed, and one choice of the parameters. */
export interface Spectrum {
  omega: number;
  /** Absent if the model has none. */
  parameters?: Parameters;
  /** By rising imaginary part, then real part. A multiple eigenvalue is repeated, with independent vectors. */
  eigenvalues: Eigenpair[];
  /** Whether the whole region was searched. If not, eigenvalues may be missing in `uncovered`. */
  covered: boolean;
  uncovered: Region[];
  /** Why it ended, and what to try. */
  message: string;
  /** The discs that were searched, each about its shift. */
  shifts: (Complex & { radius: number })[];
  /** The totals of the sweep so far. */
  counts: Counts;
}

/** The matrices of Mẍ + Cẋ + Kx = f. */
export interface Structure extends Pick<Model, 'coordinates'> {
  /** Symmetric. */
  K: MatrixInput;
  /** Symmetric, and may be singular. */
  M: MatrixInput;
  C?: MatrixInput;
}

export const AXES = ['x', 'y', 'z'] as const;
export const QUANTITIES = ['displacement', 'velocity', 'acceleration'] as const;

export type LoadInput = HostVector | ComplexInput;

export interface ResponseProgress extends Counts {
  /** About the share of the work that is done, from 0 to 1. */
  fraction: number;
}

export interface ResponseOptions extends Omit<ShiftedOptions, 'route'> {
  /** The frequencies in hertz, each 0 or more, in any order. */
  hz: number | ArrayLike<number>;
  /** η, which makes K into (1 + iη)K. */
  lossFactor?: number;
  /** The damping ratio ζ of every mode, up to 0.9. It is then all of the damping. */
  modalDamping?: number;
  /** Adds the load of a unit acceleration of the supports along this axis. x is then the motion relative to them. */
  base?: (typeof AXES)[number];
  /** What x is: the displacement by default, or that times iω or −ω². */
  quantity?: (typeof QUANTITIES)[number];
  onProgress?: (progress: ResponseProgress) => void;
}

/** `frequencies` is another name for `hz`. */
export type ResponseRequest = ResponseOptions | (Omit<ResponseOptions, 'hz'> & { frequencies: ResponseOptions['hz'] });

/** The steady motion Re(x·exp(iωt)) under the load Re(f·exp(iωt)). */
export interface FrequencyResponse extends Pick<ShiftedResult, 'status' | 'message'> {
  hz: number;
  /** Which of several loads, counted from 1. */
  case?: number;
  /** The best iterate. Always finite. */
  x: ComplexVector;
  /** ‖f − (K + iωC − ω²M)x‖₂ / ‖f‖₂, recomputed. With `modalDamping`, a bound from the solves that x is made of. */
  residual: number;
  /** Where rounding alone has kept a sound x from converging: about the least `rtol` that it would have met. */
  roundingLevel?: number;
  /** The totals so far. */
  counts: Counts;
}
