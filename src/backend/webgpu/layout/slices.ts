// The layout of sparse rows on the device: sliced ELLPACK with rows sorted by length inside windows (SELL-C-σ,
// Kreutzer et al., 2014), in which a long row is shared by a team of threads. Its rows are nodes and its entries
// square tiles, of one entry unless the pattern has blocks.
//
// A slice is the work of one workgroup. A table of words, one buffer, holds four for each of its slices (`Slice` in
// slices.wgsl), then their fields, and then their bodies. Both are lines of `width` words, one word for each slot, so
// that neighbouring threads read neighbouring words. The fields are the slots' counts and a line for each label. A body
// has for each turn of the loop the columns, the values' high parts and their low parts. Where the host lays out the
// values, those of a row that are exact in f32 come last, and a turn with no others has no low parts; and if a slice's
// rows are one stencil, as inside a uniform grid, the lines of its body have one word for all slots, and its columns
// count from the row.
import type { Pacer } from '../../../support/pacer.js';

/** Nodes move only within a window, so that a slice still reads and writes nearby entries of the vectors. */
export const WINDOW = 1024;
export const HEADER_WORDS = 4;

/** What the layout takes for rows. */
export interface Nodes {
  readonly count: number;
  /** The rows and columns of a tile. */
  readonly tile: number;
  /** How many tiles each node has. */
  readonly lengths: Int32Array;
  /** Words that a kernel needs with each node. */
  readonly labels: readonly Int32Array[];
  /** How many of a node's tiles are given low parts. */
  inexactTiles(node: number): number;
  /** Whether a node is another one moved along the diagonal, and the kernel can use that. Nodes are then rows. */
  repeats(node: number, other: number): boolean;
}

export interface Slice {
  /** Its nodes are `order[first]` and the `nodes - 1` after it. */
  first: number;
  nodes: number;
  team: number;
  depth: number;
  lowTurns: number;
  endsStep: boolean;
  isStencil: boolean;
  /** The size of its body. */
  words: number;
  /** How much of that is low parts. */
  lowWords: number;
}

/** The slices from `first` up to `end`, with the trips that they take and their size. */
export interface Span {
  first: number;
  end: number;
  trips: number;
  bytes: number;
}

export interface Shape {
  slots: number;
  /** No thread takes more entries than this, unless a whole workgroup shares its row. */
  depth: number;
  /** The largest table. */
  maxBytes: number;
  /** Each step is to be one slice, and so has no more nodes than there are slots. */
  wholeSteps?: boolean;
}

/** The threads that share a node of so many tiles, where `nodes` of them must fit in a slice. */
export function teamFor(
  length: number,
  tile: number,
  { slots, depth }: Pick<Shape, 'slots' | 'depth'>,
  nodes = 1,
): number {
  let team = 1;
  while (2 * team * nodes <= slots && team * depth < length * tile) team *= 2;
  return team;
}

/** Whether a node is so much shorter than a slice's longest that it would be mostly padding. */
export const isFarShorter = (length: number, longest: number) => 2 * length + 16 < longest;

/** Lengths that differ by less than a tenth may share a class. Longer ones come first. */
const CLASSES = 256;
const classOf = (length: number) => CLASSES - 1 - (length < 64 ? length : 16 + Math.floor(8 * Math.log2(length)));

export class SliceLayout<Kind extends Nodes = Nodes> {
  readonly slices: Slice[] = [];
  readonly order: Int32Array;
  readonly tables: Span[] = [];
  /** The steps. One that lies in several tables has a span in each. */
  readonly steps: (Span & { step: number; table: number })[] = [];
  private readonly places = new Int32Array(CLASSES + 1);

  constructor(
    readonly nodes: Kind,
    private readonly shape: Shape,
  ) {
    this.order = new Int32Array(nodes.count);
  }

  /** Cuts the nodes into slices. Step s is the nodes from `stepPtr[s]` up to `stepPtr[s + 1]`, which may be reordered. */
  async plan(stepPtr: ArrayLike<number>, pacer: Pacer): Promise<void> {
    const { slices } = this;
    for (let step = 0; step + 1 < stepPtr.length; step++) {
      const first = slices.length;
      for (let start = stepPtr[step]; start < stepPtr[step + 1]; start += WINDOW) {
        const end = Math.min(start + WINDOW, stepPtr[step + 1]);
        this.sortWindow(start, end);
        for (let at = start; at < end; ) at += this.addSlice(at, end);
        if (pacer.due()) await pacer.pause();
      }
      for (let index = first; index < slices.length; index++) this.place(index, step);
      if (slices.length > first) slices[slices.length - 1].endsStep = true;
    }
  }

  private sortWindow(start: number, end: number): void {
    const { places, order } = this;
    const { lengths } = this.nodes;
    places.fill(0);
    for (let node = start; node < end; node++) places[classOf(lengths[node]) + 1]++;
    for (let k = 0; k < CLASSES; k++) places[k + 1] += places[k];
    for (let node = start; node < end; node++) order[start + places[classOf(lengths[node])]++] = node;
  }

  /** Makes a slice of the nodes from `order[first]` on, and returns how many it took. */
  private addSlice(first: number, end: number): number {
    const { order, nodes } = this;
    const { lengths, tile } = nodes;
    const { slots, wholeSteps } = this.shape;
    const area = tile * tile;
    let longest = lengths[order[first]];
    const team = teamFor(longest, tile, this.shape, wholeSteps ? end - first : 1);
    let at = first;
    for (
      const last = Math.min(end, first + slots / team);
      at < last && (wholeSteps || !isFarShorter(lengths[order[at]], longest));
      at++
    )
      longest = Math.max(longest, lengths[order[at]]);
    let isStencil = team === 1;
    for (let k = first + 1; isStencil && k < at; k++) isStencil = nodes.repeats(order[k], order[first]);
    isStencil &&= at > first + 1;
    let inexact = 0;
    for (let k = first; k < (isStencil ? first + 1 : at); k++)
      inexact = Math.max(inexact, nodes.inexactTiles(order[k]));
    const [depth, lowTurns] = [Math.ceil(longest / team), Math.ceil(inexact / team)];
    const width = (at - first) * team;
    const line = isStencil ? 1 : width;
    const lowWords = line * lowTurns * area;
    const words = line * depth * (1 + area) + lowWords;
    this.slices.push({ first, nodes: at - first, team, depth, lowTurns, endsStep: false, isStencil, words, lowWords });
    return at - first;
  }

  /** Adds a slice to the last table and step, or to new ones. */
  private place(index: number, step: number): void {
    const { tables, steps } = this;
    const { nodes, depth, team, words } = this.slices[index];
    const bytes = 4 * (HEADER_WORDS + nodes * team * (1 + this.nodes.labels.length) + words);
    // Reading the header and labels is worth a few trips, and a team's sum some more.
    const trips = this.nodes.tile * (this.nodes.tile * depth + (team > 1 ? 16 : 4));
    if (tables.length === 0 || tables[tables.length - 1].bytes + bytes > this.shape.maxBytes)
      tables.push({ first: index, end: index, trips: 0, bytes: 0 });
    const table = tables.length - 1;
    if (steps.at(-1)?.step !== step || steps.at(-1)?.table !== table)
      steps.push({ first: index, end: index, trips: 0, bytes: 0, step, table });
    for (const span of [tables[table], steps[steps.length - 1]]) {
      span.end++;
      span.trips += trips;
      span.bytes += bytes;
    }
  }
}
