// Lists of entries, "i j value", which say neither their size nor where their indices start.
import { MAX_DIMENSION } from '../../sparse/validate.js';
import { Entries } from '../arrays/entries.js';
import { checkSizes, invalid } from '../faults.js';
import { note } from '../notes.js';
import { COLUMN, indexOfName, ROW } from './names.js';
import type { Table } from './table.js';

interface Extent {
  rows: number;
  cols: number;
  /** Whether a size line says that the list is the whole matrix. */
  general?: boolean;
}

/** Among some columns, those of the row index, the column index and the value's parts, if their names tell them. */
export function namedColumns(names: string[], columns = [...names.keys()]): number[] | undefined {
  const own = columns.map((k) => names[k] ?? '');
  const [i, j] = [ROW, COLUMN].map((kind) => columns[indexOfName(own, kind)]);
  const parts = columns.filter((k) => k !== i && k !== j);
  const fits = parts.length === 1 || (parts.length === 2 && names[parts[1]]?.startsWith('im'));
  return i !== undefined && j !== undefined && fits ? [i, j, ...parts] : undefined;
}

function* listOf({ blocks }: Entries): Generator<[i: number, j: number, value: number]> {
  for (const { length, i, j, values } of blocks) for (let p = 0; p < length; p++) yield [i[p], j[p], values[p]];
}

/** Refuses a first or last entry that could as well give the size and the number of the others. */
function checkNoSizeLine(list: Entries, { rows, cols }: Extent): void {
  const { blocks, count } = list;
  const last = blocks[blocks.length - 1];
  for (const [k, block, p] of [
    [0, blocks[0], 0],
    [count - 1, last, last.length - 1],
  ] as const) {
    const promised = block.values[p];
    if (count < 2 || block.i[p] !== rows || block.j[p] !== cols || !Number.isInteger(promised) || promised <= 0)
      continue;
    let [corners, whole] = [0, true];
    for (const [i, j, value] of listOf(list)) {
      if (i === rows && j === cols) corners++;
      whole &&= Number.isInteger(value);
    }
    const [counts, repeated] = [promised === count - 1, corners > 1];
    if (k > 0 ? !(counts && repeated) : !(counts || repeated || (!whole && promised >= count))) continue;
    throw invalid(
      `${list.place(k)} looks like the size line of a Matrix Market file whose banner is missing. If it is one, ` +
        'remove it. If it is an entry, move it between two others.',
    );
  }
}

/** What a size line of another width than the entries means: n; n n; n nnz; or that of hypre or FreeFEM. */
function declaredExtent(sizes: number[], count: number): Extent | undefined {
  const [a, b, c, d] = sizes;
  if (sizes.length === 1 || (sizes.length === 2 && (b === a || b === count))) return { rows: a, cols: a };
  if (sizes.length === 4 && a <= 1 && c === a) return { rows: b + 1 - a, cols: d + 1 - a, general: true };
  if (sizes.length === 4 && c <= 1 && d === count) return { rows: a, cols: b, general: c === 0 };
  return sizes.length === 7 && c === count ? { rows: a, cols: b, general: d === 0 } : undefined;
}

/** Reads the rows of a table as entries, with the file's own indices. */
async function readList(table: Table, [i, j, real, imag]: number[]) {
  const complex = imag !== undefined;
  const list = Entries.open(complex, table.place);
  const width = table.cols;
  const seen = { rows: 0, cols: 0, rowZero: -1, columnZero: -1 };
  await table.stream((numbers) => {
    let { rows, cols } = seen;
    for (let p = 0; p < numbers.length; p += width) {
      const row = numbers[p + i];
      const column = numbers[p + j];
      if (row > rows) rows = row;
      if (column > cols) cols = column;
      if (rows >= MAX_DIMENSION || cols >= MAX_DIMENSION) checkSizes(Math.ceil(rows) + 1, Math.ceil(cols) + 1, 0);
      if (row === 0 && seen.rowZero < 0) seen.rowZero = list.count;
      if (column === 0 && seen.columnZero < 0) seen.columnZero = list.count;
      list.add(row, column, numbers[p + real], complex ? numbers[p + imag] : 0);
    }
    Object.assign(seen, { rows, cols });
  });
  return { list, ...seen };
}

/** The matrix whose entries a table lists in `columns`: row, column, value and perhaps its imaginary part. */
export async function listedEntries(table: Table, columns: number[], declared = false): Promise<Entries> {
  const { list, rowZero, columnZero, ...largest } = await readList(table, columns);
  const { sizeLine } = table.form;
  const notes = [...table.notes];
  const base = rowZero >= 0 && columnZero >= 0 ? 0 : 1;
  if (base === 0) notes.push(note('There are rows and columns numbered 0, so the indices are taken to start at 0.'));
  else if (rowZero >= 0 || columnZero >= 0) {
    const [name, other] = rowZero >= 0 ? ['row', 'column'] : ['column', 'row'];
    throw invalid(
      `${list.place(Math.max(rowZero, columnZero))}: the ${name} index is 0, but indices start at 1, as no ${other} ` +
        'index is 0. If they start at 0, add the entry "0 0 0".',
    );
  }
  const used = { rows: largest.rows + 1 - base, cols: largest.cols + 1 - base };
  if (!sizeLine) checkNoSizeLine(list, largest);
  const extent: Extent | undefined = sizeLine ? declaredExtent(sizeLine.sizes, list.count) : used;
  if (!extent || extent.rows < used.rows || extent.cols < used.cols) throw table.sizeFault();
  const { rows, cols, general = declared } = extent;
  if (sizeLine) notes.push(note(`Line ${sizeLine.number} is taken as the size, ${rows}×${cols}.`));
  return list.renumbered({ rows, cols, notes, unsized: !sizeLine, undeclared: !general }, (index) => index - base);
}
