import type { Backend, Operator } from '../backend/backend.js';
import { norm, scale } from '../dense/vector.js';
import { Deflation, type Directions } from '../eigen/deflation.js';
import type { Pencil } from '../eigen/pencil.js';
import type { SearchResult } from '../eigen/search-types.js';
import type { Method } from '../krylov/method.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import type { SymbolicCache } from '../precond/symbolic-cache.js';
import { isStored, type ScaledSystem, scaledCopy } from '../sparse/scaled-system.js';
import { checkVector } from '../sparse/validate.js';
import { option } from '../support/wording.js';
import type { Job } from './job.js';
import { invalidOption, type Settings } from './options.js';

/** With more negative eigenvalues than this, the methods that need their subspace are the wrong ones. */
export const MAX_NEGATIVE = 500;

/** What a solver knows of its matrix's negative subspace, in the caller's coordinates, so that it outlives a scaling. */
export class KnownSubspace {
  private directions: Directions = { negative: [], positive: [] };
  /** `given` by the caller and not yet verified; `found` for this matrix; otherwise only a place to start. */
  state: 'given' | 'found' | 'start' = 'start';

  constructor(eigenpairs: Settings['eigenpairs'], n: number) {
    if (!eigenpairs) return;
    const values = checkVector(eigenpairs.values, eigenpairs.vectors.length, 'eigenpairs.values');
    const bad = values.findIndex((value) => value >= 0);
    if (bad >= 0)
      throw invalidOption(
        `${option('eigenpairs', `eigenpairs.values[${bad}]`, { offered: `In %, the eigenvalue of vector ${bad} (counted from 0)` })} is ${values[bad]}, but only negative pairs are taken.`,
      );
    this.directions.negative = eigenpairs.vectors.map((vector, j) =>
      checkVector(vector, n, `eigenpairs.vectors[${j}]`),
    );
    this.state = 'given';
  }

  /** The directions as unit vectors of a scaled system. */
  inSystem({ column }: ScaledSystem): Directions {
    return mapDirections(this.directions, (v) => {
      const scaled = v.map((entry, i) => entry / column[i]);
      return scale(1 / (norm(scaled) || 1), scaled);
    });
  }

  /** Keeps a scaled system's directions. It takes their memory. */
  remember(directions: Directions, { column }: ScaledSystem): void {
    this.directions = mapDirections(directions, (v) => {
      for (let i = 0; i < v.length; i++) v[i] *= column[i];
      return v;
    });
    this.state = 'found';
  }
}

function mapDirections({ negative, positive }: Directions, map: (v: Float64Array) => Float64Array): Directions {
  return { negative: negative.map(map), positive: positive.map(map) };
}

export interface SubspaceParts {
  backend: Backend;
  A: Operator;
  T?: Operator;
  preconditioner: Preconditioner;
  system: ScaledSystem;
  known: KnownSubspace;
  use: Method['subspace'];
  maxCount?: number;
  maxBytes: number;
  symbolic: SymbolicCache;
  threads?: number;
  /** Whether T is a complete factor that follows new values in place. */
  inPlace?: boolean;
}

/** The negative subspace on a plan's backend. It stays empty until it is prepared. */
export class PlacedSubspace {
  readonly deflation: Deflation;
  /** Set if the search gave up: there are at least this many negative eigenvalues. */
  tooMany?: number;
  /** Whether all that deflation has left of the preconditioned spectrum lies near 1. */
  isClustered = false;

  constructor(private readonly parts: SubspaceParts) {
    this.deflation = new Deflation(parts.backend, parts.A, parts.use?.keepsW ?? true, parts.inPlace);
  }

  /** Forgets what held for the matrix before. Its operators stay the same. */
  turnTo(system: ScaledSystem): void {
    this.parts.system = system;
    this.tooMany = undefined;
  }

  async prepare(job: Job): Promise<void> {
    const { known, system } = this.parts;
    const directions = known.inSystem(system);
    const { negative, positive } = directions;
    if (known.state === 'start' && (await this.adoptIfWhole(directions, job))) return;
    const found = known.state === 'start' ? await this.search([...negative, ...positive], job) : directions;
    if (found) await this.adopt(found, job);
  }

  /** The safety net: takes in directions in which CG found the flipped or projected operator not to be positive. */
  async widen(missed: Float64Array[], job: Job): Promise<'widened' | 'breakdown' | 'too-many-negative'> {
    const before = this.deflation.negativeCount;
    const { negative, positive } = this.parts.known.inSystem(this.parts.system);
    const found = await this.search([...negative, ...missed, ...positive], job);
    if (!found) return 'too-many-negative';
    await this.adopt(
      found.negative.length > before ? found : { negative: [...negative, ...missed], positive: [] },
      job,
    );
    return this.deflation.negativeCount > before ? 'widened' : 'breakdown';
  }

  /**
   * With a complete factor, any subspace on which A is negative serves as well as the eigenvectors, if it has as many
   * dimensions as the factor counts. So the directions of the matrix before mostly spare a search.
   */
  private async adoptIfWhole(directions: Directions, { pacer }: Job): Promise<boolean> {
    const { known, system, use, preconditioner, inPlace } = this.parts;
    const { summary } = preconditioner;
    const { negative, positive } = directions;
    if (!inPlace || !summary?.complete || negative.length < summary.negativePivots) return false;
    await this.deflation.assign({ negative, positive: use?.positive ? positive : [] }, pacer);
    if (this.deflation.negativeCount !== summary.negativePivots) return false;
    known.remember(directions, system);
    return true;
  }

  private async search(start: Float64Array[], job: Job): Promise<Directions | undefined> {
    job.report('subspace');
    const { vectors, negativeCount, tooMany } = await this.eigenpairs(start, job);
    if (!tooMany) return { negative: vectors.slice(0, negativeCount), positive: vectors.slice(negativeCount) };
    this.tooMany = Math.max(1, negativeCount);
    return undefined;
  }

  private async eigenpairs(start: Float64Array[], job: Job): Promise<SearchResult> {
    const { backend, A: operator, T, preconditioner, maxCount = MAX_NEGATIVE, maxBytes } = this.parts;
    const { pacer } = job;
    const request = { backend, operator, start, maxCount, maxBytes, pacer, onProgress: () => job.report('subspace') };
    const coarse = preconditioner.lowestModes?.bind(preconditioner);
    const { findByMultigrid, findNegativeSubspace } = await import('../eigen/index.js');
    if (T && coarse) return findByMultigrid({ ...request, T, lowestModes: (count) => coarse(count, pacer) });
    return findNegativeSubspace({ ...request, pencil: await this.pencil() });
  }

  /** The scaled matrix with the identity. It shares the solver's analysis, and its factor if that is accurate. */
  private async pencil(): Promise<Pencil | undefined> {
    const { system, symbolic, preconditioner, maxBytes, threads } = this.parts;
    if (!isStored(system)) return undefined;
    const { factorisation } = preconditioner;
    const { Pencil } = await import('../eigen/index.js');
    return new Pencil(scaledCopy(system), undefined, {
      analyse: (_, pacer) => symbolic.analysis(system.unscaled, undefined, pacer),
      factorisation: factorisation?.precision === 'double' ? factorisation : undefined,
      maxBytes,
      threads,
    });
  }

  private async adopt(directions: Directions, job: Job): Promise<void> {
    const { known, system, use } = this.parts;
    const { negative, positive } = directions;
    await this.deflation.assign({ negative, positive: use?.positive ? positive : [] }, job.pacer);
    if (known.state === 'given' && this.deflation.negativeCount < negative.length) {
      throw invalidOption(
        `Only ${this.deflation.negativeCount} of the ${negative.length} ${option('eigenpairs', 'eigenpairs.vectors', { offered: 'vectors of %' })} are independent directions ` +
          'with vᵀAv < 0. Are they those of this matrix?',
      );
    }
    if (use?.positive) await this.deflateOutliers(directions, job);
    known.remember(directions, system);
  }

  /** A factor with more negative pivots than A has negative eigenvalues has passed through pivots near 0. */
  private async deflateOutliers({ negative, positive }: Directions, { pacer }: Job): Promise<void> {
    const { backend, A, T, preconditioner, maxBytes } = this.parts;
    const { deflation } = this;
    this.isClustered = false;
    if (!T || (preconditioner.summary?.negativePivots ?? 0) <= deflation.negativeCount) return;
    const { findOutliers } = await import('../eigen/index.js');
    const { directions, isClustered } = await findOutliers({ backend, A, T, deflation, maxBytes, pacer });
    if (directions.length > 0) await deflation.assign({ negative, positive: [...positive, ...directions] }, pacer);
    this.isClustered = isClustered;
  }
}
