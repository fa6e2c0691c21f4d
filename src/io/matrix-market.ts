// Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design" (1996).
import { type Dense, isEntry, NumberList } from './dense.js';
import { Entries, type Symmetry } from './entries.js';
import { checkSizes, invalid, quoted } from './faults.js';
import type { Input } from './input.js';
import { LineIndex, Lines, uncommented } from './lines.js';

interface Header {
  /** How many indices an entry has, and how many numbers its value. */
  indices: number;
  parts: number;
  symmetry: Symmetry;
  rows: number;
  cols: number;
  count: number;
}

/** Reads a loaded line into `lines.fields`, and returns the count: 0 for a comment. */
function readNumbers(lines: Lines): number {
  const count = lines.plainNumbers();
  if (count >= 0) return count;
  const text = uncommented(lines.text());
  return text === '' ? 0 : lines.parse(text.split(/\s+/));
}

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
  let found = 0;
  while (found === 0) {
    if (!lines.loaded && !(await lines.more())) throw invalid('The file ends before the line that gives its size.');
    found = readNumbers(lines);
  }
  const names = ['rows', ...(vector ? [] : ['columns']), ...(sparse ? ['entries'] : [])];
  if (found !== names.length) throw lines.fault(`expected the size (${names.join(', ')}), but found ${found} numbers.`);
  const rows = lines.fields[0];
  const cols = vector ? 1 : lines.fields[1];
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const full = symmetry === 'general' ? rows * cols : triangle;
  const count = sparse ? lines.fields[found - 1] : full;
  checkSizes(rows, cols, count);
  const parts = field === 'pattern' ? 0 : field === 'complex' ? 2 : 1;
  return { indices: sparse ? found - 1 : 0, parts, symmetry, rows, cols, count };
}

/** Gives the loaded lines' entries to `take`, up to the header's count, and returns how many the file has had. */
function readBlock(lines: Lines, header: Header, before: number, take: (at: number) => void): number {
  const width = header.indices + header.parts;
  // Several values on a line could be a matrix's row or its column, but for a vector it is all one.
  const flowing = header.indices === 0 && Math.min(header.rows, header.cols) === 1;
  let seen = before;
  while (lines.loaded) {
    const found = readNumbers(lines);
    if (found !== width && found !== 0 && !(flowing && found % width === 0)) {
      const cut = lines.unterminated ? ` The file may be cut off, after ${seen} of ${header.count} entries.` : '';
      throw lines.fault(`expected ${width} number${width > 1 ? 's' : ''}, but found ${found}.${cut}`);
    }
    for (let at = 0; at < found; at += width) if (seen++ < header.count) take(at);
  }
  return seen;
}

async function readBody(lines: Lines, header: Header, take: (at: number) => void): Promise<void> {
  let seen = 0;
  while (await lines.more()) seen = readBlock(lines, header, seen, take);
  if (seen === header.count) return;
  const cut = seen < header.count ? ' It may be cut off.' : '';
  throw invalid(`The header promises ${header.count} entries, but the file has ${seen}.${cut}`);
}

async function readCoordinates(lines: Lines, header: Header): Promise<Entries> {
  const { indices, parts, rows, cols, symmetry } = header;
  const index = new LineIndex();
  const entries = new Entries({ rows, cols, symmetry, complex: parts === 2, base: 1, place: (k) => index.place(k) });
  await readBody(lines, header, () => {
    const { fields } = lines;
    index.note(entries.count, lines.number);
    entries.add(
      fields[0],
      indices > 1 ? fields[1] : 1,
      parts > 0 ? fields[indices] : 1,
      parts > 1 ? fields[indices + 1] : 0,
    );
  });
  return entries;
}

async function readArray(lines: Lines, header: Header): Promise<Dense | Entries> {
  const { parts, rows, cols, symmetry } = header;
  const [real, imaginary] = [new NumberList(), new NumberList()];
  await readBody(lines, header, (at) => {
    real.push(lines.fields[at]);
    if (parts === 2) imaginary.push(lines.fields[at + 1]);
  });
  const { values } = real;
  const imag = parts === 2 ? imaginary.values : undefined;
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
export async function readMatrixMarket(input: Input, banner: RegExp): Promise<Dense | Entries> {
  const lines = new Lines(input);
  const header = await readHeader(lines, banner);
  return header.indices > 0 ? readCoordinates(lines, header) : readArray(lines, header);
}
