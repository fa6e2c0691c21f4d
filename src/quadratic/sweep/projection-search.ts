// Every eigenvalue in a disc, from the problem projected on a subspace.
//
// Why none is missing. Let x(λ) be the subspace's solution of Q(λ)x = b for a random probe b, and r(λ) its residual.
// If λ is an eigenvalue with the unit left eigenvector w, then wᴴr(λ) = wᴴb whatever x is, so ‖r(λ)‖ ≥ |wᴴb|. The
// only poles of r are Ritz values, and the residue of each is that pair's residual. So once the Ritz pairs in the disc
// have converged, r is as good as analytic there, and is largest on the rim. If it is below δ all round the rim, an
// eigenvalue that is not a Ritz value would need |wᴴb| < δ, which has a chance of about δ for each probe. A Ritz value
// found m times uses up m probes, since a further copy has a w that those do not see; so two more are kept.

import { abs, joined, plus, polar, polynomial } from '../../dense/complex.js';
import { norm, scale } from '../../dense/vector.js';
import { DISC_SEARCH } from '../../support/heuristics.js';
import { randomVector } from '../../support/random.js';
import { sizeAt } from '../eigenpair.js';
import type { Term } from '../polynomial.js';
import { type Approximation, denseImages, Growth, type GrowthOptions, residualOf } from '../projection/growth.js';
import { type DensePencil, Projected } from '../projection/projected.js';
import type { Subspace } from '../projection/subspace.js';
import type { Complex } from '../types.js';
import { type Disc, distance, widestGap } from './region.js';

/** δ, for probes whose entries have a variance of 1. With the two spare probes, the risk is about δ² = 1e-6. */
const DELTA = 1e-3;
const SPARE_PROBES = 2;
/** A disc of a model with no more unknowns than this takes on any number of eigenvalues. */
const SMALL = 100;
/** The rim lies in the widest gap of the Ritz values up to this multiple of the radius. */
const RIM = 1.05;
/** The largest and least angle between two samples of the rim. */
const WIDEST_STEP = Math.PI / 12;
const FINEST_STEP = 1e-3;

export interface Projection extends GrowthOptions {
  subspace: Subspace;
  terms: Term[];
  /** The largest backward error of a pair. */
  rtol: number;
  /** Told of each round's Ritz values in the disc, and of all its approximations. Says whether another is worth its price. */
  mayGoOn(values: number, approximations: number): Promise<boolean>;
}

interface RitzPair extends Approximation {
  /** Within this distance, the tolerance does not tell another eigenvalue from this one. */
  blur: number;
}

export interface Projections {
  /** The Ritz values in the disc when the search ended. */
  values: Complex[];
  /** Present if they are the disc's eigenvalues, all of them. `tau` is the unit of the dense problem. */
  found?: { pairs: Pick<Approximation, 'lambda' | 'y'>[]; tau: number };
}

/** Points round a circle, closer together where a pole is near. */
function* rimPoints(rim: Disc, poles: Complex[]): Generator<Complex> {
  for (let angle = 0; angle < 2 * Math.PI; ) {
    const point = plus(rim, polar(rim.radius, angle));
    yield point;
    const nearest = Math.min(...poles.map((pole) => distance(pole, point)));
    angle += Math.max(FINEST_STEP, Math.min(WIDEST_STEP, nearest / (2 * rim.radius)));
  }
}

/** One look at the subspace as it is. */
class Round {
  private readonly sketched: DensePencil;

  constructor(
    private readonly search: Projection,
    private readonly projected: Projected,
  ) {
    this.sketched = search.subspace.sketchedPencil(search.terms);
  }

  /**
   * A backward error says little about a low mode of a fine mesh, for which ‖K‖ is huge. So the residual must also be
   * small beside its own three terms, as far as rounding allows.
   */
  ritzPair(lambda: Complex, seed: number): RitzPair {
    const { subspace, terms, rtol } = this.search;
    const y = this.projected.eigenvector(lambda, seed);
    const images = denseImages(this.sketched, scale(1 / norm(y), y), subspace.sketch.length);
    const lengths = images.map(norm);
    const [ofModel, ofTerms] = [sizeAt(subspace.model.norms(terms), lambda), sizeAt(lengths, lambda)];
    const rounding = 16 * Number.EPSILON * ofModel + 1e-12 * this.projected.tau ** 2 * lengths[2];
    const tolerance = Math.max(rounding, Math.min((rtol / 10) * ofModel, Math.min(1e-7, 100 * rtol) * ofTerms));
    const unseen = tolerance / DELTA;
    const blur = Math.min(unseen / (lengths[1] + 2 * abs(lambda) * lengths[2]), Math.sqrt(unseen / lengths[2]));
    return { lambda, y, blur, excess: scale(1 / tolerance, polynomial(images, lambda)) };
  }

  async probeResponses(points: Iterable<Complex>): Promise<Approximation[]> {
    const { subspace, pacer } = this.search;
    const responseAt = this.projected.responseTo(await subspace.projected(subspace.loads.map(({ vector }) => vector)));
    const responses: Approximation[] = [];
    for (const lambda of points) {
      for (const [k, y] of responseAt(lambda).entries()) {
        const load = subspace.loads[k];
        const r = residualOf(denseImages(this.sketched, y, subspace.sketch.length), lambda, load.sketch);
        responses.push({ lambda, y, load, excess: scale(1 / DELTA, r) });
      }
      await pacer.breathe();
    }
    return responses;
  }
}

const probeOf = (n: number, k: number) => randomVector(n, k + 1, -Math.sqrt(3), Math.sqrt(3));

/** Adds probes until they outnumber the copies of every converged Ritz value. */
function addProbes(subspace: Subspace, pairs: RitzPair[]): void {
  const converged = pairs.filter(({ excess }) => norm(excess) <= 1);
  const copies = converged.map((a) => converged.filter((b) => distance(a.lambda, b.lambda) <= a.blur).length);
  const { n } = subspace.model.backend;
  while (subspace.loads.length < SPARE_PROBES + Math.max(1, ...copies)) {
    subspace.addLoad(joined(probeOf(n, subspace.loads.length), new Float64Array(n)));
  }
}

/** Grows the subspace until it holds every eigenpair in the disc, is full, or shows that they are too many. */
export async function projectedEigenpairs(disc: Disc, search: Projection): Promise<Projections> {
  const { subspace, terms, pacer } = search;
  const growth = new Growth(subspace, terms, search);
  const { n } = subspace.model.backend;
  const probes = () => Array.from({ length: subspace.model.space.lanes }, (_, k) => probeOf(n, k));
  // Krylov steps need no dense problem. They serve a new subspace while it is plainly too small for its Ritz values.
  let stepping = subspace.size === 0 && (await growth.steps(1, probes()));
  for (;;) {
    const projected = await Projected.of(subspace.Q(terms), abs(disc) + disc.radius, pacer);
    const poles = await projected.eigenvalues(pacer);
    if (!poles) return { values: [] };
    const distances = poles.map((pole) => distance(pole, disc));
    const rim = { ...disc, radius: widestGap(disc.radius, RIM * disc.radius, distances) };
    const values = poles.filter((_, j) => distances[j] < rim.radius);
    if (values.length > DISC_SEARCH.most[projected.damped ? 'damped' : 'undamped'] && n > SMALL && !subspace.whole)
      return { values };
    stepping &&= subspace.size < DISC_SEARCH.columnsEach * values.length;
    if (stepping) {
      stepping = await growth.steps(DISC_SEARCH.columnsEach * values.length + subspace.model.space.lanes);
      continue;
    }

    const round = new Round(search, projected);
    const pairs: RitzPair[] = [];
    for (const [seed, lambda] of values.entries()) {
      pairs.push(round.ritzPair(lambda, seed));
      await pacer.breathe();
    }
    const success = { values, found: { pairs, tau: projected.tau } };
    if (subspace.whole) return success;
    addProbes(subspace, pairs);
    // What many pairs still need serves the probes too, so the rim can wait.
    const waits = pairs.filter(({ excess }) => norm(excess) > DISC_SEARCH.far).length >= DISC_SEARCH.many;
    const approximations = [...pairs, ...(waits ? [] : await round.probeResponses(rimPoints(rim, poles)))];
    const isDone = approximations.every(({ excess }) => norm(excess) <= 1);
    if (!isDone && !(await search.mayGoOn(values.length, approximations.length))) return { values };
    if (!(await growth.round(approximations))) return growth.finished ? success : { values };
  }
}
