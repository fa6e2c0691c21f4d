// Nastran's DMIG entries, from a punch file or a whole deck: a header for each matrix, and an entry for each column.
import { Entries } from '../arrays/entries.js';
import type { Item } from '../arrays/items.js';
import { faultOn, LineIndex, type Lines } from '../bytes/lines.js';
import { quoted, unsupported } from '../faults.js';
import { isLabel, Numbering } from '../model/labels.js';
import { NASTRAN_ADVICE } from './refusals.js';

/** The fields of an entry from its second on, over all its lines, and the line of each. */
interface Card {
  fields: string[];
  lines: number[];
}

const SQUARE = 1;
const SYMMETRIC = 6;
const NUMBERED_COLUMNS = 9;

/** A line's first field and its others: eight small ones, or four large ones after a name with a star. */
function fieldsOf(line: string): string[] {
  const free = line.includes(',');
  const text = free
    ? line
    : line.replace(/[^\t]*\t/g, (cell) => cell.slice(0, -1).padEnd(8 * Math.ceil(cell.length / 8)));
  const words = free ? text.split(',', 1000) : [];
  const first = (free ? words[0] : text.slice(0, 8)).trim();
  const [count, width] = first.includes('*') ? [4, 16] : [8, 8];
  // A free line may run on; if it does not, its tenth field is only a mark for the next line.
  const length =
    words.length > count + 2 || /^\s*[\d.-]/.test(words[count + 1] ?? '')
      ? Math.ceil((words.length - 1) / count) * count
      : count;
  const field = (k: number) => (free ? (words[k + 1] ?? '') : text.slice(8 + k * width, 8 + (k + 1) * width));
  return [first, ...Array.from({ length }, (_, k) => field(k).trim())];
}

async function* cardsOf(lines: Lines): AsyncGenerator<Card> {
  let card: Card | undefined;
  while (lines.loaded || (await lines.more())) {
    const text = lines.skip() ? lines.text().replace(/\$.*/, '').trimEnd().toUpperCase() : '';
    if (text === '') continue;
    const [first, ...fields] = fieldsOf(text);
    if (!/^([+*]|$)/.test(first)) {
      if (card) yield card;
      if (first.startsWith('ENDDATA')) return;
      const astray = /^DMIG\b/.test(first) || (card !== undefined && /^[-\d.]/.test(first));
      card = /^DMIG ?\*?$/.test(first) ? { fields: [], lines: [] } : undefined;
      if (!card && astray) throw lines.fault('the fields are neither in their columns nor between commas.');
    }
    card?.fields.push(...fields);
    card?.lines.push(...fields.map(() => lines.number));
  }
  if (card) yield card;
}

/** Field k as a number. Nastran may leave the E out of an exponent. A blank is `otherwise`, if that is given. */
function numberIn({ fields, lines }: Card, k: number, otherwise?: number): number {
  const text = fields[k] ?? '';
  const [, digits, exponent, bare] = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?$/.exec(text) ?? [];
  const value = text === '' ? otherwise : Number(`${digits}e${exponent ?? bare ?? 0}`);
  if (value !== undefined && Number.isFinite(value)) return value;
  throw faultOn(
    lines[Math.min(k, lines.length - 1)],
    text === '' ? 'a field of DMIG is empty.' : `${quoted(text)} is not a number.`,
  );
}

/** A point and its component, which is blank or 0 for a scalar point. */
function labelIn(card: Card, k: number): [node: number, direction: number] {
  const [node, direction] = [numberIn(card, k), numberIn(card, k + 1, 0)];
  if (isLabel(node, direction) && node > 0 && direction <= 6) return [node, direction];
  throw faultOn(card.lines[k], `there can be no point ${node}, component ${direction}.`);
}

class DmigMatrix {
  private readonly form: number;
  private readonly polar: boolean;
  private readonly width: number;
  private readonly rows = new Numbering();
  private readonly columns: Numbering;
  private readonly index = new LineIndex();
  private readonly list: Entries;

  constructor(header: Card) {
    const [form, type, polar, width] = [2, 3, 5, 7].map((k) => numberIn(header, k, 0));
    if (![SQUARE, 2, SYMMETRIC, NUMBERED_COLUMNS].includes(form) || ![1, 2, 3, 4].includes(type)) {
      throw faultOn(header.lines[0], `DMIG has the forms 1, 2, 6 and 9 and the types 1 to 4, not ${form} and ${type}.`);
    }
    this.form = form;
    this.polar = polar > 0;
    this.width = width;
    this.columns = form === SQUARE || form === SYMMETRIC ? this.rows : new Numbering();
    this.list = Entries.open(type > 2, (k) => this.index.place(k));
  }

  addColumn(card: Card): void {
    const { list } = this;
    const column = this.columns.of(...labelIn(card, 1));
    for (let k = 4; k < card.fields.length; k += 4) {
      if (card.fields.slice(k, k + 4).every((field) => field === '')) continue;
      const [a, b] = [numberIn(card, k + 2), numberIn(card, k + 3, 0)];
      if (b !== 0 && !list.layout.complex) throw faultOn(card.lines[k], 'a real matrix has an imaginary part.');
      const angle = (b * Math.PI) / 180;
      const [real, imag] = this.polar ? [a * Math.cos(angle), a * Math.sin(angle)] : [a, b];
      this.index.note(list.count, card.lines[k]);
      list.add(this.rows.of(...labelIn(card, k)), column, real, imag);
    }
  }

  finish(): Entries {
    const { labels, placeOf } = this.rows.sorted();
    const columns = this.columns.sorted();
    const { node } = columns.labels;
    const layout = { rows: labels.node.length, cols: node.length, labels };
    // In form 9 a column's point is its number, if all fit the header's count; otherwise they follow in order.
    if (this.form === NUMBERED_COLUMNS && node.every((id, k) => id <= this.width && id !== node[k - 1])) {
      return this.list.renumbered({ ...layout, cols: this.width }, placeOf, (j) => node[columns.placeOf(j)] - 1);
    }
    const symmetry = this.form === SYMMETRIC ? 'symmetric' : 'general';
    return this.list.renumbered({ ...layout, symmetry }, placeOf, columns.placeOf);
  }
}

export async function readDmig(lines: Lines): Promise<Item[]> {
  const matrices = new Map<string, DmigMatrix>();
  /** Columns that came before their header. */
  const waiting: Card[] = [];
  for await (const card of cardsOf(lines)) {
    const [name, point] = card.fields;
    const matrix = matrices.get(name);
    if (point === '0' && matrix) throw faultOn(card.lines[0], `the matrix ${quoted(name)} has a second header.`);
    if (point === '0') matrices.set(name, new DmigMatrix(card));
    else if (matrix) matrix.addColumn(card);
    else waiting.push(card);
  }
  for (const card of waiting) {
    const matrix = matrices.get(card.fields[0]);
    if (!matrix) throw faultOn(card.lines[0], `the matrix ${quoted(card.fields[0])} has no header.`);
    matrix.addColumn(card);
  }
  if (matrices.size === 0) throw unsupported(`This is a Nastran deck with no DMIG entry. ${NASTRAN_ADVICE}`);
  return [...matrices].map(([name, matrix]) => ({ name, data: matrix.finish() }));
}
