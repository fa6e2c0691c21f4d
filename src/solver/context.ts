import type { Resource } from '../backend/backend.js';
import type { Factorisation, Inertia } from '../direct/factorisation.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import { SymbolicCache } from '../precond/symbolic-cache.js';
import { checkGeometry, type Geometry } from '../sparse/geometry.js';
import type { ScaledSystem } from '../sparse/scaled-system.js';
import { choiceForInertia, givenRecipe } from './auto/given.js';
import { cheapestAnalysis } from './auto/ordering.js';
import type { Devices } from './devices.js';
import type { Job } from './job.js';
import { invalidOption, type Settings } from './options.js';
import { type Choice, recipeKey } from './plan.js';
import { type Problem, rowsOf } from './problem/problem.js';
import type { Recycler } from './recycling/recycler.js';
import type { NullSpace } from './singular/null-space.js';
import { KnownSubspace } from './subspace.js';

/** What all plans for one matrix share. It inherits what still holds from the matrix before. */
export class Context implements Resource {
  /** A plan that takes new values in place may put it on the scales of the old ones. */
  system: ScaledSystem;
  readonly symbolic: SymbolicCache;
  readonly subspace: KnownSubspace;
  /** Plans that a later one has done better than. */
  readonly outdone: Set<string>;
  /** The iterations of the last solve without a preconditioner. */
  plainIterations?: number;
  nullSpace?: NullSpace;
  recycler?: Recycler;
  /** The recipe that lies ready on the device, by its key. */
  onDevice?: string;
  /** Whether the caller has asked for an inertia, and so will pay for complete factors anyway. */
  wantsInertia: boolean;
  readonly geometry: Geometry;
  private counts?: Inertia;
  private latest?: { key: string; preconditioner: Preconditioner };

  constructor(
    readonly problem: Problem,
    readonly settings: Settings,
    readonly devices: Devices,
    /** Whether the solver outlives its first call. */
    readonly isKept: boolean,
    before?: Context,
  ) {
    const given = givenRecipe(settings, true);
    if (!problem.matrix && given?.traits.needsEntries) {
      throw invalidOption(
        `The preconditioner ${given.name} needs the entries of A. For a matrix-free A, pass your own.`,
      );
    }
    this.system = problem.scaled(settings.scaling === 'auto' && !given?.traits.callers);
    this.symbolic = before?.symbolic ?? new SymbolicCache(cheapestAnalysis, settings.threads);
    const { unscaled, row, symmetric, uniform } = this.system;
    if (unscaled) this.symbolic.adopt(unscaled, symmetric && !uniform ? row : undefined);
    this.subspace = before?.subspace ?? new KnownSubspace(settings.eigenpairs, problem.n);
    if (before) this.subspace.state = 'start';
    this.wantsInertia = before?.wantsInertia ?? false;
    this.geometry = before?.geometry ?? checkGeometry(settings, rowsOf(problem));
    this.plainIterations = before?.plainIterations;
    this.recycler = before?.recycler;
    this.outdone = before?.outdone ?? new Set();
  }

  holds(key: string): boolean {
    return this.latest?.key === key || this.onDevice === key;
  }

  /** A choice's preconditioner. The latest is kept, since the next plan may have it too. */
  async preconditioner({ recipe, maxBytes }: Pick<Choice, 'recipe' | 'maxBytes'>, job: Job): Promise<Preconditioner> {
    const key = recipeKey(recipe);
    if (this.latest?.key !== key) {
      this.dispose();
      this.latest = { key, preconditioner: await this.setUp({ recipe, maxBytes }, job) };
    }
    return this.latest.preconditioner;
  }

  /** The inertia, from the factor in hand if that serves. `release` frees whatever rests on the latest preconditioner. */
  async inertia(job: Job, release: () => void): Promise<Inertia> {
    this.wantsInertia = true;
    const held = this.latest?.preconditioner.factorisation;
    if (held && (held.inertia.certain || held.precision === 'double')) this.counts ??= held.inertia;
    if (!this.counts) {
      const { choice, couldServe } = choiceForInertia(this.settings);
      const servesSolves = couldServe && !this.onDevice;
      if (servesSolves) release();
      const made = await (servesSolves ? this.preconditioner(choice, job) : this.setUp(choice, job));
      this.counts = (made.factorisation as Factorisation).inertia;
      if (!servesSolves) made.dispose?.();
    }
    return { ...this.counts };
  }

  dispose(): void {
    this.latest?.preconditioner.dispose?.();
    this.latest = undefined;
  }

  /** A preconditioner that is the caller's to dispose. */
  setUp(
    { recipe, maxBytes, onDevice }: Pick<Choice, 'recipe' | 'maxBytes' | 'onDevice'>,
    job: Job,
  ): Promise<Preconditioner> {
    const { symbolic, system, settings, geometry } = this;
    const onProgress = (done: number) => job.report('factor', { done });
    return recipe.setUp(system, {
      symbolic,
      geometry,
      certify: this.isKept,
      onDevice,
      maxBytes,
      threads: settings.threads,
      pacer: job.pacer,
      onProgress,
    });
  }
}
