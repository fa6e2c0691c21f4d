// Where L and the contribution blocks lie. Addresses count numbers through all the pages, each of which is a buffer.
import { STRIP } from './kernels.js';
import type { Front } from './tree.js';

/** The numbers in the first `columns` of a matrix in strips. A strip holds the rows from its first column down. */
export function numbersIn(columns: number, rows: number): number {
  const top = columns - (columns % STRIP);
  return top * (rows + (STRIP - top) / 2) + (columns - top) * (rows - top);
}

export const blockLength = ({ rest }: Front) => numbersIn(rest.length, rest.length);

/** Lays L out level by level, with each strip in one page. Returns where each level's part ends. */
function placeFactor(levels: readonly Front[][], pageLength: number): number[] {
  let at = 0;
  return levels.map((level) => {
    for (const { pivots, size, strips } of level) {
      for (let column = 0; column < pivots; column += STRIP) {
        const length = Math.min(STRIP, pivots - column) * (size - column);
        const room = pageLength - (at % pageLength);
        if (length > room) at += room;
        strips.push(at);
        at += length;
      }
    }
    return at;
  });
}

/**
 * Where each level's blocks begin. They are needed until the next level's part of L is made, and so can use the room of
 * the parts after that. Every other level lies as low as that allows, and the rest above their two neighbours.
 */
function stack(factorEnds: readonly number[], lengths: readonly number[], lowParity: number) {
  const lowest = (k: number) => factorEnds[Math.min(k + 1, factorEnds.length - 1)];
  const lowEnd = (k: number) => (k >= 0 && k < lengths.length ? lowest(k) + lengths[k] : 0);
  const starts = lengths.map((_, k) =>
    k % 2 === lowParity ? lowest(k) : Math.max(lowest(k), lowEnd(k - 1), lowEnd(k + 1)),
  );
  return { starts, end: starts.reduce((end, start, k) => Math.max(end, start + lengths[k]), 0) };
}

/** Gives each front its addresses. Returns how many numbers the pages must hold, and the most that a level passes on. */
export function placeFronts(levels: readonly Front[][], pageLength: number): { numbers: number; passed: number } {
  const factorEnds = placeFactor(levels, pageLength);
  const lengths = levels.map((level) => level.reduce((sum, front) => sum + blockLength(front), 0));
  const [{ starts, end }] = [0, 1].map((parity) => stack(factorEnds, lengths, parity)).sort((a, b) => a.end - b.end);
  let mostPassed = 0;
  for (const [k, level] of levels.entries()) {
    let [block, passed] = [starts[k], 0];
    for (const front of level) {
      front.block = block;
      front.passed = passed;
      block += blockLength(front);
      passed += front.rest.length;
    }
    mostPassed = Math.max(mostPassed, passed);
  }
  return { numbers: end, passed: mostPassed };
}
