import type { CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { assemble } from './assemble.js';
import { type Dense, entriesOf } from './dense.js';
import { Entries } from './entries.js';
import { readItems } from './formats.js';
import { chunksOf, type Source } from './input.js';
import { chooseMatrix, chooseRhs, chooseVectors, dataOf } from './items.js';
import { vectorsOf } from './vectors.js';

export type { Source };

export interface ReadOptions {
  /** The variable of a .mat or .npz file, or the member of an archive. Needed only if several could be meant. */
  variable?: string;
  /** Stops the reading, with the error `aborted`. */
  signal?: AbortSignal;
}

export interface VectorOptions extends ReadOptions {
  /** The length that each vector must have. */
  length?: number;
}

export interface System {
  matrix: CsrMatrix;
  /** The right-hand sides that the file holds for this matrix, if any. */
  rhs?: Float64Array[];
}

function checkOptions(options: VectorOptions, vectors: boolean): void {
  const refuse = (message: string) => new SolverError('invalid-option', message);
  if (typeof options !== 'object' || options === null)
    throw refuse(`The options must be an object, not ${shown(options)}.`);
  const { variable, signal, length } = options;
  const known = ['variable', 'signal', ...(vectors ? ['length'] : [])];
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw refuse(`There is no option ${shown(unknown)}; the options are ${known.join(', ')}.`);
  if (variable !== undefined && typeof variable !== 'string')
    throw refuse(`variable must be a name, not ${shown(variable)}.`);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw refuse('signal must be an AbortSignal.');
  if (length !== undefined && !(Number.isInteger(length) && length >= 0)) {
    throw refuse(`length must be a whole number, 0 or more, but is ${shown(length)}.`);
  }
}

async function open(source: Source, options: VectorOptions, vectors = false) {
  checkOptions(options, vectors);
  const pacer = new Pacer(options.signal);
  const items = readItems(chunksOf(source, pacer), { pacer, unpacked: 0 }, { vectors, length: options.length });
  return { items: await pacer.race(items), pacer };
}

export async function matrixOf(data: Dense | Entries, pacer = new Pacer()): Promise<CsrMatrix> {
  return assemble(data instanceof Entries ? data : await entriesOf(data, pacer), pacer);
}

/** The matrix of a file in the form that the file has: full, or a list of entries. */
export async function readStored(source: Source, options: ReadOptions = {}): Promise<Dense | Entries> {
  return dataOf(chooseMatrix((await open(source, options)).items, options.variable));
}

export async function readMatrix(source: Source, options: ReadOptions = {}): Promise<CsrMatrix> {
  return matrixOf(await readStored(source, options), new Pacer(options.signal));
}

export async function readVectors(source: Source, options: VectorOptions = {}): Promise<Float64Array[]> {
  const { items, pacer } = await open(source, options, true);
  return vectorsOf(dataOf(chooseVectors(items, options.variable, options.length)), pacer, options.length);
}

export async function readSystem(source: Source, options: ReadOptions = {}): Promise<System> {
  const { items, pacer } = await open(source, options);
  const chosen = chooseMatrix(items, options.variable);
  const matrix = await matrixOf(dataOf(chosen), pacer);
  // A declared right-hand side belongs to the declared matrix alone.
  const others = items.filter((item) => item !== chosen && (chosen.role === 'matrix' || item.role !== 'rhs'));
  const rhs = chooseRhs(others, matrix.rows);
  if (!rhs || matrix.imag?.some((part) => part !== 0)) return { matrix };
  return { matrix, rhs: await vectorsOf(dataOf(rhs), pacer, matrix.rows) };
}
