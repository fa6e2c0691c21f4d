// The coordinates of a model's unknowns: a table with the columns x, y, z, direction and node, or an input deck.

import type { Coordinates } from '../../sparse/geometry.js';
import { columnOf, type Dense } from '../arrays/dense.js';
import { Entries } from '../arrays/entries.js';
import type { Source } from '../bytes/input.js';
import { invalid, quoted } from '../faults.js';
import { warning } from '../notes.js';
import type { VectorOptions } from '../options.js';
import { readColumns } from '../read.js';
import { AXES, DIRECTION, INDEX, NODE } from '../tables/names.js';
import { countsFrom } from '../tables/table.js';
import type { Include } from './deck.js';
import { type Labels, withDofs } from './labels.js';
import type { Deck } from './mesh.js';

const KINDS = { x: AXES[0], y: AXES[1], z: AXES[2], direction: DIRECTION, node: NODE };
type Columns = Partial<Record<keyof typeof KINDS, Float64Array>>;

const NAME_THEM = 'Put a line of names above the columns, such as x,y,z,direction.';

const isDirection = (value: number) => Number.isInteger(value) && value >= 1 && value <= 6;

function byNames(table: Dense, names: string[], { onNote }: VectorOptions): Columns {
  const columns: Columns = {};
  for (const [k, name] of names.entries()) {
    const kind = (Object.keys(KINDS) as (keyof Columns)[]).find((key) => KINDS[key].test(name));
    if (kind && columns[kind]) throw invalid(`Two columns give ${kind}; the second is ${quoted(name)}.`);
    if (kind) columns[kind] = columnOf(table, k);
    else if (!INDEX.test(name))
      onNote?.(warning(`The column ${quoted(name)} is none of x, y, z, direction and node, and was left out.`));
  }
  return columns;
}

/** Columns without names are x, y, z and direction in turn, unless they could as well be others. */
function byPosition(table: Dense, length?: number): Columns {
  const { rows, cols } = table;
  if (cols < 2 || cols > 4) throw invalid(`The file has ${cols} columns, but coordinates have 2 to 4. ${NAME_THEM}`);
  const [x, y, z, direction] = Array.from({ length: cols }, (_, k) => columnOf(table, k));
  const numbersNodes =
    cols > 2 && (countsFrom(x) !== undefined || x.every((id, i) => Number.isInteger(id) && id > (x[i - 1] ?? 0)));
  if (numbersNodes) throw invalid(`The first column may be x, or may number the nodes. ${NAME_THEM}`);
  if (cols === 3 && rows === length && z.every(isDirection))
    throw invalid(`The third column may be z, or the direction. ${NAME_THEM}`);
  return { x, y, z, direction };
}

/** The point of each labelled row, or −1 if its node is one that the program has added. */
function pointsOf(node: Float64Array, { x, y, z }: Coordinates, labels: Labels, deck?: Deck): Int32Array {
  const pointOf = new Map<number, number>();
  for (const [point, id] of node.entries()) {
    const earlier = pointOf.get(id) ?? point;
    if ([x, y, z].some((axis) => axis?.[point] !== axis?.[earlier])) throw invalid(`The node ${id} is in two places.`);
    pointOf.set(id, point);
  }
  // Abaqus numbers such nodes below 0, and CalculiX above those of the deck.
  const largest = deck?.expands ? node.reduce((a, b) => Math.max(a, b)) : Number.POSITIVE_INFINITY;
  return labels.node.map((id) => {
    const point = pointOf.get(id) ?? (id < 0 || (id > largest && !deck?.unread) ? -1 : undefined);
    if (point !== undefined) return point;
    throw invalid(`The matrix has rows for the node ${id}, which is not in the file. ${deck?.unread ?? ''}`.trimEnd());
  });
}

/** The coordinates of each labelled row. An internal one has no place of its own, and takes that of the row before. */
function byLabels(points: Int32Array, { x, y, z }: Coordinates, { direction }: Labels): Coordinates {
  let last = points.find((point) => point >= 0);
  if (last === undefined && points.length > 0) throw invalid("None of the matrix's nodes is in the file.");
  const places = points.map((point) => {
    if (point >= 0) last = point;
    return last ?? 0;
  });
  const picked = (axis: ArrayLike<number>) => Float64Array.from(places, (point) => axis[point]);
  const internal = Uint8Array.from(points, (point, row) => Number(point < 0 || !isDirection(direction[row])));
  const coordinates = { x: picked(x), y: picked(y), z: z && picked(z), direction };
  if (!internal.includes(1)) return coordinates;
  return { ...coordinates, direction: direction.map((d) => (isDirection(d) ? d : 1)), internal };
}

/** Where a model's unknowns are, and its mesh if the file is a deck. */
export interface Placement {
  coordinates: Coordinates;
  deck?: Deck;
}

export const TRANSFORMED = warning(
  'The deck has *TRANSFORM, which is not applied. CalculiX exports its matrices along the global axes, so give loads ' +
    'along those, not as in its *CLOAD lines. Abaqus exports them along the local axes, and its shapes are then drawn wrongly.',
);

/** Reads a row for each unknown, with its direction, or else one for each node. Nodes are matched to `labels`. */
export async function readPlacement(source: Source, options: VectorOptions, include?: Include): Promise<Placement> {
  const table = await readColumns(source, options, include);
  const { length, labels, onNote } = options;
  if (table instanceof Entries || table.imag) throw invalid(`The file holds a matrix, not coordinates. ${NAME_THEM}`);
  const { x, y, z, direction, node } = table.names?.length
    ? byNames(table, table.names, options)
    : byPosition(table, length);
  if (!x || !y) throw invalid(`There is no column ${x ? 'y' : 'x'} among ${table.names?.map(quoted).join(', ')}.`);
  const { deck } = table;
  if (deck?.transformed) onNote?.(TRANSFORMED);
  if (node && labels)
    return { deck, coordinates: byLabels(pointsOf(node, { x, y, z }, labels, deck), { x, y, z }, labels) };
  // Without labels, nothing shows for sure whether nodes are missing.
  if (deck?.unread) onNote?.(warning(deck.unread));
  if (node && !direction && length !== undefined && length % node.length !== 0) {
    const counts = `The file has ${node.length} nodes, but the matrix has ${length} rows`;
    throw invalid(`${counts} and no labels to match them by. Give its labels ${withDofs()}.`);
  }
  if (node?.some((id, i) => id < node[i - 1])) {
    onNote?.(warning("The nodes are not in order, and the matrix has no labels to match. They keep the file's order."));
  }
  const wrong = direction?.findIndex((value) => !isDirection(value)) ?? -1;
  if (wrong >= 0) throw invalid(`Row ${wrong + 1} has the direction ${direction?.[wrong]}, but directions are 1 to 6.`);
  return { deck, coordinates: { x, y, z, direction } };
}

export const readCoordinates = async (source: Source, options: VectorOptions = {}): Promise<Coordinates> =>
  (await readPlacement(source, options)).coordinates;
