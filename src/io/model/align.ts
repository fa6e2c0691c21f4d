// Matrices from several files, on one set of unknowns.
import type { CsrMatrix } from '../../sparse/csr.js';
import { invalidMatrix } from '../../sparse/validate.js';
import { SolverError } from '../../support/error.js';
import { tooLarge } from '../faults.js';
import { type Note, note } from '../notes.js';
import type { MatrixFile } from '../read.js';
import { weightsOf } from './expanded.js';
import { type Labels, labelAt, rowsAmong, spread, unionOf } from './labels.js';

/** The rows that all the matrices and vectors share. */
export interface Unknowns {
  length: number;
  labels?: Labels;
}

/** A matrix, the file that it comes from, and its key if it is part of a model. */
export type Named = Pick<MatrixFile, 'matrix' | 'labels' | 'unsized'> & { source: string; name?: string };

type Listener = (note: Note) => void;

/** More than this, and the file's size line is surely wrong. */
const MAX_EMPTY_ROWS = 100_000;

const padded = (A: CsrMatrix, length: number) =>
  spread(A, Int32Array.from(Array(Math.max(A.rows, A.cols)).keys()), length);

/** A matrix on the common unknowns: by its labels, or as it is, or with the empty rows that a bare list leaves out. */
function fitted(
  { matrix, labels, unsized, source, name }: Named,
  unknowns: Unknowns,
  first: Named,
  onNote: Listener,
): CsrMatrix {
  const { rows, cols } = matrix;
  const { length } = unknowns;
  const tell = (message: string) => onNote(note(message));
  if (labels && labels === unknowns.labels) return matrix;
  if (labels && unknowns.labels && rows === cols) {
    if (rows < length) tell(`It has ${rows} of the ${length} nodes and directions, and is zero in the others.`);
    return spread(matrix, rowsAmong(labels, unknowns.labels), length);
  }
  const largest = Math.max(rows, cols);
  if (unsized && largest <= length && Math.min(rows, cols) < length && !unknowns.labels) {
    tell(`The entries reach only ${rows}×${cols}. The rest of ${length}×${length} is taken as zero.`);
    return padded(matrix, length);
  }
  if (rows !== length && name && !unknowns.labels) {
    const sizes = `${name} is ${rows}×${cols}, but ${first.name} is ${length}×${length}`;
    throw new SolverError('invalid-model', `${sizes}: the sizes must agree.`);
  }
  if (rows !== length) {
    const other = unknowns.labels
      ? `no labels to place them among the ${length} of the others`
      : `${first.source} has ${length}`;
    throw invalidMatrix(`${source} has ${rows} rows, but ${other}.`);
  }
  if (unknowns.labels && !labels) tell('It has no labels, so its rows are taken in the order of the labelled ones.');
  return matrix;
}

function checkOccupied(matrices: CsrMatrix[], source: string): void {
  const [{ rows }] = matrices;
  const occupied = new Uint8Array(rows);
  for (const { rowPtr } of matrices) for (let i = 0; i < rows; i++) if (rowPtr[i] < rowPtr[i + 1]) occupied[i] = 1;
  let empty = rows;
  for (let i = 0; i < rows; i++) empty -= occupied[i];
  if (empty <= MAX_EMPTY_ROWS) return;
  throw tooLarge(`${source}: the matrix has ${empty} empty rows of ${rows}; the limit is ${MAX_EMPTY_ROWS}.`);
}

/**
 * Gives the labels of the file `path` to the first matrix, and to each other of its size that has none. A cyclic model
 * has each row twice, for a real and then an imaginary part.
 */
export function labelWith(listed: Labels, path: string, files: Named[], onNote: Listener): void {
  const [{ matrix, source, labels: own }] = files;
  if (own)
    throw new SolverError('invalid-option', `${path} is for a matrix without labels, and ${source} has its own.`);
  const twice = (list: Int32Array) => Int32Array.from([...list, ...list]);
  const cyclic = matrix.rows > 0 && matrix.rows === 2 * listed.node.length;
  const labels = cyclic ? { node: twice(listed.node), direction: twice(listed.direction) } : listed;
  if (labels.node.length !== matrix.rows) {
    throw invalidMatrix(`${path} labels ${labels.node.length} rows, but ${source} has ${matrix.rows}.`);
  }
  if (cyclic) {
    const halves = `It labels half the rows of ${source}, which are taken as the real part of a sector with cyclic symmetry`;
    onNote(note(`${halves}. The imaginary part follows, and each mode comes twice.`));
  }
  for (const file of files) {
    const { rows, cols } = file.matrix;
    // A bare list, such as a damper's, numbers the same rows but may not reach the last.
    const isPart = file.unsized && !file.labels && Math.max(rows, cols) <= matrix.rows;
    if (isPart) file.matrix = padded(file.matrix, matrix.rows);
    if (file.matrix.rows === matrix.rows) file.labels ??= labels;
  }
}

/** Where labels repeat, a matrix with labels of its own can only be placed at those that do not. */
function checkPlaceable([{ labels: all, source }, ...others]: Named[]): void {
  const foreign = others.filter(({ labels }) => labels && labels !== all);
  const weights = all && foreign.length > 0 ? weightsOf(all) : undefined;
  for (const { labels, source: other } of foreign) {
    const odd = weights && all && labels ? rowsAmong(labels, all).findIndex((row) => weights[row] !== 1) : -1;
    if (odd < 0 || !labels) continue;
    throw invalidMatrix(
      `${other} has entries at ${labelAt(labels, odd)}, which is not one row of ${source}. Give it by rows instead.`,
    );
  }
}

/** The unknowns are all the labels that any file has, or else the rows of the first. */
export function align(
  files: Named[],
  listenerOf: (source: string) => Listener,
): { matrices: CsrMatrix[]; unknowns: Unknowns } {
  const [first] = files;
  checkPlaceable(files);
  const lists = files.flatMap(({ labels }) => labels ?? []);
  const labels = lists.length > 0 ? unionOf(lists) : undefined;
  const unknowns = { length: labels?.node.length ?? first.matrix.rows, labels };
  const matrices =
    files.length > 1 ? files.map((file) => fitted(file, unknowns, first, listenerOf(file.source))) : [first.matrix];
  checkOccupied(matrices, first.source);
  return { matrices, unknowns };
}
