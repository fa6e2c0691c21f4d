// Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design" (1996).

import { type Dense, isEntry, NumberList, splitParts } from '../arrays/dense.js';
import { Entries, type Symmetry } from '../arrays/entries.js';
import { LineIndex, type Lines, LONGEST_ROW, parseWords, uncommented } from '../bytes/lines.js';
import { checkSizes, invalid, quoted } from '../faults.js';
import { split, wordsOf } from '../tables/cells.js';

interface Header {
  /** How many indices an entry has, and how many numbers its value. */
  indices: number;
  parts: number;
  symmetry: Symmetry;
  rows: number;
  cols: number;
  count: number;
  /** Blanks; or what a spreadsheet put in their place, as the size line shows. */
  separator: string;
}

/** The numbers in the text of the line last read. */
const numbersIn = (text: string, separator: string, { number, widest }: Lines) =>
  parseWords(separator === ' ' ? wordsOf(text, /\s+/, widest) : split(text, separator, widest), number);

async function readBanner(lines: Lines, banner: RegExp) {
  let text = '';
  while (!banner.test(text) && (await lines.more())) {
    text = lines.text();
    if (/^\s*[+-]?\.?\d/.test(text)) throw lines.fault('there are numbers above the %%MatrixMarket banner.');
  }
  const words =
    text
      .toLowerCase()
      .replace(/^.*?market/, '')
      .match(/[\w-]+/g) ?? [];
  const word = <Word extends string>(k: number, ...choices: Word[]): Word => {
    const choice = choices.find((known) => known === words[k]);
    if (choice) return choice;
    throw lines.fault(`the banner has ${words[k] ? quoted(words[k]) : 'nothing'} in place of ${choices.join(' or ')}.`);
  };
  return {
    vector: word(0, 'matrix', 'vector') === 'vector',
    sparse: word(1, 'coordinate', 'array') === 'coordinate',
    field: word(2, 'real', 'double', 'integer', 'unsigned-integer', 'complex', 'pattern'),
    symmetry: word(3, 'general', 'symmetric', 'skew-symmetric', 'hermitian'),
  };
}

async function readHeader(lines: Lines, banner: RegExp): Promise<Header> {
  const { vector, sparse, field, symmetry } = await readBanner(lines, banner);
  if (!sparse && field === 'pattern') throw lines.fault('an array cannot be a pattern.');
  let text = '';
  while (!/[^,;]/.test(text)) {
    if (lines.skip()) text = uncommented(lines.text());
    else if (!(await lines.more())) throw invalid('The file ends before the line that gives its size.');
  }
  const separator = /[,;]/.exec(text)?.[0] ?? ' ';
  const sizes = numbersIn(text, separator, lines);
  if (!vector && !sparse && symmetry === 'general' && sizes.length === 1) sizes.push(1);
  const found = sizes.length;
  const names = ['rows', ...(vector ? [] : ['columns']), ...(sparse ? ['entries'] : [])];
  if (found !== names.length) throw lines.fault(`expected the size (${names.join(', ')}), but found ${found} numbers.`);
  const rows = sizes[0];
  const cols = vector ? 1 : sizes[1];
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const full = symmetry === 'general' ? rows * cols : triangle;
  const count = sparse ? sizes[found - 1] : full;
  checkSizes(rows, cols, count);
  const parts = field === 'pattern' ? 0 : field === 'complex' ? 2 : 1;
  return { indices: sparse ? found - 1 : 0, parts, symmetry, rows, cols, count, separator };
}

/** Receives the numbers of some entries, the last of which is on the line last read. */
type Take = (numbers: Float64Array) => void;

/** Several values on a line could be a matrix's row or its column, but for a vector it is all one. */
const isFlowing = ({ indices, rows, cols }: Header) => indices === 0 && Math.min(rows, cols) === 1;

/** The numbers of the entries on a loaded line that is not plain. */
function readEntries(lines: Lines, header: Header, seen: number): Float64Array {
  const width = header.indices + header.parts;
  const numbers = numbersIn(uncommented(lines.text()), header.separator, lines);
  const found = numbers.length;
  if (found === width || found === 0 || (isFlowing(header) && found % width === 0)) return Float64Array.from(numbers);
  const cut = lines.unterminated ? ` The file may be cut off, after ${seen} of ${header.count} entries.` : '';
  throw lines.fault(`expected ${width} number${width > 1 ? 's' : ''}, but found ${found}.${cut}`);
}

/** Gives the entries to `take`. Those past the header's count are only counted, for the message. */
async function readBody(lines: Lines, header: Header, take: Take): Promise<void> {
  const width = header.indices + header.parts;
  let seen = 0;
  if (isFlowing(header)) lines.widest = Math.max(lines.widest, Math.min(width * header.count, LONGEST_ROW));
  while (lines.loaded || (await lines.more())) {
    if (!lines.skip()) continue;
    const plain = lines.plainRows({ width, separator: header.separator });
    const numbers = plain.length > 0 ? plain : readEntries(lines, header, seen);
    seen += numbers.length / width;
    if (numbers.length > 0 && seen <= header.count) take(numbers);
  }
  if (seen === header.count) return;
  const cut = seen < header.count ? ' It may be cut off.' : '';
  throw invalid(`The header promises ${header.count} entries, but the file has ${seen}.${cut}`);
}

async function readList(lines: Lines, header: Header): Promise<Entries> {
  const { indices, parts, rows, cols, symmetry } = header;
  const index = new LineIndex();
  const entries = new Entries({ rows, cols, symmetry, complex: parts === 2, base: 1, place: (k) => index.place(k) });
  await readBody(lines, header, (numbers) => {
    index.note(entries.count, lines.number - numbers.length / (indices + parts) + 1);
    for (let at = 0; at < numbers.length; at += indices + parts) {
      const column = indices > 1 ? numbers[at + 1] : 1;
      entries.add(
        numbers[at],
        column,
        parts > 0 ? numbers[at + indices] : 1,
        parts > 1 ? numbers[at + indices + 1] : 0,
      );
    }
  });
  return entries;
}

async function readArray(lines: Lines, header: Header): Promise<Dense | Entries> {
  const { parts, rows, cols, symmetry } = header;
  const list = new NumberList();
  await readBody(lines, header, (numbers) => list.append(numbers));
  const { values, imag } = splitParts(list.values, parts === 2);
  if (symmetry === 'general') return { rows, cols, values, imag };
  const entries = new Entries({ rows, cols, symmetry, complex: parts === 2 });
  for (let j = 0, p = 0; j < cols; j++) {
    for (let i = symmetry === 'skew-symmetric' ? j + 1 : j; i < rows; i++, p++) {
      if (isEntry(values[p], imag?.[p])) entries.add(i, j, values[p], imag?.[p]);
    }
  }
  return entries;
}

/** Reads the file whose first line to match `banner` is its banner. */
export async function readMatrixMarket(lines: Lines, banner: RegExp): Promise<Dense | Entries> {
  const header = await readHeader(lines, banner);
  return header.indices > 0 ? readList(lines, header) : readArray(lines, header);
}
