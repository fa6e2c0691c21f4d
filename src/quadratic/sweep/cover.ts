// Covers a rectangle with discs. A cell whose disc cannot be searched is narrowed, or cut in two. An eigenvalue belongs
// to the first disc that holds it, and each disc's rim is put in a gap of the spectrum, so none is counted twice or
// dropped.

import { option } from '../../support/wording.js';
import type { Judged } from '../eigenpair.js';
import type { Region, Spectrum } from '../types.js';
import { type Disc, discOver, distance, gap, halves, reach, share, widestGap } from './region.js';

/** A search goes this much further than its cell needs, to find a gap for the rim. */
const MARGIN = 1.01;
/** After so many shifts at which a solve failed, more will not help. */
const MAX_FAILURES = 4;

interface Failure {
  cause: string;
  solveFailed?: boolean;
  /** What to do instead, where no further search would help. */
  remedy?: string;
  /** The part of the cell that may hold eigenvalues, where that was found to be small. */
  rest?: Region[];
}

/** Every eigenpair in a disc, or why not. */
export type Outcome = Judged[] | Failure;

/** Searches the disc over a cell. It is also told what part of the region is covered so far. */
export type Search = (disc: Disc, cell: Region, fraction: number) => Promise<Outcome>;

const counted = (shifts: number) => `${shifts} shift${shifts === 1 ? '' : 's'}`;

class Covering {
  readonly discs: Spectrum['shifts'] = [];
  readonly found: Judged[] = [];
  /** Cells that make up the whole region. A narrowed one stays whole, since at another speed it may not be empty. */
  readonly cells: Region[];
  readonly pending: Region[];
  shifts = 0;
  private failures = 0;
  /** Once this is set, the covering is over. */
  remedy?: string;
  private cause?: string;

  constructor(
    private readonly region: Region,
    cells: Region[],
  ) {
    [this.cells, this.pending] = [[...cells], [...cells]];
  }

  get uncoveredShare(): number {
    return this.pending.reduce((sum, cell) => sum + share(cell, this.region), 0);
  }

  get message(): string {
    if (this.pending.length === 0) return `The region is covered after ${counted(this.shifts)}.`;
    const percent = Number((100 * this.uncoveredShare).toPrecision(2));
    return [
      `Eigenvalues may be missing: ${percent}% of the region is not covered after ${counted(this.shifts)}.`,
      ...(this.cause ? [this.cause] : []),
      this.remedy ?? `${option('maxShifts', 'Allow more shifts', { offered: 'Raise %' })}, or narrow the region.`,
    ].join(' ');
  }

  /** Takes the eigenpairs of a search about `least`, but those that an earlier disc owns. */
  accept(least: Disc, pairs: Judged[]): void {
    const distances = pairs.map(({ pair }) => distance(pair, least));
    const disc = { ...least, radius: widestGap(least.radius, MARGIN * least.radius, distances) };
    this.discs.push(disc);
    const owner = ({ pair }: Judged) => this.discs.find((some) => distance(pair, some) < some.radius);
    this.found.push(...pairs.filter((one) => owner(one) === disc && gap(one.pair, this.region) <= one.error));
  }

  divide(cell: Region, { cause, solveFailed, remedy, rest }: Failure): void {
    this.cause = cause;
    if (solveFailed) this.failures++;
    this.remedy = this.failures === MAX_FAILURES ? 'Try other solver options.' : remedy;
    const parts = remedy ? [cell] : (rest ?? halves(cell));
    this.pending.push(...parts);
    if (!rest && this.cells.includes(cell)) this.cells.splice(this.cells.indexOf(cell), 1, ...parts);
  }
}

/** Covers `region`, starting from cells that make it up. The `cells` that it returns are a start for the next speed. */
export async function cover(region: Region, start: Region[], maxShifts: number, search: Search) {
  const covering = new Covering(region, start);
  const { pending, discs, found, cells } = covering;
  for (; pending.length > 0; pending.shift()) {
    const [cell] = pending;
    if (discs.some((disc) => reach(disc, cell) < disc.radius)) continue;
    if (covering.shifts === maxShifts || covering.remedy) break;
    covering.shifts++;
    const least = discOver(cell);
    const fraction = Math.max(0, 1 - covering.uncoveredShare);
    const outcome = await search({ ...least, radius: MARGIN * least.radius }, cell, fraction);
    if (Array.isArray(outcome)) covering.accept(least, outcome);
    else covering.divide(cell, outcome);
  }
  const eigenvalues = found.map(({ pair }) => pair).sort((a, b) => a.im - b.im || a.re - b.re);
  const { message } = covering;
  return { eigenvalues, covered: pending.length === 0, uncovered: pending, message, shifts: discs, cells };
}
