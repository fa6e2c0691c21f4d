import type { Pacer } from './pacer.js';

/** Runs `work` on the ranges of `size` numbers that make up 0 to `count`, and pauses between them when that is due. */
export async function inSlices(
  count: number,
  pacer: Pacer,
  work: (from: number, to: number) => void,
  size = 2 ** 16,
): Promise<void> {
  for (let from = 0; from < count; from += size) {
    work(from, Math.min(from + size, count));
    if (pacer.due()) await pacer.pause();
  }
}

/** The items in runs of at most `size`. */
export const inBlocks = <Item>(items: readonly Item[], size: number): Item[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));
