// Covers a rectangle with discs. A cell whose disc cannot be searched is cut in two. An eigenvalue belongs to the
// first disc that holds it, and each disc's rim is put in a gap of the spectrum, so none is counted twice or dropped.

import type { Judged } from './eigenpair.js';
import { type Disc, discOver, distance, halves, holds, reach, share, widestGap } from './region.js';
import type { Region, Spectrum } from './types.js';

/** A search goes this much further than its cell needs, to find a gap for the rim. */
const MARGIN = 1.01;
/** After so many shifts at which a solve failed, more will not help. */
const MAX_FAILURES = 4;

/** Every eigenpair in a disc, or why not. */
export type Outcome = Judged[] | { cause: string; solveFailed?: boolean };

export interface Covering extends Omit<Spectrum, 'omega' | 'counts'> {
  /** The cells that the region ended up in: a good start for the next speed. */
  cells: Region[];
}

/** Covers `region`, starting from the cells that make it up. `search` is also told what part is covered so far. */
export async function cover(
  region: Region,
  cells: Region[],
  maxShifts: number,
  search: (disc: Disc, fraction: number) => Promise<Outcome>,
): Promise<Covering> {
  const pending = [...cells];
  const done: Region[] = [];
  const discs: Disc[] = [];
  const found: Judged[] = [];
  const fraction = () => done.reduce((sum, cell) => sum + share(cell, region), 0);
  let [shifts, failures, cause] = [0, 0, ''];
  while (pending.length > 0) {
    const cell = pending[0];
    if (!discs.some((disc) => reach(disc, cell) < disc.radius)) {
      if (shifts === maxShifts || failures === MAX_FAILURES) break;
      shifts++;
      const least = discOver(cell);
      const outcome = await search({ ...least, radius: MARGIN * least.radius }, fraction());
      if (!Array.isArray(outcome)) {
        cause = outcome.cause;
        if (outcome.solveFailed) failures++;
        pending.push(...halves(cell));
        pending.shift();
        continue;
      }
      const distances = outcome.map(({ pair }) => distance(pair, least));
      discs.push({ ...least, radius: widestGap(least.radius, MARGIN * least.radius, distances) });
      const owner = ({ pair }: Judged) => discs.findIndex((disc) => distance(pair, disc) < disc.radius);
      found.push(...outcome.filter((one) => owner(one) === discs.length - 1 && holds(region, one.pair, one.error)));
    }
    done.push(...pending.splice(0, 1));
  }

  const covered = pending.length === 0;
  const advice = failures === MAX_FAILURES ? 'Try other solver options.' : 'Allow more shifts, or narrow the region.';
  const message = covered
    ? `The region is covered by ${discs.length} shift${discs.length === 1 ? '' : 's'}.`
    : `Eigenvalues may be missing: ${Number((100 * pending.reduce((sum, cell) => sum + share(cell, region), 0)).toPrecision(2))}% of the region is not covered after ${shifts} shift${shifts === 1 ? '' : 's'}. ${cause}${cause && ' '}${advice}`;
  const eigenvalues = found.map(({ pair }) => pair).sort((a, b) => a.im - b.im || a.re - b.re);
  return { eigenvalues, covered, uncovered: pending, message, shifts: discs, cells: [...done, ...pending] };
}
