// Duff, Grimes and Lewis: the Harwell-Boeing format (1992) and its successor, Rutherford-Boeing (1997).
import type { Pacer } from '../../support/pacer.js';
import { type Dense, NumberList, splitParts } from '../arrays/dense.js';
import { type Entries, fromCompressed, type Layout, type Symmetry } from '../arrays/entries.js';
import type { Item } from '../arrays/items.js';
import { parseDecimal } from '../bytes/decimal.js';
import type { Lines } from '../bytes/lines.js';
import { checkSizes, invalid, quoted, unsupported } from '../faults.js';

/** A Fortran format such as (1P,4E20.12). */
interface Format {
  perLine: number;
  width: number;
  /** The columns that X skips at the start of a line, and after each field. */
  indent: number;
  gap: number;
  /** The digits taken to follow the point in a field that has none. */
  decimals: number;
  /** The power of ten by which a field without an exponent was multiplied. */
  scale: number;
}

const SYMMETRIES: Record<string, Symmetry> = { s: 'symmetric', h: 'hermitian', z: 'skew-symmetric' };

const FORMAT =
  /^\((?:(\d+)X,)?(\d*)(?:\((?:(\d+)X,)?)?(I|E[SN]?|[DFG])(\d+)(?:\.(\d+))?(?:E\d)?(?:,(\d+)X(?=\)\)))?\)?(?:,\d+X)?\)+$/;

function parseFormat(text: string | undefined, what: string): Format {
  if (text === undefined) throw invalid(`The header gives no Fortran format for the ${what}.`);
  const bare = text.replace(/\s/g, '').toUpperCase();
  const scale = /(-?\d+)P,?/.exec(bare);
  const match = FORMAT.exec(bare.replace(scale?.[0] ?? '', ''));
  const [, indent = 0, repeat, skip = 0, kind, width, decimals = 0, gap = 0] = match ?? [];
  const perLine = Number(repeat || 1);
  if (!(Number(width) > 0 && perLine > 0)) {
    throw invalid(`The Fortran format ${quoted(text)} of the ${what} is not of the form (16I5) or (1P,4E20.12).`);
  }
  const real = kind !== 'I';
  return {
    perLine,
    width: Number(width) + Number(skip),
    indent: Number(indent),
    gap: Number(gap),
    decimals: real ? Number(decimals) : 0,
    scale: real ? Number(scale?.[1] ?? 0) : 0,
  };
}

/** A field's value as Fortran reads it, or NaN. */
function fieldValue(field: string, { decimals, scale }: Format): number {
  const match = /^([+-]?[\d.]+)(?:[edq]([+ -]?\d+)|([+-]\d+))?$/i.exec(field.trim());
  if (!match) return Number.NaN;
  const exponent = Number(match[2] ?? match[3] ?? -scale) - (match[1].includes('.') ? 0 : decimals);
  return parseDecimal(`${match[1]}e${exponent}`);
}

/** The `count` numbers of a line. Fields may touch; and some writers, SciPy's among them, miss their declared width. */
function parseLine(lines: Lines, text: string, count: number, format: Format): number[] {
  const { width, indent, gap, decimals } = format;
  const startOf = (k: number) => indent + k * (width + gap);
  const filled = startOf(count) - gap;
  const words = text.trim().split(/\s+/);
  const length = text.trimEnd().length;
  if (lines.unterminated && length < filled && (decimals > 0 || words.length < count)) {
    throw lines.fault('the file is cut off in the middle of this line.');
  }
  if (words.length === count && words.every((word) => decimals === 0 || word.includes('.') || Number(word) === 0)) {
    const values = words.map((word) => fieldValue(word, format));
    if (values.every(Number.isFinite)) return values;
  }
  // Columns 73 to 80 of a card may hold a label, so a longer line is in order only if it has such a card's length.
  if (length !== filled && !(length > 72 && length <= 80 && filled <= 72)) {
    throw lines.fault(`expected ${count} numbers of ${width} characters each, but found ${quoted(text)}.`);
  }
  return Array.from({ length: count }, (_, k) => {
    const field = text.slice(startOf(k), startOf(k) + width);
    const value = fieldValue(field, format);
    if (!Number.isFinite(value)) throw lines.fault(`${quoted(field)} is not a finite number.`);
    return value;
  });
}

async function readSection(lines: Lines, count: number, formatText: string | undefined, what: string) {
  const list = new NumberList();
  if (count === 0) return list.values;
  const format = parseFormat(formatText, what);
  while (list.length < count) {
    if (!lines.loaded && !(await lines.more())) {
      throw invalid(`The header promises ${count} ${what}, but the file has ${list.length}. It may be cut off.`);
    }
    const width = Math.min(format.perLine, count - list.length);
    // A point and an exponent override the format's own; a last line without its end may be cut off.
    const most = lines.unterminated ? 0 : Math.floor((count - list.length) / width);
    const plain = lines.plainRows({ width, full: format.decimals > 0 || format.scale !== 0 }, most);
    list.append(plain);
    const text = plain.length > 0 ? '' : lines.text();
    if (text.trim() !== '') list.append(parseLine(lines, text, width, format));
  }
  return list.values;
}

async function readValues(lines: Lines, count: number, format: string | undefined, complex: boolean) {
  return splitParts(await readSection(lines, complex ? 2 * count : count, format, 'values'), complex);
}

/** Reads the pointers, indices and, unless there are only two formats, the values of compressed columns. */
async function readColumns(
  lines: Lines,
  layout: Layout,
  count: number,
  formats: string[],
  pacer: Pacer,
): Promise<Entries> {
  checkSizes(layout.rows, layout.cols, count);
  const pointers = await readSection(lines, layout.cols + 1, formats[0], 'column pointers');
  if (pointers[layout.cols] !== count + 1) {
    throw invalid(`The header promises ${count} entries, but the column pointers give ${pointers[layout.cols] - 1}.`);
  }
  const indices = await readSection(lines, count, formats[1], 'row indices');
  const values = formats.length > 2 ? await readValues(lines, count, formats[2], layout.complex) : {};
  return fromCompressed(layout, { pointers, indices, ...values }, pacer);
}

/** The right-hand sides that the header's fifth line announces: full (F), or stored like the matrix (M). */
async function readSides(
  lines: Lines,
  layout: Layout,
  line: string,
  formats: string[],
  pacer: Pacer,
): Promise<Dense | Entries> {
  const { rows, complex } = layout;
  const [cols, count] = (line.match(/\d+/g) ?? []).map(Number);
  if (/^m/i.test(line)) {
    return readColumns(lines, { rows, cols, complex, base: 1 }, count, [formats[0], formats[1], formats[3]], pacer);
  }
  checkSizes(rows, cols, rows * cols);
  return { rows, cols, ...(await readValues(lines, rows * cols, formats[3], complex)) };
}

async function headerLine(lines: Lines): Promise<string> {
  while (await lines.more()) {
    const text = lines.text().trim();
    if (text !== '') return text;
  }
  throw invalid('The file ends inside its Harwell-Boeing header.');
}

/** Reads the file in which the first line to match `typeLine` gives the type and the size. */
export async function readHarwellBoeing(lines: Lines, typeLine: RegExp, pacer: Pacer): Promise<Item[]> {
  let [cards, sizes] = ['', ''];
  while (!(typeLine.test(sizes) && /^[\d\s]+$/.test(cards))) [cards, sizes] = [sizes, await headerLine(lines)];
  const [[field, structure, storage], ...numbers] = sizes.toLowerCase().split(/\s+/);
  if (storage === 'e') {
    throw unsupported('This is an elemental (unassembled) matrix, which is not supported. Export it assembled.');
  }
  if (field === 'q') throw unsupported('The values of this matrix are in another file. Export it with its values.');
  const [rows, cols, count] = numbers.map(Number);
  const formats = (await headerLine(lines)).match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  const sides = Number(cards.split(/\s+/)[4]) > 0 ? await headerLine(lines) : undefined;
  const layout = { rows, cols, complex: field === 'c', symmetry: SYMMETRIES[structure], base: 1 };
  const ofMatrix = field === 'p' ? formats.slice(0, 2) : [formats[0] ?? '', formats[1], formats[2]];
  const data = await readColumns(lines, layout, count, ofMatrix, pacer);
  if (sides === undefined) return [{ name: '', data }];
  // A pattern leaves the place of the values' format blank.
  const ofSides = [...formats.slice(0, 2), '', formats[formats.length - 1]];
  return [
    { name: 'A', role: 'matrix', data },
    { name: 'b', role: 'rhs', data: await readSides(lines, layout, sides, ofSides, pacer) },
  ];
}
