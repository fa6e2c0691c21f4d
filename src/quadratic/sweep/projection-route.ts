// The default route of a sweep. Each cell keeps a subspace from one speed to the next; most regions are one cell.

import { abs } from '../../dense/complex.js';
import { SUBSPACE_TRIAL } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import { option } from '../../support/wording.js';
import type { Judged } from '../eigenpair.js';
import { termsAt } from '../polynomial.js';
import { Sketch } from '../projection/sketch.js';
import { capacityFor, Subspace } from '../projection/subspace.js';
import type { ScaledModel } from '../scaled-model.js';
import { Trial } from '../trial.js';
import type { Complex, Region } from '../types.js';
import type { Outcome } from './cover.js';
import { pileOf } from './pile.js';
import { type Projections, projectedEigenpairs } from './projection-search.js';
import { type Disc, distance, extent, gap } from './region.js';
import { CROWDED } from './shift-invert.js';
import type { Speed } from './speed.js';

/** A subspace that fails with fewer Ritz values than this in its cell did not fail for their number. */
const SEVERAL = 8;
/** About how many eigenvalues shifted solves find in one disc, once it has been split to suit them. */
const IN_A_DISC = 20;

/** The σ that is about the middle of −λ² over a disc. */
function sigmaFor(disc: Disc): number {
  const { re, im, radius } = disc;
  if (Math.abs(re) > Math.max(Math.abs(im), radius / 2)) return -(abs(disc) ** 2);
  return (Math.max(0, Math.abs(im) - radius) ** 2 + (Math.abs(im) + radius) ** 2) / 2;
}

/** Whether the halves of a cell would have a lighter task: it holds many values, and not all in one corner. */
function worthHalving(cell: Region, values: Complex[]): boolean {
  const inside = values.filter((value) => gap(value, cell) === 0);
  const spread = (numbers: number[]) => Math.max(...numbers) - Math.min(...numbers);
  const widest = Math.max(spread(inside.map(({ re }) => re)), spread(inside.map(({ im }) => im)));
  return inside.length >= SEVERAL && widest >= extent(cell) / 8;
}

function piledUp({ re }: Disc, n: number): Outcome {
  const more = option('maxShifts', `allow ${n} shifts`, { offered: `set % to ${n}` });
  return {
    cause: `Up to ${n} eigenvalues pile up at ${Number(re.toPrecision(3))}: those of the stiff modes, which damping in proportion to the stiffness overdamps.`,
    remedy: `Keep the region well away from that point, or ${more} for a long search.`,
  };
}

/** Makes a subspace the whole space, whose dense problem has every eigenvalue. */
async function fill(subspace: Subspace, pacer: Pacer): Promise<void> {
  const { n } = subspace.model.backend;
  if (!subspace.whole)
    await subspace.extend(
      Array.from({ length: n }, (_, i) => new Float64Array(n).fill(1, i, i + 1)),
      pacer,
    );
}

export class ProjectionRoute {
  private readonly subspaces = new Map<Region, Subspace>();
  /** Cells in which a new subspace has failed. */
  private readonly abandoned = new WeakSet<Region>();
  private readonly sketch: Sketch;
  private readonly capacity: number;
  private readonly mostKept: number;

  constructor(
    private readonly model: ScaledModel,
    memoryBudget: number,
  ) {
    const { n } = model.backend;
    this.sketch = new Sketch(new Float64Array(n).fill(1));
    this.capacity = capacityFor(n, memoryBudget);
    // Beside its columns, a subspace holds a square for each matrix.
    const bytes = 8 * this.capacity * (n + model.matrices.length * this.capacity);
    this.mostKept = Math.max(1, Math.floor(Math.min(memoryBudget, 2 ** 30) / bytes));
  }

  /** Searches the disc over a cell. It returns nothing where shifted solves must take over. */
  async search(speed: Speed, disc: Disc, cell: Region, report: (done: number) => void): Promise<Outcome | undefined> {
    if (this.abandoned.has(cell)) return undefined;
    const { omega, symmetric, factors, settings, pacer } = speed;
    const [terms, sigma] = [termsAt(speed.unscaled, omega), sigmaFor(disc)];
    const { n } = this.model.backend;
    const pile = await pileOf(this.model, terms);
    const fitsWhole = n === this.capacity;
    if (pile && gap(pile, cell) <= pile.radius && !fitsWhole && settings.maxShifts < n) return piledUp(pile, n);
    const inherited = this.subspaces.get(cell);
    const subspace = inherited ?? this.create(cell);
    if (pile && fitsWhole && distance(pile, disc) < disc.radius + pile.radius) await fill(subspace, pacer);
    const trial = new Trial(factors, symmetric.counts, pacer);
    const mayGoOn = (values: number, approximations: number) => {
      // A new subspace serves the later points too.
      const discs = (inherited ? 1 : speed.pointsLeft) * Math.max(1, values / IN_A_DISC);
      const round = { size: subspace.size, approximations, eigenvalues: true };
      return trial.book(round, (prices) => SUBSPACE_TRIAL.share.sweep * discs * prices.ofDisc);
    };
    const search = { subspace, terms, rtol: settings.rtol, symmetric, sigma, onRound: report, mayGoOn, pacer };
    const { values, found } = await projectedEigenpairs(disc, search);
    const judged = found && (await this.judged(speed, subspace, found));
    if (judged?.every(({ accurate }) => accurate)) return judged;
    this.drop(cell);
    // It may only have been full of what other speeds needed.
    if (inherited && !trial.isOver) return this.search(speed, disc, cell, report);
    symmetric.release(sigma);
    this.abandoned.add(cell);
    return !found && !trial.isOver && worthHalving(cell, values) ? { cause: CROWDED } : undefined;
  }

  private async judged(speed: Speed, subspace: Subspace, found: NonNullable<Projections['found']>): Promise<Judged[]> {
    const resolution = Math.min(speed.settings.rtol, 1e-7) * found.tau;
    const judged: Judged[] = [];
    for (const { lambda, y } of found.pairs) {
      const [x] = await subspace.lift([y]);
      judged.push(await speed.judge.assess(lambda, x, resolution));
      await speed.pacer.breathe();
    }
    return judged;
  }

  /** The cells come round in turn, so the subspace to give up is the one that was made last. */
  private create(cell: Region): Subspace {
    const last = [...this.subspaces.keys()][this.mostKept - 1];
    if (last) this.drop(last);
    const subspace = new Subspace(this.model, this.sketch, this.capacity);
    this.subspaces.set(cell, subspace);
    return subspace;
  }

  private drop(cell: Region): void {
    this.subspaces.get(cell)?.dispose();
    this.subspaces.delete(cell);
  }
}
