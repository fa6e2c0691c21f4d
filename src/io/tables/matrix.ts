// What a table means to a caller who wants a matrix: a list of entries, or the matrix itself.

import { columnOf, type Dense, positionIn, withColumns } from '../arrays/dense.js';
import type { Entries } from '../arrays/entries.js';
import { invalid } from '../faults.js';
import { labelledEntries } from '../formats/abaqus.js';
import { note, warning } from '../notes.js';
import { COLUMN, INDEX, indexOfName, ROW } from './names.js';
import { countsFrom, type Table } from './table.js';
import { listedEntries, namedColumns } from './triplets.js';

/** Whether the first two columns hold mostly whole numbers: a few faults must not turn a list into a full matrix. */
export function looksIndexed(dense: Dense): boolean {
  if (dense.cols < 3) return false;
  let whole = 0;
  for (let i = 0; i < dense.rows; i++) {
    for (let j = 0; j < 2; j++) if (Number.isInteger(dense.values[positionIn(dense, i, j)])) whole++;
  }
  return whole > dense.rows;
}

/** The columns but for a first that only counts the rows, as its name and its values show. */
function withoutCounter({ held, form: { names }, cols }: Table): number[] {
  const columns = [...Array(cols).keys()];
  const named = cols > 1 && names.length > 0 && (INDEX.test(names[0]) || /^([ikn]|node)$/.test(names[0]));
  return named && !namedColumns(names) && countsFrom(columnOf(held, 0)) !== undefined ? columns.slice(1) : columns;
}

/** Whether the first two columns are distinct places that fill the diagonal of a matrix. */
function fillsDiagonal(dense: Dense): boolean {
  const [i, j] = [columnOf(dense, 0), columnOf(dense, 1)];
  const diagonal = new Set(i.filter((index, k) => index === j[k] && index >>> 0 === index));
  const places = new Set(Array.from(i, (index, k) => `${index},${j[k]}`));
  return places.size === dense.rows && [...i, ...j].every((index) => diagonal.has(index));
}

/** Refuses a square table that could be a list. One that we wrote ourselves is full. */
function doubtFull({ form, notes, cols }: Table, otherwise: string, advice: string): void {
  const doubt = `The file may be a full ${cols}×${cols} matrix, or ${otherwise}.`;
  if (!form.ours) throw invalid(`${doubt} The first needs a Matrix Market banner, and the second ${advice}.`);
  notes.push(warning(`${doubt} It is taken as the first.`));
}

/** Three rows of three numbers are a list only if they fill its diagonal, or if only the values have a fixed format. */
function checkNotFull(dense: Dense, valuesStandOut: boolean): void {
  const v = dense.values;
  const symmetric = v[1] === v[3] && v[2] === v[6] && v[5] === v[7];
  if (!symmetric && (fillsDiagonal(dense) || valuesStandOut)) return;
  throw invalid(
    'The file may be a full 3×3 matrix whose Matrix Market banner is missing. If it is a list of entries, put the ' +
      'line "row column value" above them.',
  );
}

/** Whether rows of five numbers are "node, direction, node, direction, value". Five such rows could also be full. */
function isLabelled(table: Table): boolean {
  const { held, form } = table;
  const [node, direction, otherNode, otherDirection] = [0, 1, 2, 3].map((k) => columnOf(held, k));
  const whole = [node, direction, otherNode, otherDirection].every((column) => column.every(Number.isInteger));
  if (!whole || [...direction, ...otherDirection].some((d) => d < 1 || d > 100)) return false;
  if (held.rows !== 5) return !form.ours || node.some((id, k) => id === otherNode[k]);
  if (node.filter((id, k) => id === otherNode[k] && direction[k] === otherDirection[k]).length < 2) return false;
  if (!form.ours && form.spellings[4] !== form.spellings[0]) return true;
  doubtFull(table, "five entries in Abaqus's node-and-direction form", 'a decimal point in each value');
  return false;
}

/** A square table under the line 0,1,2…, which is how pandas names columns that have no names. */
async function underNumbers(table: Table): Promise<Dense | undefined> {
  const { cols, form } = table;
  if (form.names.length > 0 || table.rows > cols + 1 || form.rows[0].text !== [...Array(cols).keys()].join())
    return undefined;
  const { rows, values, notes = [] } = await table.whole();
  if (rows !== cols + 1 || cols < 2) return undefined;
  const square = { rows: cols, cols, byRow: true, values: values.subarray(cols) };
  if (cols === 3 && form.rows.every(({ text }) => /^\d+,\d+,/.test(text))) {
    throw invalid(
      `${table.place(0)} may be an entry of a list, or may number the columns of a full 3×3 matrix. For a list, put the line ` +
        '"row,column,value" above it. For a full matrix, write it from pandas as floats, with astype(float).',
    );
  }
  return { ...square, notes: [...notes, note(`${table.place(0)} is taken as the numbers of the columns.`)] };
}

export async function tableAsMatrix(table: Table): Promise<Dense | Entries> {
  const { names, spellings, commented, ours, sizeLine } = table.form;
  if (table.rows === 0) return listedEntries(table, [0, 1, 2], true);
  const numbered = await underNumbers(table);
  if (numbered) return numbered;
  const columns = withoutCounter(table);
  const named = namedColumns(names, columns);
  if (named) return listedEntries(table, named, !commented);
  if (table.cols === 2 && [ROW, COLUMN].every((kind) => indexOfName(names, kind) >= 0)) {
    throw invalid('The entries have rows and columns, but no values.');
  }
  if (table.cols === 5 && !sizeLine && isLabelled(table)) return labelledEntries(table);
  const [i, j, value] = columns.map((k) => spellings[k]);
  const indexed = columns.length === 3 && i === 'digits' && j === 'digits';
  // A plain list goes straight to its entries, and is never held as a table.
  if (indexed && !ours && (table.rows > 3 || sizeLine)) return listedEntries(table, columns);
  const dense = withColumns(await table.whole(), columns);
  if (columns.length === 3 && looksIndexed(dense)) {
    if (dense.rows === 3) checkNotFull(dense, indexed && value === 'formatted');
    return listedEntries(table, columns);
  }
  if (sizeLine && ![[dense.rows], [dense.rows, dense.cols]].map(String).includes(String(sizeLine.sizes)))
    throw table.sizeFault();
  if (dense.rows === 4 && dense.cols === 4 && fillsDiagonal(dense)) {
    doubtFull(table, 'four entries that are complex or have decimal commas', 'a line of names, or decimal points');
  }
  if (dense.rows === dense.cols || !looksIndexed(dense)) return dense;
  throw invalid(
    `The rows have ${dense.cols} numbers, but a list of entries has three: row, column and value, with no decimal ` +
      'comma. Complex entries need the line "row,column,real,imag" above them.',
  );
}
