// The size of a complete factor, predicted in one pass over the pattern, before any ordering. Each figure below is
// near the truth on the kind of graph that it names, and too large on others, so the least is taken.
import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { nodeSizes } from './scattered.js';
import { blockWidth, longestSparseRow } from './vertices.js';

export interface FactorSize {
  /** The entries of L below its diagonal. */
  entries: number;
  /** Multiplications and additions, each counted. */
  flops: number;
}

/** Rows between looks at the clock. */
const SLICE = 4096;

/** What a search knows of a row. One that is left out, or lies no farther than the level at hand, is behind. */
const [BEHIND, UNSEEN, AHEAD] = [0, 1, 2];

/** A breadth-first search of one component after another, which leaves out the dense rows. */
class Search {
  readonly state: Uint8Array;
  /** The rows reached are `queue[0]` up to `queue[end]`, and those up to `done` have been expanded. */
  private readonly queue: Int32Array;
  end = 0;
  done = 0;
  /** The rows of the level at hand that touch the next. Inside a quadratic element, many do not. */
  separating = 0;
  private touches = false;

  constructor(private readonly A: CsrMatrix) {
    const longest = longestSparseRow(A);
    this.queue = new Int32Array(A.rows);
    this.state = new Uint8Array(A.rows);
    for (let i = 0; i < A.rows; i++) this.state[i] = A.rowPtr[i + 1] - A.rowPtr[i] <= longest ? UNSEEN : BEHIND;
  }

  reach(i: number): void {
    this.state[i] = AHEAD;
    this.queue[this.end++] = i;
  }

  beginLevel(): void {
    for (let k = this.done; k < this.end; k++) this.state[this.queue[k]] = BEHIND;
    this.separating = 0;
  }

  expand(to: number): void {
    const { queue, state } = this;
    const { rowPtr, colIdx } = this.A;
    for (; this.done < to; this.done++) {
      const i = queue[this.done];
      if (this.done === 0 || queue[this.done - 1] !== i - 1 || !resemblesRowBefore(this.A, i)) {
        let met = BEHIND;
        for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
          met |= state[colIdx[p]];
          if (state[colIdx[p]] === UNSEEN) this.reach(colIdx[p]);
        }
        this.touches = met !== BEHIND;
      }
      if (this.touches) this.separating++;
    }
  }
}

function resemblesRowBefore({ rowPtr, colIdx }: CsrMatrix, i: number): boolean {
  const start = rowPtr[i];
  const length = rowPtr[i + 1] - start;
  if (start - rowPtr[i - 1] !== length) return false;
  return colIdx[start] === colIdx[start - length] && colIdx[start + length - 1] === colIdx[start - 1];
}

/** The shortest row that is coupled to others, which is likely to be at a corner. */
function cornerOf({ rows, rowPtr }: CsrMatrix): number {
  let corner = 0;
  for (let i = 0, least = rows + 1; i < rows; i++) {
    const length = rowPtr[i + 1] - rowPtr[i];
    if (length > 1 && length < least) [corner, least] = [i, length];
  }
  return corner;
}

/**
 * On a regular mesh the levels of a search are good separators. A solid then takes some 0.4 of the flops of a band
 * that is as wide as they are, and a plate some 40 times the cube of their usual width.
 */
async function flopsByLevels(A: CsrMatrix, pacer: Pacer): Promise<number> {
  const search = new Search(A);
  const corner = cornerOf(A);
  let flops = 0;
  for (let k = 0; k < A.rows; k++) {
    const root = (corner + k) % A.rows;
    if (search.state[root] !== UNSEEN) continue;
    const first = search.end;
    let [squares, cubes] = [0, 0];
    for (search.reach(root); search.done < search.end; ) {
      const levelEnd = search.end;
      const rows = levelEnd - search.done;
      search.beginLevel();
      while (search.done < levelEnd) {
        search.expand(Math.min(levelEnd, search.done + SLICE - (search.done % SLICE)));
        if (search.done % SLICE === 0) await pacer.breathe();
      }
      // The last level separates nothing, and may be one clique.
      const width = search.separating || rows;
      squares += rows * width;
      cubes += rows * width * width;
    }
    flops += Math.min(0.4 * cubes, 40 * (squares / (search.end - first)) ** 3);
  }
  return flops;
}

/**
 * On a graded mesh the levels are far wider than the best separators, and the entries tell more. With
 * one unknown a node, the worst is a cube. Elements with several make parts between a plate, whose flops grow with the
 * power 1.5, and a cube, with 2: discs have half of this figure, and blocks twice.
 */
function flopsByEntries(A: CsrMatrix): number {
  const { all } = nodeSizes(A);
  const rowsOfNode = all < 1.5 ? (blockWidth(A, all) ?? all) : all;
  const couplings = Math.max(0, A.colIdx.length - A.rows);
  return rowsOfNode < 1.5 ? 0.13 * couplings ** 2 : (0.075 * couplings ** 1.75) / Math.sqrt(rowsOfNode);
}

/**
 * The flops are mostly within a factor of 3 of those after the better ordering. On a network with long links, such as
 * a power grid, they can be far too many, and on a random graph too few.
 */
export async function estimateFactor(A: CsrMatrix, pacer: Pacer): Promise<FactorSize> {
  const flops = Math.min(await flopsByLevels(A, pacer), flopsByEntries(A));
  // Columns of one length would have √(flops·n) entries. Real factors have from 0.4 to 0.8 of that.
  return { flops, entries: 0.6 * Math.sqrt(flops * A.rows) };
}
