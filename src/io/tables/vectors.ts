// What a table means to a caller who wants vectors: its columns, but for those that only say where the values go.
import { columnOf, type Dense, withColumns } from '../arrays/dense.js';
import type { Entries } from '../arrays/entries.js';
import { faultOn } from '../bytes/lines.js';
import { invalid, quoted } from '../faults.js';
import { areSame, distinct, type Labels, labelsFrom } from '../model/labels.js';
import { type Note, note, warning } from '../notes.js';
import { AXES, DIRECTION, INDEX, indexOfName, LOAD, NODE, PART } from './names.js';
import { countsFrom, type Table } from './table.js';
import { listedEntries, namedColumns } from './triplets.js';

export interface Wanted {
  length?: number;
  /** Those of the rows of the matrix that the vectors are for. */
  labels?: Labels;
}

const NAME_THEM =
  'Put a line of names above the columns, such as "index load", "node direction load" or "load1 load2".';

const isWhole = (column: Float64Array) => column.every(Number.isInteger);
const isDistinct = (column: Float64Array) => column.toSorted().every((value, i, sorted) => value !== sorted[i - 1]);
const ascends = (column: Float64Array) => column.every((value, i) => i === 0 || value >= column[i - 1]);
const others = ({ cols }: Dense, taken: number[]) => [...Array(cols).keys()].filter((k) => !taken.includes(k));
const noting = (dense: Dense, ...notes: Note[]): Dense => ({ ...dense, notes: [...(dense.notes ?? []), ...notes] });

/** The rows without a first that gives their number (FreeFEM, and many a script) or their range (hypre). */
function withoutSizeLine(dense: Dense, table: Table, length?: number): Dense {
  const { rows, cols, values } = dense;
  const { sizeLine } = table.form;
  if (sizeLine) {
    const [count, width = cols] = sizeLine.sizes;
    const taken = note(`Line ${sizeLine.number} is taken as the size.`);
    if (sizeLine.sizes.length <= 2 && count === rows && width === cols) return noting(dense, taken);
    if (![String(values.length), `${values.length},1`].includes(String(sizeLine.sizes))) throw table.sizeFault();
    return noting({ rows: count, cols: 1, values, notes: dense.notes }, taken);
  }
  const rest = { ...dense, rows: rows - 1, values: values.subarray(cols) };
  const isCount = cols === 1 && values[0] === length && length === rest.rows;
  const isRange =
    cols === 2 && rows > 2 && values[1] === values[0] + rows - 2 && countsFrom(columnOf(rest, 0)) === values[0];
  return isCount || (isRange && rows !== length && !table.form.ours)
    ? noting(rest, note(`${table.place(0)} is taken as the size.`))
    : dense;
}

/** The values at the nodes and directions of two columns. A label may only repeat in a list of all the matrix's rows. */
function labelledBy(dense: Dense, [node, direction]: number[], kept: number[], { place }: Table, all?: Labels): Dense {
  const own = labelsFrom(columnOf(dense, node), columnOf(dense, direction), place);
  return { ...withColumns(dense, kept), labels: all && areSame(own, all) ? all : distinct(own, place) };
}

/** One vector from a row for each node, whose columns fx, fy, fz, mx, my and mz are its directions. */
function byNode(dense: Dense, node: number, kept: number[], directions: number[], table: Table): Dense {
  const { values } = withColumns(dense, kept);
  const rowOf = (p: number) => Math.floor(p / kept.length);
  const nodes = values.map((_, p) => dense.values[rowOf(p) * dense.cols + node]);
  const place = (p: number) => table.place(rowOf(p));
  const labels = distinct(
    labelsFrom(
      nodes,
      values.map((_, p) => directions[p % kept.length]),
      place,
    ),
    place,
  );
  return { rows: values.length, cols: 1, values, labels, notes: dense.notes };
}

/** The columns `kept`, with their rows in the order of an index if it numbers them all. */
function indexedBy(dense: Dense, index: Float64Array, kept: number[], title: string): Dense {
  const rest = withColumns(dense, kept);
  const base = countsFrom(index.toSorted());
  if (base === undefined) {
    const message = `${title} is not a load. It does not number the rows 1 to ${dense.rows}, so they keep the file's order.`;
    return noting(rest, ascends(index) ? note(message) : warning(message));
  }
  const values = new Float64Array(rest.values.length);
  for (const [i, at] of index.entries())
    values.set(rest.values.subarray(i * rest.cols, (i + 1) * rest.cols), (at - base) * rest.cols);
  return noting({ ...rest, values }, note(`${title} numbers the rows, and is not a load.`));
}

/** The loads of a table whose names say that some columns are places: indices, nodes, directions, coordinates. */
function byNames(dense: Dense, table: Table, { length, labels }: Wanted): Dense | undefined {
  const { names = [] } = dense;
  const matching = (...kinds: RegExp[]) => [...names.keys()].filter((k) => kinds.some((kind) => kind.test(names[k])));
  const numbers = matching(INDEX, NODE, DIRECTION);
  const positions = matching(...AXES);
  const kept = others(dense, [
    ...numbers,
    ...(positions.length > 1 && others(dense, [...numbers, ...positions]).length > 0 ? positions : []),
  ]);
  if (kept.length === dense.cols) return undefined;
  const broken = numbers.find((k) => !isWhole(columnOf(dense, k)));
  if (broken !== undefined) throw invalid(`The column ${quoted(names[broken])} must hold whole numbers. ${NAME_THEM}`);
  if (kept.length === 0) throw invalid(`The file has no loads, only the numbers of ${names.map(quoted).join(', ')}.`);
  const [node, direction] = [NODE, DIRECTION].map((kind) => indexOfName(names, kind));
  if (node >= 0 && direction >= 0 && (labels || columnOf(dense, direction).every((d) => d <= 6))) {
    return labelledBy(dense, [node, direction], kept, table, labels);
  }
  const directions = kept.map((k) => ['fx', 'fy', 'fz', 'mx', 'my', 'mz'].indexOf(names[k]) + 1);
  if (node >= 0 && !directions.includes(0) && (labels || dense.rows * kept.length === length)) {
    return byNode(dense, node, kept, directions, table);
  }
  const index = numbers.find((k) => INDEX.test(names[k]) && names[k] !== '') ?? (node >= 0 ? node : numbers[0]);
  if (index === undefined) return noting(withColumns(dense, kept), note('The coordinates are not loads.'));
  return indexedBy(
    dense,
    columnOf(dense, index),
    kept,
    names[index] ? `The column ${quoted(names[index])}` : `Column ${index + 1}`,
  );
}

/** Whether the first two columns could be a node and a direction, or a row and a column. */
function arePairs(dense: Dense, { form: { spellings } }: Table): boolean {
  if (dense.cols < 3 || spellings[0] !== 'digits' || spellings[1] !== 'digits') return false;
  const [first, second] = [columnOf(dense, 0), columnOf(dense, 1)];
  return (
    second.every((d) => d >= 0 && d <= 6) &&
    first.some((id) => id !== 0) &&
    isDistinct(first.map((id, i) => 8 * id + second[i]))
  );
}

/** The loads of a table whose names say nothing, by the look of its columns. What stays in doubt is refused. */
function byLook(dense: Dense, table: Table): Dense {
  const { spellings, ours, names, separator } = table.form;
  // Between spaces, "load vector" may be a title.
  const isLoad = (name = '') => PART.test(name) || (LOAD.test(name) && (separator !== ' ' || /\d|^..?$/.test(name)));
  const suspects = [...spellings.keys()].filter((k) => !isLoad(names[k]));
  const standsOut = (k: number) => spellings[k] === 'digits' && spellings.some((spelling) => spelling !== 'digits');
  const pairs = arePairs(dense, table);
  const mayNumberRows = (k: number) => {
    const column = columnOf(dense, k);
    if (dense.rows < 3 || !isWhole(column) || column.some((id) => id < 0)) return false;
    if (k > 0) return standsOut(k) && column[0] > 0 && ascends(column) && isDistinct(column);
    return (
      (pairs || isDistinct(column)) && (standsOut(0) || ascends(column) || countsFrom(column.toSorted()) !== undefined)
    );
  };
  const isCounter = (k: number) =>
    (standsOut(k) || (k === 0 && spellings[0] === 'digits')) && countsFrom(columnOf(dense, k)) !== undefined;
  const counter = ours || pairs ? undefined : suspects.find(isCounter);
  const doubtful = suspects.find((k) => k !== counter && mayNumberRows(k));
  const loads =
    counter === undefined
      ? dense
      : indexedBy(dense, columnOf(dense, counter), others(dense, [counter]), `Column ${counter + 1}`);
  if (doubtful === undefined || loads.cols === 1) return loads;
  const doubt = `Column ${doubtful + 1} may be a load, or may hold indices or node numbers.`;
  if (ours) return noting(loads, warning(`${doubt} It is taken as a load. ${NAME_THEM}`));
  throw invalid(`${doubt} ${NAME_THEM}`);
}

/** A blank line in a single column is an empty cell, if just that many values are missing. */
function checkNoEmptyCell({ rows, cols }: Dense, { firstGap, place }: Table, length?: number): void {
  if (cols !== 1 || firstGap === undefined || length === undefined || rows >= length) return;
  throw faultOn(
    firstGap,
    `the cell is empty, and the file has ${rows} of the ${length} values from ${place(0).toLowerCase()} on. Write 0 in each empty cell.`,
  );
}

export async function tableAsVectors(table: Table, wanted: Wanted): Promise<Dense | Entries> {
  const { names, sizeLine, ours } = table.form;
  const listed =
    table.rows === 0
      ? [0, 1, 2]
      : namedColumns(
          names,
          [...names.keys()].filter((k) => names[k] !== ''),
        );
  if (listed) return listedEntries(table, listed, true);
  const dense = withoutSizeLine(await table.whole(sizeLine?.sizes[0] ?? wanted.length), table, wanted.length);
  checkNoEmptyCell(dense, table, wanted.length);
  const named = byNames(dense, table, wanted);
  if (named || dense.cols === 1) return named ?? dense;
  const pairs = names.length === 0 && arePairs(dense, table);
  if (pairs && wanted.labels && columnOf(dense, 1).every((d) => d > 0)) {
    return noting(
      labelledBy(dense, [0, 1], others(dense, [0, 1]), table, wanted.labels),
      note('Columns 1 and 2 are taken as node and direction.'),
    );
  }
  if (dense.rows === 1) return dense;
  const [index, second] = [columnOf(dense, 0), columnOf(dense, 1)];
  const base = pairs && !ours && dense.cols === 3 ? countsFrom(index.toSorted()) : undefined;
  if (second.every((j) => j === base)) return indexedBy(dense, index, [2], 'Column 2 is a column index. Column 1');
  return byLook(dense, table);
}
