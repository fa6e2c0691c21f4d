// The mesh of an input deck of CalculiX or Abaqus. A line that starts with a star is a keyword, and data lines follow it.
import { type Dense, NumberList } from '../arrays/dense.js';
import { chunksOf, Input, type Reading, type Source } from '../bytes/input.js';
import { Lines, parseWords } from '../bytes/lines.js';
import { invalid, located, quoted } from '../faults.js';
import { split } from '../tables/cells.js';
import { type CellShape, hasNoInternalNodes, shapeOf } from './elements.js';
import type { Cells, Deck } from './mesh.js';
import { Supports } from './supports.js';

/** The content of the file that a deck names, if there is one. */
export type Include = (name: string) => Source | undefined;

type Parameters = Map<string, string>;

const NAMES = ['node', 'x', 'y', 'z'];
const MOST_NAMED = 3;
const DEEPEST = 20;
/** The keywords that make some nodes follow others. Each may also bring nodes of its own. */
const TIES = /^(TIE|EQUATION|MPC|RIGIDBODY|(DISTRIBUTING|KINEMATIC)?COUPLING|PRE-TENSIONSECTION|TRANSFORM)$/;

function keywordOf(text: string): [name: string, parameters: Parameters] {
  const [name, ...rest] = split(text.slice(1), ',').map((word) => word.split(/\s*=\s*(.*)/));
  const bare = (word = '') => word.replace(/\s/g, '').toUpperCase();
  return [bare(name?.[0]), new Map(rest.map(([key, value = '']) => [bare(key), value]))];
}

/** What to say of the lines that name files which could not be had. */
function notFollowed(includes: string[]): string | undefined {
  if (includes.length === 0) return undefined;
  const more = includes.length > MOST_NAMED ? ` and ${includes.length - MOST_NAMED} more` : '';
  const named = includes.slice(0, MOST_NAMED).map(quoted).join(', ');
  return `Included files are not read: ${named}${more}. If the nodes are there, name that file instead, or paste them in.`;
}

class DeckReader {
  private readonly nodes = new NumberList();
  private cols = 3;
  /** For each type, the number of each element and then those of its nodes. */
  private readonly elements = new Map<string, NumberList>();
  private readonly keywords = new Set<string>();
  private readonly supports = new Supports();
  /** Whether the step that gives the matrices has ended. */
  private exported = false;
  private readonly unread: string[] = [];
  /** Reads a data line of the last keyword, which may be in the file that includes this one. */
  private take?: (words: string[], lines: Lines) => void;

  constructor(
    private readonly reading: Reading,
    private readonly include?: Include,
  ) {}

  async read(lines: Lines, within: string[] = []): Promise<void> {
    while (lines.loaded || (await lines.more())) {
      const text = lines.text().trim();
      if (text === '' || text.startsWith('**')) continue;
      if (!text.startsWith('*')) {
        this.take?.(split(text, ',', lines.widest), lines);
        continue;
      }
      const [name, parameters] = keywordOf(text);
      if (name !== 'INCLUDE') this.begin(name, parameters, lines);
      const file = parameters.get('INPUT');
      if (file === undefined || !(name === 'INCLUDE' || this.take)) continue;
      if (within.includes(file) || within.length > DEEPEST) throw lines.fault(`${quoted(file)} includes itself.`);
      const source = this.include?.(file);
      if (source === undefined) this.unread.push(text);
      else await this.readIncluded(source, [...within, file]).catch((error) => Promise.reject(located(file, error)));
    }
  }

  private async readIncluded(source: Source, within: string[]): Promise<void> {
    const chunks = chunksOf(source, this.reading.pacer);
    try {
      await this.read(new Lines(await Input.open(chunks, this.reading)), within);
    } finally {
      await chunks.return();
    }
  }

  private begin(name: string, parameters: Parameters, lines: Lines): void {
    this.keywords.add(name);
    this.exported ||= name === 'ENDSTEP' && this.keywords.has('FREQUENCY');
    this.take = undefined;
    if (name === 'NODE') {
      if (/^[cs]/i.test(parameters.get('SYSTEM') ?? '')) throw lines.fault('only rectangular coordinates are read.');
      const set = this.supports.set(parameters.get('NSET'));
      this.take = (words, at) => set.push(this.addNode(words, at));
    } else if (name === 'ELEMENT') {
      const type = (parameters.get('TYPE') ?? '').toUpperCase();
      const list = this.elements.get(type) ?? new NumberList();
      this.elements.set(type, list);
      this.take = (words) => list.append(words.map(Number));
    } else if (name === 'NSET') {
      this.take = (words) => this.supports.extend(parameters.get('NSET'), words, parameters.has('GENERATE'));
    } else if (name === 'BOUNDARY' && !this.exported) {
      if (/^new$/i.test(parameters.get('OP') ?? '')) this.supports.release();
      this.take = (words) => this.supports.hold(words);
    }
  }

  /** A coordinate that is left out is 0, and a normal may follow the three. */
  private addNode(words: string[], lines: Lines): number {
    const given = words.slice(0, NAMES.length).map((word, k) => (k > 0 && word === '' ? '0' : word));
    const [id, x = 0, y = 0, z = 0] = parseWords(given, lines.number);
    if ((id | 0) !== id) throw lines.fault(`expected a node's number, but found ${quoted(words.join())}.`);
    this.nodes.append([id, x, y, z]);
    this.cols = Math.max(this.cols, given.length);
    return id;
  }

  finish(): Dense {
    const { cols, keywords, elements } = this;
    const all = this.nodes.values;
    const unread = notFollowed(this.unread);
    if (all.length === 0) throw invalid(`The deck has no *NODE lines with nodes. ${unread ?? ''}`.trimEnd());
    const node = Int32Array.from({ length: all.length / 4 }, (_, k) => all[4 * k]);
    const pointOf = new Map(Array.from(node, (id, k) => [id, k]));
    const blocks = [...elements].map(([type, list]) => ({ type, cells: cellsOf(shapeOf(type), list.values, pointOf) }));
    const tied = [...keywords].some((name) => TIES.test(name));
    const deck: Deck = {
      node,
      points: all.filter((_, p) => p % 4 > 0),
      cells: blocks.flatMap(({ cells }) => cells ?? []),
      held: this.supports.heldAt(node),
      tied,
      expands: tied || ![...elements.keys()].every(hasNoInternalNodes),
      transformed: keywords.has('TRANSFORM'),
      leftOut: blocks.flatMap(({ type, cells }) => (cells ? [] : type)),
      unread,
    };
    const values = all.filter((_, p) => p % 4 < cols);
    return { rows: node.length, cols, values, byRow: true, names: NAMES.slice(0, cols), deck };
  }
}

/** Nothing if the shape is not known, or the numbers do not make such elements of the deck's nodes. */
function cellsOf(shape: CellShape | undefined, numbers: Float64Array, pointOf: Map<number, number>): Cells | undefined {
  const size = shape?.order.length ?? 0;
  if (!shape || numbers.length % (size + 1) !== 0) return undefined;
  const points = Int32Array.from({ length: (numbers.length / (size + 1)) * size }, (_, p) => {
    return pointOf.get(numbers[Math.floor(p / size) * (size + 1) + 1 + shape.order[p % size]]) ?? -1;
  });
  return points.includes(-1) ? undefined : { shape, points };
}

/** A table of node, x, y and z, with the whole `deck`. z is absent if no node has one. */
export async function readDeck(lines: Lines, reading: Reading, include?: Include): Promise<Dense> {
  const reader = new DeckReader(reading, include);
  await reader.read(lines);
  return reader.finish();
}
