// Nodes whose columns and values the host writes into the sliced layout.
import type { CsrMatrix } from '../../../sparse/csr.js';
import { type Scales, scaled } from '../../../sparse/scaling.js';
import type { Nodes } from './slices.js';
import type { Tiling } from './tiling.js';

/** How many values are looked at, to see whether it pays to tell those that are exact in f32 from the others. */
const SAMPLES = 256;

/** The entries of diag(row)·matrix·diag(column), which keep their low parts if `lowParts`. */
export interface Entries {
  matrix: CsrMatrix;
  scales?: Scales;
  lowParts: boolean;
}

/** As `scaled` but for the last bit, and as symmetric, without its branch that no processor can predict. */
function scaledFast(a: number, r: number, c: number): number {
  const both = r * c;
  const size = Math.abs(both);
  return size > 1e-300 && size < 1e300 ? a * both : scaled(a, r, c);
}

/** Where the words of one node go. Each of its lines is `team` words, and they lie `width` apart. */
export interface Place {
  words: Uint32Array;
  floats: Float32Array;
  /** The first word of its first turn. */
  start: number;
  width: number;
  team: number;
  lowTurns: number;
  /** Columns count from this one. */
  origin: number;
}

export interface HostNodes extends Nodes {
  /** Writes a node's turns, and returns the sum of its values' magnitudes in f32. */
  write(node: number, place: Place): number;
}

/** Each row is a node, and each entry a tile. */
export class Rows implements HostNodes {
  readonly tile = 1;
  readonly count: number;
  readonly lengths: Int32Array;
  /** How many of each row's values need a low part, as far as asked. Absent if all are treated alike. */
  private readonly inexact?: Int32Array;

  constructor(
    private readonly entries: Entries,
    readonly labels: readonly Int32Array[],
    /** Whether the labels are those by which product.wgsl knows the rows themselves. */
    private readonly mayRepeat = false,
  ) {
    const { rows, rowPtr } = entries.matrix;
    this.count = rows;
    this.lengths = new Int32Array(rows);
    for (let row = 0; row < rows; row++) this.lengths[row] = rowPtr[row + 1] - rowPtr[row];
    if (entries.lowParts && this.manyAreExact()) this.inexact = new Int32Array(rows);
  }

  inexactTiles(row: number): number {
    if (!this.inexact) return this.entries.lowParts ? this.lengths[row] : 0;
    this.inexact[row] = this.countInexact(row);
    return this.inexact[row];
  }

  repeats(row: number, other: number): boolean {
    if (!this.mayRepeat || this.lengths[row] !== this.lengths[other]) return false;
    const { matrix, scales } = this.entries;
    const { rowPtr, colIdx, values } = matrix;
    if (scales && scales.row[row] !== scales.row[other]) return false;
    for (let p = rowPtr[row], q = rowPtr[other], end = rowPtr[row + 1]; p < end; p++, q++) {
      if (values[p] !== values[q] || colIdx[p] - row !== colIdx[q] - other) return false;
      if (scales && scales.column[colIdx[p]] !== scales.column[colIdx[q]]) return false;
    }
    return true;
  }

  write(row: number, { words, floats, start, width, team, lowTurns, origin }: Place): number {
    const { matrix, scales } = this.entries;
    const { rowPtr, colIdx, values } = matrix;
    const shift = 31 - Math.clz32(team);
    const sorted = this.inexact !== undefined;
    let nextInexact = 0;
    let nextExact = this.inexact?.[row] ?? 0;
    let size = 0;
    for (let p = rowPtr[row], end = rowPtr[row + 1]; p < end; p++) {
      const value = scales ? scaledFast(values[p], scales.row[row], scales.column[colIdx[p]]) : values[p];
      const high = Math.fround(value);
      const place = sorted && high !== value ? nextInexact++ : nextExact++;
      const turn = place >> shift;
      const at = start + (place & (team - 1)) + (2 * turn + Math.min(turn, lowTurns)) * width;
      words[at] = colIdx[p] - origin;
      floats[at + width] = high;
      if (turn < lowTurns) floats[at + 2 * width] = value - high;
      size += Math.abs(high);
    }
    return size;
  }

  private countInexact(row: number): number {
    const { matrix, scales } = this.entries;
    const { rowPtr, colIdx, values } = matrix;
    let count = 0;
    for (let p = rowPtr[row], end = rowPtr[row + 1]; p < end; p++) {
      const value = scales ? scaledFast(values[p], scales.row[row], scales.column[colIdx[p]]) : values[p];
      if (Math.fround(value) !== value) count++;
    }
    return count;
  }

  private manyAreExact(): boolean {
    let [all, inexact] = [0, 0];
    for (let row = 0; row < this.count; row += Math.ceil(this.count / SAMPLES)) {
      all += this.lengths[row];
      inexact += this.countInexact(row);
    }
    return inexact <= 0.75 * all;
  }
}

/** The nodes of a tiling. What a tile does not fill is stored as zeros. */
export class Tiles implements HostNodes {
  readonly count: number;
  readonly tile: number;
  readonly lengths: Int32Array;
  readonly labels: readonly Int32Array[];
  private places = new Int32Array(0);

  constructor(
    private readonly entries: Entries,
    { tile, lengths, labels }: Tiling,
  ) {
    this.count = labels.length;
    this.tile = tile;
    this.lengths = lengths;
    this.labels = [labels];
  }

  inexactTiles(node: number): number {
    return this.entries.lowParts ? this.lengths[node] : 0;
  }

  repeats(): boolean {
    return false;
  }

  write(node: number, place: Place): number {
    const label = this.labels[0][node];
    const first = label >>> 2;
    this.placeTiles(first, place);
    let size = 0;
    for (let i = 0; i < (label & 3); i++) size += this.writeRow(first + i, place, i * this.tile * place.width);
    return size;
  }

  /** Writes the tiles' columns, and notes the word of each entry of a node's first row. */
  private placeTiles(row: number, { words, start, width, team }: Place): void {
    const { tile } = this;
    const { rowPtr, colIdx, cols } = this.entries.matrix;
    const [from, length] = [rowPtr[row], rowPtr[row + 1] - rowPtr[row]];
    if (this.places.length < length) this.places = new Int32Array(2 * length);
    const { places } = this;
    const turnWords = width * (1 + tile * tile * (this.entries.lowParts ? 2 : 1));
    const shift = 31 - Math.clz32(team);
    for (let k = 0, count = 0, column = -tile, left = 0, origin = 0; k < length; k++) {
      const j = colIdx[from + k];
      if (j < column || j >= column + tile) {
        column = j;
        left = Math.min(j, cols - tile);
        const at = start + (count & (team - 1)) + (count++ >> shift) * turnWords;
        words[at] = left;
        origin = at + width;
      }
      places[k] = origin + (j - left) * width;
    }
  }

  /** Writes a row's values `offset` words after those of its node's first. */
  private writeRow(row: number, { floats, width }: Place, offset: number): number {
    const { places, tile } = this;
    const { matrix, scales, lowParts } = this.entries;
    const { rowPtr, colIdx, values } = matrix;
    const [own, columns] = [scales ? scales.row[row] : 1, scales?.column];
    const toLow = tile * tile * width;
    let size = 0;
    for (let p = rowPtr[row], end = rowPtr[row + 1], k = 0; p < end; p++, k++) {
      const value = columns ? scaledFast(values[p], own, columns[colIdx[p]]) : values[p];
      const high = Math.fround(value);
      const to = places[k] + offset;
      floats[to] = high;
      if (lowParts) floats[to + toLow] = value - high;
      size += Math.abs(high);
    }
    return size;
  }
}
