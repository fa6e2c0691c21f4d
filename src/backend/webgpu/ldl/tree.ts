// The analysis's fronts, in the levels in which a device takes them.
import type { Analysis } from '../../../direct/symbolic.js';
import type { Steps } from '../../../support/pacer.js';

/** What the device's factor needs of an analysis. */
export type Tree = Pick<Analysis, 'order' | 'frontEnds' | 'parents' | 'rest' | 'restEnds'>;

/** A thread sums an entry from so many children at most. */
export const MAX_CHILDREN = 4;

/** A front, whose rows go by their positions in the order of elimination. Its places are filled in as they are planned. */
export class Front {
  readonly size: number;
  /** Where each strip of its columns of L begins, and where its contribution block does. */
  readonly strips: number[] = [];
  block = 0;
  /** Where the numbers that it passes on in a solve begin, among its level's. */
  passed = 0;
  /** Its place in its level's table. */
  record = 0;

  constructor(
    readonly firstPivot: number,
    readonly pivots: number,
    /** The rows that it passes on, ascending. */
    readonly rest: Int32Array,
    readonly children: Front[],
  ) {
    this.size = pivots + rest.length;
  }
}

/** A front without pivots, which only adds its children up. */
function sumOf(children: Front[]): Front {
  const rows = new Set<number>();
  for (const { rest } of children) for (const row of rest) rows.add(row);
  return new Front(0, 0, Int32Array.from(rows).sort(), children);
}

/** At most `MAX_CHILDREN` fronts with the same sum. The smallest are added up first. */
function fewer(children: Front[]): Front[] {
  if (children.length <= MAX_CHILDREN) return children;
  const queue = children.sort((a, b) => a.rest.length - b.rest.length);
  let taken = 0;
  while (queue.length - taken > MAX_CHILDREN) {
    const count = Math.min(MAX_CHILDREN, queue.length - taken - MAX_CHILDREN + 1);
    queue.push(sumOf(queue.slice(taken, taken + count)));
    taken += count;
  }
  return queue.slice(taken);
}

function inPositions(rows: Int32Array, positions: Int32Array): Int32Array {
  const result = new Int32Array(rows.length);
  for (let q = 0; q < rows.length; q++) result[q] = positions[rows[q]];
  return result;
}

/**
 * The fronts by their distance from a root, the farthest first. So a contribution block is used on the level after its
 * own, and only two levels' blocks exist at a time.
 */
export function* levelsOf({ frontEnds, parents, rest, restEnds }: Tree, positions: Int32Array): Steps<Front[][]> {
  const rows = inPositions(rest, positions);
  // By parent, with the roots first.
  const waiting = Array.from({ length: parents.length + 1 }, (): Front[] => []);
  for (let f = 0; f < parents.length; f++) {
    const firstPivot = f > 0 ? frontEnds[f - 1] : 0;
    const own = rows.subarray(f > 0 ? restEnds[f - 1] : 0, restEnds[f]);
    waiting[parents[f] + 1].push(new Front(firstPivot, frontEnds[f] - firstPivot, own, fewer(waiting[f + 1])));
    if (f % 4096 === 0) yield;
  }
  const levels: Front[][] = [];
  for (let level = waiting[0]; level.length > 0; level = level.flatMap(({ children }) => children)) levels.push(level);
  return levels.reverse();
}
