// `--at`: the rows, or the nodes and directions, at which a command reports a vector.
import { InvalidArgumentError } from 'commander';
import { maxNorm } from '../dense/vector.js';
import type { Unknowns } from '../io/model/align.js';
import { weightsOf } from '../io/model/expanded.js';
import { invalidOption } from '../solver/options.js';

/** A row, counted from 1, with its label if the matrices have labels. A shell's node has several, and this is the first. */
export interface Place {
  row: number;
  node?: number;
  direction?: number;
}

export interface Probe {
  place: Place;
  valueIn(x: ArrayLike<number>): number;
}

export function parsePlaces(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => /^([1-9]\d*|-?\d+\.\d+)$/.test(name))) return [...earlier, ...names];
  throw new InvalidArgumentError('Rows are whole numbers, counted from 1, or NODE.DIRECTION, such as 12.3.');
}

export const nameOf = ({ row, node, direction }: Place) => (node === undefined ? `${row}` : `${node}.${direction}`);

/** The places that `at` names, or else that of the largest entry of `load`. */
export function probesAt(at: string[] | undefined, { length, labels }: Unknowns, load: Float64Array): Probe[] {
  const weights = labels && weightsOf(labels);
  const weightOf = (i: number) => weights?.[i] ?? 1;
  const placeAt = (i: number) => ({ row: i + 1, node: labels?.node[i], direction: labels?.direction[i] });
  const ofRow = (i: number): Probe => ({ place: placeAt(i), valueIn: (x) => x[i] });
  const probeOf = (name: string): Probe => {
    if (!name.includes('.')) {
      if (Number(name) <= length) return ofRow(Number(name) - 1);
      throw invalidOption(`--at names row ${name}, but the matrices have ${length} rows.`);
    }
    if (!labels) throw invalidOption(`--at ${name} names a node, but the rows have no labels. Give them with --dofs.`);
    const [node, direction] = name.split('.').map(Number);
    const rows = [...labels.node.keys()].filter(
      (i) => labels.node[i] === node && labels.direction[i] === direction && weightOf(i) !== 0,
    );
    if (rows.length === 0) {
      throw invalidOption(
        `--at names ${name}, but no row has that node and direction. It may be fixed, or tied to others.`,
      );
    }
    return { place: placeAt(rows[0]), valueIn: (x) => rows.reduce((sum, i) => sum + weightOf(i) * x[i], 0) };
  };
  if (at) return at.map(probeOf);
  const largest = load.map(Math.abs).indexOf(maxNorm(load));
  return [labels && weightOf(largest) !== 0 ? probeOf(nameOf(placeAt(largest))) : ofRow(largest)];
}
