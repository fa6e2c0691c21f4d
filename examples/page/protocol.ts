// What the page and its Worker say to each other.
import type { Report } from '../../bench/gpu/benchmark.js';
import type { Mesh } from '../../src/gallery/annulus.js';
import type { Labels, Modes, Note, Progress, ReadOptions, SolveResult, SolverOptions } from '../../src/index.js';
import type { Nodal } from '../../src/io/model/nodal.js';
import type { Case } from '../../src/io/read.js';
import type { Brake, Eigenpair } from '../../src/quadratic/index.js';

export type Role = 'matrix' | 'mass' | 'labels' | 'coordinates' | 'rhs';

/** The file in one of the form's boxes, and the array that was picked there. */
export interface Upload extends Pick<ReadOptions, 'variable'> {
  role: Role;
  file: File;
}

/** The names of the arrays in a box's file. */
export interface Arrays {
  role: Role;
  names: string[];
}

export interface FileSource extends Pick<ReadOptions, 'triangle'> {
  kind: 'file';
  matrix: Upload;
  mass?: Upload;
  labels?: Upload;
  coordinates?: Upload;
}

export type Source = { kind: 'helmholtz' | 'brake'; size: number } | FileSource;

export interface Problem {
  /** Changes whenever `source` does, so that the Worker can keep the matrix between tasks. */
  version: number;
  /** Changes only when K or M does. */
  structure: number;
  source: Source;
  /** `own` is the gallery problem's load, or what the matrix's file holds, or else ones. */
  rhs: 'own' | 'ones' | 'random' | Upload;
  /** With a mass matrix from a file, the system is K − (2π·hz)²M. */
  hz?: number;
}

export type Settings = Required<
  Pick<
    SolverOptions,
    'method' | 'preconditioner' | 'ordering' | 'backend' | 'precision' | 'rtol' | 'maxIterations' | 'memoryBudget'
  >
>;

/** What a search for modes and a sweep take of them. */
export type Resources = Pick<Settings, 'backend' | 'memoryBudget'>;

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

/** An uploaded model's mesh, and the points of its visible triangles and strokes. */
export interface Body {
  nodal: Nodal;
  triangles: Int32Array;
  strokes: Int32Array;
}

export interface Summary {
  name: string;
  rows: number;
  entries: number;
  symmetry: string;
  rhs: string;
  comment?: string;
  /** What the readers decided or doubted. */
  notes?: Note[];
  hasMass: boolean;
  pattern: Pattern;
  /** What x is a picture of: a cube of this many points along an edge, a disc, or a model. */
  grid?: number;
  disc?: Disc;
  body?: Body;
  labels?: Labels;
}

/** One speed of the brake, with the mode that grows fastest or decays most slowly. */
export interface Growth {
  omega: number;
  covered: boolean;
  mode?: Eigenpair;
}

export type Task<Input, Output, Update = never> = (
  input: Input,
  signal: AbortSignal,
  report: (update: Update) => void,
) => Promise<Output>;

export interface Tasks {
  adapter: Task<undefined, Adapter | undefined>;
  summarize: Task<Problem, Summary, Arrays>;
  /** One result for each right-hand side. */
  solve: Task<{ problem: Problem; settings: Settings }, SolveResult<Case>[], Progress>;
  modes: Task<{ problem: Problem; count: number } & Resources, Modes, { count: number; total: number }>;
  sweep: Task<{ problem: Problem; omega: number[] } & Resources, void, Growth>;
  benchmark: Task<undefined, Report & { markdown: string }, string>;
}

export type Request = { name: keyof Tasks; input: unknown } | 'cancel';
export type Reply = { progress: unknown } | { output: unknown } | { failure: string };
