import type { CsrMatrix } from '../../sparse/csr.js';
import { SolverError } from '../../support/error.js';
import { Pacer } from '../../support/pacer.js';
import { checkBorneOut, tooLarge } from '../faults.js';
import { weightsOf } from '../model/expanded.js';
import { keysOf, type Labels, labelAt, rowsAmong, sortedLabels, withDofs } from '../model/labels.js';
import { note } from '../notes.js';
import type { VectorOptions } from '../options.js';
import { assemble } from './assemble.js';
import type { Case } from './cases.js';
import { columnOf, type Dense } from './dense.js';
import { Entries } from './entries.js';

export const MAX_VECTORS = 100_000;

const invalidVector = (message: string) => new SolverError('invalid-vector', message);

function denseOf({ rows, cols, rowPtr, colIdx, values, imag }: CsrMatrix): Dense {
  const spread = (part: Float64Array) => {
    const full = new Float64Array(rows * cols);
    for (let i = 0; i < rows; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) full[colIdx[p] * rows + i] = part[p];
    return full;
  };
  return { rows, cols, values: spread(values), imag: imag && spread(imag) };
}

export function columnsOf(dense: Dense): Float64Array[] {
  if (dense.cols > MAX_VECTORS) throw tooLarge(`The file holds ${dense.cols} vectors; the limit is ${MAX_VECTORS}.`);
  return Array.from({ length: dense.cols }, (_, j) => {
    const column = columnOf(dense, j);
    for (let i = 0; i < dense.rows; i++) {
      if (Number.isFinite(column[i])) continue;
      const place = `Entry ${i + 1} of vector ${j + 1} (from 1)`;
      throw invalidVector(`${place} is ${column[i]}; entries must be finite.`);
    }
    return column;
  });
}

function checkLength({ rows, cols }: Dense | Entries, found: number, length?: number): void {
  if (length === undefined || found === length) return;
  const hint = cols === length ? ' Several vectors must be columns, not rows.' : '';
  throw invalidVector(`The file holds ${rows}×${cols} numbers, but vectors of length ${length} are needed.${hint}`);
}

async function fullArray(data: Dense | Entries, { length = 0, signal }: VectorOptions): Promise<Dense> {
  const { rows, cols } = data;
  if (data instanceof Entries) checkBorneOut(rows, cols, rows * cols, data.count + length);
  return data instanceof Entries ? denseOf(await assemble(data, new Pacer(signal))) : data;
}

/** The columns of an array, whose real and imaginary parts are each put in their `places`. */
function placed(dense: Dense, places: (columns: Float64Array[]) => Float64Array[]): Case[] {
  const ims = dense.imag?.some((part) => part !== 0) ? places(columnsOf({ ...dense, values: dense.imag })) : undefined;
  return places(columnsOf(dense)).map((re, k) => (ims ? { re, im: ims[k] } : { re }));
}

/** Columns whose rows have the labels `own`, on the rows that have `labels`. The rows of a shell's node share its value. */
function aligned(columns: Float64Array[], own: Labels, labels: Labels): Float64Array[] {
  if (own === labels) return columns;
  const weights = weightsOf(labels, 'force');
  const sources = rowsAmong(labels, own).map((k, row) => (weights?.[row] === 0 ? -1 : k));
  const placed = new Set(sources);
  checkBorneOut(labels.node.length, columns.length, labels.node.length * columns.length, labels.node.length);
  return columns.map((column) => {
    const lost = column.findIndex((value, k) => value !== 0 && !placed.has(k));
    if (lost < 0) return Float64Array.from(sources, (k, row) => (k < 0 ? 0 : column[k] * (weights?.[row] ?? 1)));
    const moment = own.direction[lost] > 3 && labels.direction.every((direction) => direction <= 3);
    const cause = moment
      ? 'It has no rotations, so give a moment as a pair of forces.'
      : 'It may be fixed, or tied to others.';
    throw invalidVector(`There is a value at ${labelAt(own, lost)}, but the matrix has no such row. ${cause}`);
  });
}

/** The columns of an array, by label or else each of `length` entries if that is given. A single row is one vector. */
export async function vectorsOf(data: Dense | Entries, options: VectorOptions): Promise<Case[]> {
  const { rows, cols, labels: own } = data;
  const { length, labels, onNote } = options;
  if (rows * cols === 0 && (cols === 0 || cols > MAX_VECTORS)) {
    throw invalidVector(`The array is ${rows}×${cols}, and holds no vector.`);
  }
  if (own && labels) return placed(await fullArray(data, options), (columns) => aligned(columns, own, labels));
  if (own && length !== undefined && rows !== length) {
    throw invalidVector(
      `The file has values at ${rows} of the nodes and directions, but the matrix has ${length} rows and no labels to ` +
        `place them by. Export it in node-and-direction form, or give its labels ${withDofs()}.`,
    );
  }
  const isRow = rows === 1 && length !== 1 && !own;
  checkLength(data, isRow ? cols : rows, length);
  if (own) onNote?.(note('The matrix has no labels, so its rows are taken to be in the order of node and direction.'));
  else if (labels) onNote?.(note("The values have no labels, so they are taken in the order of the matrix's rows."));
  const dense = await fullArray(data, options);
  const inOrder = (columns: Float64Array[]) => (own ? aligned(columns, own, sortedLabels(keysOf(own))) : columns);
  return placed(isRow ? { ...dense, rows: cols, cols: 1 } : dense, inOrder);
}
