import type { ComplexVector } from '../dense/complex.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { isComplex } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { asComplex, type Case, paired, realVectors } from './arrays/cases.js';
import { chooseMatrix, chooseRhs, chooseVectors, listed } from './arrays/choose.js';
import { type Dense, entriesOf } from './arrays/dense.js';
import { Entries } from './arrays/entries.js';
import { dataOf, type Item, numbered, titleOf } from './arrays/items.js';
import { type Completed, complete } from './arrays/triangle.js';
import { vectorsOf } from './arrays/vectors.js';
import { chunksOf, type Source, startReading } from './bytes/input.js';
import { located, withinMemory } from './faults.js';
import { type Purpose, readItems } from './formats/detect.js';
import type { Include } from './model/deck.js';
import type { Labels } from './model/labels.js';
import { warning } from './notes.js';
import { checkOptions, type ReadOptions, type VectorOptions } from './options.js';
import { PART } from './tables/names.js';

export type { Case, ReadOptions, Source, VectorOptions };

export interface System {
  matrix: CsrMatrix;
  /** The right-hand sides that the file holds for this matrix, if any. */
  rhs?: Float64Array[];
  /** The same in its place, where they or the matrix are complex. */
  complexRhs?: ComplexVector[];
  /** The node and direction of each row, if the file gives them. */
  labels?: Labels;
}

/** The right-hand sides in a matrix's file and their name there, or else a list of the arrays that were passed over. */
export interface OwnRhs {
  rhs?: Case[];
  name?: string;
  passedOver?: string;
}

/** A file's matrix, with what is needed to fit it to the matrices of other files. */
export interface MatrixFile extends Omit<Completed, 'note'> {
  labels?: Labels;
  /** Whether the file gives no size, so that it may stand for a larger matrix. */
  unsized?: boolean;
  ownRhs(options: VectorOptions & { length: number }): Promise<OwnRhs>;
}

async function itemsOf(
  source: Source,
  options: VectorOptions,
  kind: Purpose['kind'],
  include?: Include,
): Promise<Item[]> {
  checkOptions(options, kind !== 'matrix');
  const pacer = new Pacer(options.signal);
  const purpose = { kind, length: lengthOf(options), labels: options.labels, include };
  const items = numbered(
    await pacer.race(withinMemory(() => readItems(chunksOf(source, pacer), startReading(pacer), purpose))),
  );
  options.onArrays?.(items.filter(({ name, data }) => name !== '' && !(data instanceof Error)).map(titleOf));
  return items;
}

const lengthOf = ({ length, labels }: VectorOptions) => length ?? labels?.node.length;

function told(item: Item, { onNote }: VectorOptions): Dense | Entries {
  const data = dataOf(item);
  for (const note of data.notes ?? []) onNote?.(note);
  return data;
}

const columnsIn = (item: Item, options: VectorOptions) =>
  withinMemory(() => vectorsOf(told(item, options), { ...options, length: lengthOf(options) }));

async function casesIn(item: Item, options: VectorOptions): Promise<Case[]> {
  const data = dataOf(item);
  const names = data instanceof Entries ? undefined : data.names;
  // A single row is otherwise one vector.
  const isOneRow = data.rows === 1 && names?.some((name) => PART.test(name));
  return paired(await columnsIn(item, isOneRow ? { length: 1, ...options } : options), names);
}

export function matrixOf(data: Dense | Entries, { triangle, onNote, signal }: ReadOptions): Promise<Completed> {
  const pacer = new Pacer(signal);
  return withinMemory(async () => {
    const completed = await complete(data instanceof Entries ? data : await entriesOf(data, pacer), pacer, triangle);
    if (completed.note) onNote?.(completed.note);
    return completed;
  });
}

/** The matrix of a file in the form that the file has: full, or a list of entries. */
export async function readStored(source: Source, options: ReadOptions): Promise<Dense | Entries> {
  return told(chooseMatrix(await itemsOf(source, options, 'matrix'), options.variable), options);
}

/** The array of a file with all its columns, and their names if it is a table. */
export async function readColumns(source: Source, options: VectorOptions, include?: Include): Promise<Dense | Entries> {
  return told(chooseMatrix(await itemsOf(source, options, 'columns', include), options.variable), options);
}

/** Takes only the matrix's name and role, so that its list of entries can be freed. */
function rhsFinder(matrix: Omit<Item, 'data'>, others: Item[]): MatrixFile['ownRhs'] {
  return async (options) => {
    const { rhs, passedOver } = chooseRhs(matrix, others, options.length);
    if (!rhs) return { passedOver: listed(passedOver) || undefined };
    const vectors = await columnsIn(rhs, options).catch((error) => {
      throw located(error === rhs.data ? 'Its right-hand side' : `Its right-hand side ${rhs.name}`, error);
    });
    return { rhs: vectors, name: rhs.name };
  };
}

export async function openMatrix(source: Source, options: ReadOptions): Promise<MatrixFile> {
  const items = await itemsOf(source, options, 'matrix');
  const chosen = chooseMatrix(items, options.variable);
  const data = told(chosen, options);
  const { matrix, triangle } = await matrixOf(data, options);
  const ownRhs = rhsFinder({ name: chosen.name, role: chosen.role }, items.toSpliced(items.indexOf(chosen), 1));
  return { matrix, triangle, labels: data.labels, unsized: data instanceof Entries && data.layout.unsized, ownRhs };
}

export async function readMatrix(source: Source, options: ReadOptions = {}): Promise<CsrMatrix> {
  return (await openMatrix(source, options)).matrix;
}

async function vectorItem(source: Source, options: VectorOptions): Promise<Item> {
  return chooseVectors(await itemsOf(source, options, 'vectors'), options.variable, lengthOf(options));
}

export async function readVectors(source: Source, options: VectorOptions = {}): Promise<Float64Array[]> {
  return realVectors(await columnsIn(await vectorItem(source, options), options));
}

/** The vectors of a file, with imaginary parts where it is complex or has columns named so. */
export async function readCases(source: Source, options: VectorOptions = {}): Promise<Case[]> {
  return casesIn(await vectorItem(source, options), options);
}

export async function readComplexVectors(source: Source, options: VectorOptions = {}): Promise<ComplexVector[]> {
  return (await readCases(source, options)).map(asComplex);
}

export async function readSystem(source: Source, options: ReadOptions = {}): Promise<System> {
  const { matrix, labels, ownRhs } = await openMatrix(source, options);
  const system = { matrix, ...(labels && { labels }) };
  const { signal, onNote } = options;
  const { rhs, passedOver } = await ownRhs({ length: matrix.rows, labels, signal, onNote }).catch((error): OwnRhs => {
    // A complex matrix is read even if its right-hand side cannot be.
    if (!isComplex(matrix) || !(error instanceof SolverError) || error.code === 'aborted') throw error;
    onNote?.(warning(error.message));
    return {};
  });
  if (passedOver) onNote?.(warning(`Not taken as the right-hand side: ${passedOver}.`));
  if (!rhs) return system;
  const hasParts = isComplex(matrix) || rhs.some(({ im }) => im);
  return { ...system, ...(hasParts ? { complexRhs: rhs.map(asComplex) } : { rhs: realVectors(rhs) }) };
}
