// The order in which a product visits a matrix's bands, and which of them threads may do at the same time.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';

const BANDS_BETWEEN_PAUSES = 4096;

export interface Bands {
  firstRows: Int32Array;
  heights: Int32Array;
}

export interface Layout extends Bands {
  /** Band k has the tiles from `tilePtr[k]` up to `tilePtr[k + 1]`. */
  tilePtr: Int32Array;
}

/** A part's first band, and its end. */
export type Range = [from: number, to: number];

/** A breadth-first search over the bands of a square matrix. */
class Search {
  readonly order: Int32Array;
  /** The most bands at one distance from a root. */
  widest = 0;
  private done = 0;
  private found = 0;
  private frontEnd = 0;
  private root = 0;
  /** For each row, its band, or −1 once that is found. */
  private readonly bandOf: Int32Array;

  constructor(
    private readonly A: CsrMatrix,
    private readonly starts: Int32Array,
  ) {
    this.order = new Int32Array(starts.length - 1);
    this.bandOf = new Int32Array(A.rows);
    for (let band = 0, i = 0; i < A.rows; i++) this.bandOf[i] = i === starts[band + 1] ? ++band : band;
  }

  /** Visits some more bands, and says whether any are left. */
  advance(): boolean {
    const { order, bandOf, starts } = this;
    const { rowPtr, colIdx } = this.A;
    for (const end = Math.min(order.length, this.done + BANDS_BETWEEN_PAUSES); this.done < end; this.done++) {
      for (; this.done === this.found; this.root++) if (bandOf[this.root] >= 0) this.add(bandOf[this.root]);
      if (this.done === this.frontEnd) {
        this.widest = Math.max(this.widest, this.found - this.done);
        this.frontEnd = this.found;
      }
      const i = starts[order[this.done]];
      for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++)
        if (bandOf[colIdx[p]] >= 0) this.add(bandOf[colIdx[p]]);
    }
    return this.done < order.length;
  }

  private add(band: number): void {
    this.order[this.found++] = band;
    for (let i = this.starts[band]; i < this.starts[band + 1]; i++) this.bandOf[i] = -1;
  }
}

/**
 * The bands in the order of a front that crosses the mesh. However the nodes are numbered, the rows of x and y that a
 * product in this order needs at one time are few, and stay in the cache.
 */
export async function sweep(A: CsrMatrix, starts: Int32Array, pacer: Pacer): Promise<Pick<Search, 'order' | 'widest'>> {
  const search = new Search(A, starts);
  while (search.advance()) await pacer.breathe();
  return search;
}

export function bandsOf(starts: Int32Array, order?: Int32Array): Bands {
  const firstRows = new Int32Array(starts.length - 1);
  const heights = new Int32Array(starts.length - 1);
  for (let k = 0; k < firstRows.length; k++) {
    const band = order ? order[k] : k;
    firstRows[k] = starts[band];
    heights[k] = starts[band + 1] - starts[band];
  }
  return { firstRows, heights };
}

/** Cuts the bands into parts with about as many tiles. */
export function rangesOf({ tilePtr }: Layout, parts: number): Range[] {
  const bands = tilePtr.length - 1;
  const ranges: Range[] = [];
  for (let part = 1, band = 0; part <= parts; part++) {
    const from = band;
    while (tilePtr[band] < (part * tilePtr[bands]) / parts) band++;
    ranges.push([from, part === parts ? bands : band]);
  }
  return ranges;
}

/** Sets `bit` for each row that the symmetric product of some bands adds to. Returns the bits that those rows had. */
function mark(marks: Uint8Array, bit: number, layout: Layout, columns: Int32Array, [from, to]: Range): number {
  const { firstRows, heights, tilePtr } = layout;
  let met = 0;
  const markRows = (first: number, count: number) => {
    for (let i = first; i < first + count; i++) {
      met |= marks[i];
      marks[i] |= bit;
    }
  };
  for (let band = from; band < to; band++) markRows(firstRows[band], heights[band]);
  for (let tile = tilePtr[from]; tile < tilePtr[to]; tile++) markRows(columns[tile], 3);
  return met;
}

/** Groups up to eight parts of a symmetric product into phases, within which no two add to the same row. */
export function phasesOf(rows: number, layout: Layout, columns: Int32Array, ranges: Range[]): Range[][] {
  const marks = new Uint8Array(rows);
  const phases: { bits: number; ranges: Range[] }[] = [];
  ranges.forEach((range, part) => {
    const met = mark(marks, 1 << part, layout, columns, range);
    const phase = phases.find(({ bits }) => (bits & met) === 0) ?? { bits: 0, ranges: [] };
    if (phase.ranges.push(range) === 1) phases.push(phase);
    phase.bits |= 1 << part;
  });
  return phases.map((phase) => phase.ranges);
}
