// What the first lines of a table show of its form.

import { parseDecimal } from '../bytes/decimal.js';
import { faultOn, type Lines, uncommented } from '../bytes/lines.js';
import { invalid } from '../faults.js';
import { isHeading, isNumber, isText, separatorOf, split } from './cells.js';
import { asDirection, DIRECTION, isKnownName, normalised } from './names.js';

export interface Line {
  number: number;
  raw: string;
  /** Without its comment and its outer blanks. */
  text: string;
}

/** How the numbers of a column are written: as digits alone, with no needless digit, or by a fixed format. */
export type Spelling = 'digits' | 'shortest' | 'formatted';

export interface TableForm {
  /** The first rows. Those after them are still to be read. */
  rows: Line[];
  /** The last line above them. */
  heading?: Line;
  /** A first line of whole numbers that is not as wide as the rows. */
  sizeLine?: { number: number; sizes: number[] };
  separator: string;
  /** Whether a comma in a cell may be a decimal mark. */
  commas: boolean;
  /** The cells that hold text or nothing, with their names. */
  textCells: Map<number, string>;
  /** The cell that gives a direction by a word, or −1. */
  directionCell: number;
  /** Of the cells that hold numbers. There may be no names. */
  names: string[];
  spellings: Spelling[];
  /** Whether the names come from a comment. */
  commented: boolean;
  /** Whether the lines are exactly as `writeVectors` would write them. */
  ours: boolean;
}

const ROWS = 64;
/** The columns whose spelling is looked at. */
const SPELLED = 64;
const MOST_LINES = 1000;
const MOST_CHARACTERS = 2 ** 16;
const SPACED_THOUSANDS = /^-?[1-9]\d{0,2}([^\S\t]\d{3})+([.,]\d+)?$/;
const COMMA_NUMBER = /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i;

const isRow = ({ text }: Line, widest: number) => !isHeading(split(text, separatorOf(text), widest));

/** The lines above the first row, the first rows, and the last comment before them. */
async function readOpening(lines: Lines) {
  const [above, rows]: Line[][] = [[], []];
  let comment: Line | undefined;
  for (let size = 0; rows.length < ROWS && above.length < MOST_LINES && size < MOST_CHARACTERS; ) {
    if (!lines.skip(rows.length > 0 || lines.number > MOST_LINES)) {
      if (await lines.more()) continue;
      break;
    }
    const raw = lines.text();
    const line = { number: lines.number, raw, text: uncommented(raw) };
    if (/^[\s,;|"]*$/.test(line.text)) {
      if (rows.length === 0 && /^\s*[#%]/.test(raw)) comment = { ...line, text: raw.replace(/^[\s#%]+/, '').trim() };
    } else if (rows.length > 0 || isRow(line, lines.widest)) {
      rows.push(line);
      size += raw.length;
    } else above.push({ ...line, raw: raw.slice(0, MOST_CHARACTERS) });
  }
  if (rows.length > 0) return { above, rows, comment };
  // Rows that start with text look like titles. They follow the last line without a number.
  const cellsOf = ({ text }: Line) => split(text, separatorOf(text).trim() || (text.includes('\t') ? '\t' : ' '));
  const start = above.findLastIndex((line) => !cellsOf(line).some(isNumber)) + 1;
  const width = (line: Line) => cellsOf(line).length;
  const isTable =
    start > 0 && above.length > start + 1 && above.slice(start).every((row) => width(row) === width(above[start - 1]));
  return isTable ? { above: above.slice(0, start), rows: above.slice(start) } : { above, rows };
}

/** Between tabs, values that change their places from row to row show empty cells, as ",2" and "1," do in CSV. */
function checkTabs(rows: Line[]): void {
  const filled = rows.map(({ raw }) => raw.split('\t').map((cell) => Number(cell.trim() !== '')));
  const [first] = filled;
  const odd = filled.findIndex(
    (cells) =>
      cells.indexOf(1) !== first.indexOf(1) || (cells.length === first.length && cells.join() !== first.join()),
  );
  if (odd < 0) return;
  throw faultOn(
    rows[odd].number,
    `the values are in other columns than on line ${rows[0].number}, so cells between tabs are empty. Write 0 in each.`,
  );
}

/** Refuses rows that are all like "12 500", unless they start with 1, 2, 3… */
function checkSpaces(rows: Line[]): void {
  if (!rows.every(({ text }) => SPACED_THOUSANDS.test(text))) return;
  if (rows.length < 2 || rows.every(({ text }, k) => Number.parseInt(text, 10) === k + 1)) return;
  throw faultOn(rows[0].number, 'the space may separate thousands or two columns. Remove it, or add a line of names.');
}

/** The named cells without a number in any row. Between spaces, only full columns can be told apart. */
function textCellsOf(names: string[], columns: string[][], rows: Line[], separator: string): TableForm['textCells'] {
  const textCells = new Map<number, string>();
  for (const [k, name] of names.entries()) {
    const column = columns[k];
    const ragged = separator === ' ' && column.includes('') && column.some((word) => word !== '');
    if (ragged || !column.some(isText) || column.some(isNumber)) continue;
    const other = /^units?$/.test(name) ? column.findIndex((unit) => unit !== column[0]) : -1;
    if (other >= 0) throw faultOn(rows[other].number, 'the rows have different units. Give all in one.');
    textCells.set(k, name);
  }
  return textCells;
}

function dialectOf(rows: Line[], heading?: Line): Pick<TableForm, 'separator' | 'commas'> {
  const single = heading !== undefined && separatorOf(heading.text) === ' ' && !heading.text.includes('\t');
  const separator = separatorOf(rows[0].text);
  // Under one name, a row without a comma shows that the commas of the others do not separate columns.
  if (single && rows.every(({ text }) => COMMA_NUMBER.test(text)) && rows.some(({ text }) => !text.includes(','))) {
    return { separator: ' ', commas: true };
  }
  if (separator !== ' ') return { separator, commas: separator === ';' };
  if (rows.some(({ raw }) => raw.includes('\t'))) checkTabs(rows);
  const tabbed = rows.every(({ text }) => text.includes('\t'));
  // Tabs that match the names' are the separators, and a cell may hold spaces.
  const count = (text = '') => split(text, '\t').length;
  const named = tabbed && rows.every(({ text }) => count(text) <= count(heading?.text));
  return { separator: named ? '\t' : ' ', commas: tabbed };
}

/** The ways to read a line as names. Between tabs, a name may have spaces in it, and the first may be empty. */
function readingsOf({ text, raw }: Line, separator: string): string[][] {
  if (separator.trim() !== '' || !raw.includes('\t')) return [split(normalised(text), separator)];
  return [text, raw].map((line) => split(normalised(line), '\t'));
}

/** The names of `width` cells, and of any empty ones after them. A line of units may lie between names and rows. */
function namesOf(above: Line[], separator: string, width: number): string[] | undefined {
  const last = above.at(-1);
  if (!last) return undefined;
  const readings = readingsOf(last, separator);
  const names = readings.find(({ length }) => length === width);
  const [{ length: count }] = readings;
  if (separator === ',' && count === width - 1 && count > 1) {
    throw invalid(`Line ${last.number} names ${count} columns, but the rows have ${width}. Is there a decimal comma?`);
  }
  if (names?.[0] && names.some(isNumber)) throw invalid(`Line ${last.number} is neither all names nor all numbers.`);
  const known = above.slice(-2).flatMap((line) => readingsOf(line, separator).filter((way) => way.some(isKnownName)));
  const longer = /[,;|\t]/.test(last.text)
    ? readings.find((way) => way.length > width && way.some(isKnownName))
    : undefined;
  return known.findLast(({ length }) => length === width) ?? names ?? longer;
}

const isShortest = (word: string) => word === '-0' || String(parseDecimal(word)) === word;

/** Whether a line is spelled as `writeVectors` spells it: no needless digit, and a space only between two columns. */
function isOurs(raw: string, cells: string[]): boolean {
  return raw === cells.join(cells.length === 2 ? ', ' : ',') && cells.slice(0, SPELLED).every(isShortest);
}

function spellingOf(words: string[]): Spelling {
  if (words.every((word) => /^-?\d+$/.test(word))) return 'digits';
  return words.every(isShortest) ? 'shortest' : 'formatted';
}

function sizeLineOf([first, second]: Line[], widest: number): TableForm['sizeLine'] {
  const cells = ({ text }: Line) => split(text, separatorOf(second.text), widest);
  if (!second || !/^\d[\d\s,;]{0,200}$/.test(first.text)) return undefined;
  const sizes = first.text.match(/\d+/g)?.map(Number) ?? [];
  const numeric = cells(second).every(isNumber) && !/\d,\d/.test(first.text + second.text);
  return numeric && sizes.length !== cells(second).length ? { number: first.number, sizes } : undefined;
}

/** Reads the first lines of a table. */
export async function formOf(lines: Lines): Promise<TableForm> {
  const { above, rows: opening, comment } = await readOpening(lines);
  const heading = above.at(-1);
  const sizeLine = sizeLineOf(opening, lines.widest);
  const rows = opening.slice(sizeLine ? 1 : 0);
  const { separator, commas } = rows.length > 0 ? dialectOf(rows, heading) : { separator: ',', commas: false };
  const cells = rows.map(({ text }) => split(text, separator, lines.widest));
  const width = Math.max(0, ...cells.map(({ length }) => length));
  const given = rows.length > 0 ? namesOf(above, separator, width) : undefined;
  if (!given) checkSpaces(rows);
  const columns = Array.from({ length: given?.length ?? Math.min(width, SPELLED) }, (_, k) =>
    cells.map((row) => row[k] ?? ''),
  );
  const directionCell = columns.findIndex(
    (column, k) => (given ? DIRECTION.test(given[k]) : k > 0) && column.some((word) => asDirection(word) !== word),
  );
  if (directionCell >= 0) columns[directionCell] = columns[directionCell].map(asDirection);
  const noted =
    comment && readingsOf(comment, separator).find((line) => line.length === width && line.some(isKnownName));
  const textCells = textCellsOf(given ?? [], columns, rows, separator);
  const numeric = <Cell>(list: Cell[]) => list.filter((_, k) => !textCells.has(k));
  return {
    rows,
    heading,
    sizeLine,
    separator,
    commas,
    textCells,
    directionCell,
    names: numeric(given ?? noted ?? []),
    spellings: numeric(columns).slice(0, SPELLED).map(spellingOf),
    commented: !given,
    ours: rows.every(({ raw, number }, k) => number === k + 1 && isOurs(raw, cells[k])),
  };
}
