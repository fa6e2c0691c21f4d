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
import type { Labels } from './labels.js';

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

/** The coordinates of each labelled row, from those of its node. */
function byLabels(node: Float64Array, { x, y, z }: Coordinates, labels: Labels, unread?: string): Coordinates {
  const rowOf = new Map<number, number>();
  for (const [row, id] of node.entries()) {
    const earlier = rowOf.get(id) ?? row;
    if ([x, y, z].some((axis) => axis?.[row] !== axis?.[earlier])) throw invalid(`The node ${id} is in two places.`);
    rowOf.set(id, earlier);
  }
  const rows = labels.node.map((id) => {
    const row = rowOf.get(id);
    if (row !== undefined) return row;
    throw invalid(`The matrix has rows for the node ${id}, which is not in the file. ${unread ?? ''}`.trimEnd());
  });
  const picked = (axis: ArrayLike<number>) => Float64Array.from(rows, (row) => axis[row]);
  return { x: picked(x), y: picked(y), z: z && picked(z), direction: labels.direction };
}

/** Reads a row for each unknown, with its direction, or else one for each node. Nodes are matched to `labels`. */
export async function readCoordinates(source: Source, options: VectorOptions = {}): Promise<Coordinates> {
  const table = await readColumns(source, options);
  const { length, labels, onNote } = options;
  if (table instanceof Entries || table.imag) throw invalid(`The file holds a matrix, not coordinates. ${NAME_THEM}`);
  const { x, y, z, direction, node } = table.names?.length
    ? byNames(table, table.names, options)
    : byPosition(table, length);
  if (!x || !y) throw invalid(`There is no column ${x ? 'y' : 'x'} among ${table.names?.map(quoted).join(', ')}.`);
  if (node && labels) return byLabels(node, { x, y, z }, labels, table.unread);
  // Without labels, nothing shows for sure whether nodes are missing.
  if (table.unread) onNote?.(warning(table.unread));
  if (node && !direction && length !== undefined && length % node.length !== 0) {
    const counts = `The file has ${node.length} nodes, but the matrix has ${length} rows`;
    throw invalid(`${counts} and no labels to match them by. Give its labels with --dofs job.dof.`);
  }
  if (node?.some((id, i) => id < node[i - 1])) {
    onNote?.(warning("The nodes are not in order, and the matrix has no labels to match. They keep the file's order."));
  }
  const wrong = direction?.findIndex((value) => !isDirection(value)) ?? -1;
  if (wrong >= 0) throw invalid(`Row ${wrong + 1} has the direction ${direction?.[wrong]}, but directions are 1 to 6.`);
  return { x, y, z, direction };
}
