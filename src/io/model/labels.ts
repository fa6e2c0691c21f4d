// Finite-element programs name a row by its node and direction, and leave out the rows in which a matrix is zero.

import { canonical } from '../../sparse/canonical.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { optionSetTo } from '../../support/wording.js';
import { invalid } from '../faults.js';

/** The node and the direction of each row. Directions 1 to 3 are displacements, and 4 to 6 rotations. */
export interface Labels {
  node: Int32Array;
  direction: Int32Array;
}

const DIRECTIONS = 2 ** 10;

export const isLabel = (node: number, direction: number) =>
  (node | 0) === node && direction >>> 0 === direction && direction < DIRECTIONS;

/** One number for a label, which sorts by node and then by direction. */
export const keyOf = (node: number, direction: number) => node * DIRECTIONS + direction;

export const keysOf = ({ node, direction }: Labels) => Float64Array.from(node, (id, k) => keyOf(id, direction[k]));

export const labelAt = ({ node, direction }: Labels, row: number) => `node ${node[row]}, direction ${direction[row]}`;

/** The labels of some keys, each once and in order. */
export function sortedLabels(keys: Iterable<number>): Labels {
  const sorted = Float64Array.from(new Set(keys)).sort();
  const node = Int32Array.from(sorted, (key) => Math.floor(key / DIRECTIONS));
  return { node, direction: Int32Array.from(sorted, (key, k) => key - keyOf(node[k], 0)) };
}

/** Numbers the labels of a list of entries as they come, and sorts them at its end. */
export class Numbering {
  private readonly numbers = new Map<number, number>();

  of(node: number, direction: number): number {
    const key = keyOf(node, direction);
    const known = this.numbers.get(key);
    if (known === undefined) this.numbers.set(key, this.numbers.size);
    return known ?? this.numbers.size - 1;
  }

  /** The labels in order, and the place among them of each number given out. */
  sorted(): { labels: Labels; placeOf: (number: number) => number } {
    const labels = sortedLabels(this.numbers.keys());
    const places = new Int32Array(this.numbers.size);
    for (const [place, node] of labels.node.entries()) places[this.of(node, labels.direction[place])] = place;
    return { labels, placeOf: (number) => places[number] };
  }
}

/** Labels from two columns of a file. */
export function labelsFrom(node: Float64Array, direction: Float64Array, place: (row: number) => string): Labels {
  const row = node.findIndex((id, k) => !isLabel(id, direction[k]));
  if (row >= 0) throw invalid(`${place(row)}: there can be no node ${node[row]}, direction ${direction[row]}.`);
  return { node: Int32Array.from(node), direction: Int32Array.from(direction) };
}

/** The same labels, if none of them comes twice. */
export function distinct(labels: Labels, place: (row: number) => string): Labels {
  const seen = new Map<number, number>();
  for (const [row, key] of keysOf(labels).entries()) {
    const earlier = seen.get(key);
    if (earlier !== undefined) {
      throw invalid(`${place(row)}: ${labelAt(labels, row)} is also on ${place(earlier).toLowerCase()}.`);
    }
    seen.set(key, row);
  }
  return labels;
}

export const areSame = (some: Labels, others: Labels) =>
  some.node.length === others.node.length &&
  some.node.every((id, k) => id === others.node[k] && some.direction[k] === others.direction[k]);

/** The row that each of `some` labels has among `all`, or −1. Of several rows with one label, it is the last. */
export function rowsAmong(some: Labels, all: Labels): Int32Array {
  const rows = new Map<number, number>();
  for (const [row, key] of keysOf(all).entries()) rows.set(key, row);
  return Int32Array.from(keysOf(some), (key) => rows.get(key) ?? -1);
}

/** The labels that are in any of the lists: the first list, if it has them all. */
export function unionOf([first, ...others]: Labels[]): Labels {
  if (others.every((labels) => labels === first || !rowsAmong(labels, first).includes(-1))) return first;
  return sortedLabels([first, ...others].flatMap((labels) => [...keysOf(labels)]));
}

/** The n×n matrix that has row and column k of A at `places[k]`, and zeros elsewhere. */
export function spread(A: CsrMatrix, places: Int32Array, n: number): CsrMatrix {
  if (A.rows === n && A.cols === n && places.every((place, k) => place === k)) return A;
  const rowPtr = new Int32Array(n + 1);
  for (let i = 0; i < A.rows; i++) rowPtr[places[i] + 1] = A.rowPtr[i + 1] - A.rowPtr[i];
  for (let i = 0; i < n; i++) rowPtr[i + 1] += rowPtr[i];
  const moved = <List extends Int32Array | Float64Array>(list: List) => {
    const result = list.slice() as List;
    for (let i = 0; i < A.rows; i++) result.set(list.subarray(A.rowPtr[i], A.rowPtr[i + 1]), rowPtr[places[i]]);
    return result;
  };
  const colIdx = moved(A.colIdx.map((column) => places[column]));
  return canonical({
    rows: n,
    cols: n,
    rowPtr,
    colIdx,
    values: moved(A.values),
    ...(A.imag && { imag: moved(A.imag) }),
  });
}

/** How a matrix gets labels, for advice. */
export const withDofs = () => `with ${optionSetTo('dofs', 'job.dof', 'the option labels')}`;
