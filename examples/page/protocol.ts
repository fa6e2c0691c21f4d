// What the page and its Worker say to each other.
import type { Report } from '../../bench/gpu/benchmark.js';
import type { Mesh } from '../../src/gallery/annulus.js';
import type { Progress, SolveResult, SolverOptions } from '../../src/index.js';
import type { Brake, Eigenpair, SweepProgress } from '../../src/quadratic/index.js';

export type Source = { kind: 'helmholtz' | 'brake'; size: number } | { kind: 'file'; file: File; variable?: string };

export interface Problem {
  /** Changes whenever `source` does, so that the Worker can keep the matrix between tasks. */
  version: number;
  source: Source;
  /** `own` is the gallery problem's load, or what the matrix's file holds, or else ones. */
  rhs: 'own' | 'ones' | 'random' | File;
}

export type Settings = Required<
  Pick<SolverOptions, 'method' | 'preconditioner' | 'backend' | 'rtol' | 'maxIterations'>
>;

export interface Adapter {
  name: string;
  software: boolean;
}

/** How many entries lie in each cell of a side×side grid laid over the matrix, row by row. */
export interface Pattern {
  side: number;
  counts: Uint32Array;
}

export interface Disc {
  mesh: Mesh;
  pad: Brake['pad'];
}

export interface Summary {
  name: string;
  rows: number;
  entries: number;
  symmetry: string;
  rhs: string;
  comment: string;
  pattern: Pattern;
  /** What x is a picture of: a cube of this many points along an edge, or a disc. */
  grid?: number;
  disc?: Disc;
}

export type Task<Input, Output, Update = never> = (
  input: Input,
  signal: AbortSignal,
  report: (update: Update) => void,
) => Promise<Output>;

export interface Tasks {
  adapter: Task<undefined, Adapter | undefined>;
  summarize: Task<Problem, Summary>;
  /** One result for each right-hand side. */
  solve: Task<{ problem: Problem; settings: Settings }, SolveResult[], Progress>;
  /** The brake's fastest-growing mode. */
  mode: Task<
    { size: number; backend: Settings['backend'] },
    { omega: number; mode: Eigenpair } | undefined,
    SweepProgress
  >;
  benchmark: Task<undefined, Report & { markdown: string }, string>;
}

export type Request = { name: keyof Tasks; input: unknown } | 'cancel';
export type Reply = { progress: unknown } | { output: unknown } | { failure: string };
