// The pattern of G: which neighbours each row's block has.
import { grown } from '../../sparse/growing-rows.js';
import type { Pattern } from '../../sparse/pattern.js';
import { naturalOrder, positionsIn } from '../../sparse/permutation.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { Pacer } from '../../support/pacer.js';
import { weakRows } from '../weak-rows.js';

/** No path leads on through a row that is longer than this, or the search would be quadratic. */
const DENSE_ROW = 1024;

/** Row i lists the rows of its block in the order of elimination, with i last. That is G's pattern, but not sorted. */
export interface Blocks extends Pattern {
  /** The rows of the largest block. */
  largest: number;
}

/** Each row's turn: as in `order`, but the weak rows come last, when their neighbours have given them a pivot. */
function ranksOf(order: Int32Array, weak: Uint8Array): Int32Array {
  return positionsIn(order).map((position, i) => position + weak[i] * order.length);
}

/** Breadth-first searches through the rows that come before a given one, which is where an exact G has its entries. */
class EarlierNeighbours {
  private readonly rank: Int32Array;
  /** The sum over the shortest paths to a row of the product of their entries' sizes. */
  private readonly weight: Float64Array;
  /** The number of the level that last reached a row. Levels are numbered on from search to search. */
  private readonly reached: Float64Array;
  private levels = 0;

  constructor(
    private readonly system: StoredSystem,
    order: Int32Array,
  ) {
    this.rank = ranksOf(order, weakRows(system.unscaled, system.column));
    this.weight = new Float64Array(order.length);
    this.reached = new Float64Array(order.length);
  }

  /** `fill` times as many rows as i has earlier neighbours, up to `most`: the nearest, and of those the heaviest. */
  of(i: number, fill: number, most: number): number[] {
    const { weight, rank } = this;
    const first = this.levels + 1;
    weight[i] = 1;
    let level = this.beyond([i], rank[i], first);
    const wanted = level.length && Math.min(most, Math.ceil(fill * level.length));
    const found: number[] = [];
    while (level.length > 0) {
      const room = wanted - found.length;
      if (level.length > room) level.sort((a, b) => weight[b] - weight[a]).length = room;
      found.push(...level);
      // A weak row from afar would come without the neighbours that give it a pivot.
      level =
        found.length < wanted ? this.beyond(level.filter(this.isSparse), Math.min(rank[i], rank.length), first) : [];
    }
    return found.sort((a, b) => rank[a] - rank[b]);
  }

  private readonly isSparse = (j: number): boolean => {
    const { rowPtr } = this.system.unscaled;
    return rowPtr[j + 1] - rowPtr[j] <= DENSE_ROW;
  };

  /** The neighbours of `level` with a rank below `before`, but for those that a level from `first` on has reached. */
  private beyond(level: number[], before: number, first: number): number[] {
    const { weight, reached, rank } = this;
    const { unscaled, row, column } = this.system;
    const { rowPtr, colIdx, values } = unscaled;
    const number = ++this.levels;
    const next: number[] = [];
    for (const j of level) {
      for (let p = rowPtr[j]; p < rowPtr[j + 1]; p++) {
        const k = colIdx[p];
        if (rank[k] >= before) continue;
        if (reached[k] < first) {
          reached[k] = number;
          weight[k] = 0;
          next.push(k);
        }
        if (reached[k] === number) weight[k] += weight[j] * Math.abs(row[j] * values[p] * column[k]);
      }
    }
    return next;
  }
}

/** The blocks for a symmetric matrix. Its values only rank neighbours that are equally near, so any later ones will do. */
export async function chooseBlocks(
  system: StoredSystem,
  { fill, largest: limit, order }: { fill: number; largest: number; order?: Int32Array },
  pacer: Pacer,
): Promise<Blocks> {
  const n = system.unscaled.rows;
  const neighbours = new EarlierNeighbours(system, order ?? naturalOrder(n));
  const rowPtr = new Int32Array(n + 1);
  let colIdx = new Int32Array(n + limit);
  let largest = 1;
  for (let i = 0; i < n; i++) {
    const block = [...neighbours.of(i, fill, limit - 1), i];
    rowPtr[i + 1] = rowPtr[i] + block.length;
    if (rowPtr[i + 1] > colIdx.length) colIdx = grown(colIdx, 2 * colIdx.length);
    colIdx.set(block, rowPtr[i]);
    largest = Math.max(largest, block.length);
    if (i % 64 === 0 && pacer.due()) await pacer.pause();
  }
  return { rowPtr, colIdx: colIdx.slice(0, rowPtr[n]), largest };
}
