// The bottom of every shifted solve: real symmetric systems with K_E − σM, which do not depend on the speed.

import { weighted } from '../../dense/complex.js';
import type { Settings } from '../../solver/options.js';
import { keptSolver } from '../../solver/solver.js';
import type { SolveResult, Solver } from '../../solver/types.js';
import { add } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';
import { redirected } from '../../support/wording.js';
import type { Counts, Model } from '../types.js';

/** The most set-ups that are kept, whatever their size. */
const MAX_KEPT = 32;
/** About how many solves a set-up serves. */
const EXPECTED_SOLVES = 100;
/** A solve that leaves more of its residual than this is of no use as a preconditioner. */
const USELESS = 0.1;

/** Ends a shifted solve from inside its preconditioner. */
export class SymmetricFailure extends Error {}

interface Setup {
  sigma: number;
  solver: Solver;
  bytes: number;
}

/** Makes a set-up for each σ when it is first needed, and keeps those used last within the memory budget. */
export class SymmetricSolvers {
  /** Where the last solve ran. */
  backend?: SolveResult['backend'];
  private setups: Setup[] = [];

  /** Given S⁻¹, it stands for S(K_E − σM)S. The solver still gets the model's own units, as coordinates need. */
  constructor(
    private readonly model: Model,
    readonly options: Settings,
    private readonly unscaling?: Float64Array,
    readonly counts: Counts = {
      setups: 0,
      shiftedSolves: 0,
      iterations: 0,
      symmetricSolves: 0,
      symmetricIterations: 0,
    },
  ) {}

  /** Roughly (K_E − σM)⁻¹b for each b. */
  async solve(sigma: number, bs: Float64Array[], pacer: Pacer): Promise<Float64Array[]> {
    if (bs.length === 0) return [];
    const setup = this.take(sigma) ?? (await this.create(sigma, pacer));
    this.setups.push(setup);
    const results = await this.run(setup.solver, bs.map(this.unscaled), pacer);
    const failed = results.find(({ status, residual }) => status !== 'converged' && residual > USELESS);
    if (failed)
      throw new SymmetricFailure(
        `A solve with K_E − |γ|²M failed. ${redirected(failed.message, 'rtol', 'symmetricRtol')}`,
      );
    return results.map(({ x }) => this.unscaled(x));
  }

  /** Frees the set-up of a σ that will not come again. */
  release(sigma: number): void {
    this.take(sigma)?.solver.dispose();
  }

  dispose(): void {
    for (const { solver } of this.setups.splice(0)) solver.dispose();
  }

  private readonly unscaled = (x: Float64Array) => (this.unscaling ? weighted(this.unscaling, x) : x);

  /** Removes and returns the set-up for σ. It only preconditions, so a σ that differs by rounding will do. */
  private take(sigma: number): Setup | undefined {
    const at = this.setups.findIndex((setup) => Math.abs(setup.sigma - sigma) <= 1e-6 * Math.abs(sigma));
    return at < 0 ? undefined : this.setups.splice(at, 1)[0];
  }

  private async run(solver: Solver, bs: Float64Array[], pacer: Pacer): Promise<SolveResult[]> {
    const results = await solver.solveMany(bs, { signal: pacer.signal });
    await pacer.breathe();
    this.backend = results[0].backend;
    this.counts.symmetricSolves += bs.length;
    for (const { iterations } of results) this.counts.symmetricIterations += iterations;
    return results;
  }

  /** The matrix is singular where |γ| is a natural frequency, though Q(γ) need not be: then σ is moved a little. */
  private async create(sigma: number, pacer: Pacer, moved = false): Promise<Setup> {
    this.makeRoom();
    const A = add(1, this.model.KE, moved ? -1.01 * sigma : -sigma, this.model.M);
    const solver = await keptSolver(A, {
      ...this.options,
      expectedSolves: EXPECTED_SOLVES,
      coordinates: this.model.coordinates,
      signal: pacer.signal,
    });
    this.counts.setups++;
    try {
      const [{ status, factor }] = await this.run(solver, [this.unscaled(randomVector(A.rows, 0, -1, 1))], pacer);
      const bytes = 24 * (A.values.length + (factor?.entries ?? 0));
      if (status === 'converged' || moved) return { sigma, solver, bytes };
    } catch (error) {
      solver.dispose();
      throw error;
    }
    solver.dispose();
    return this.create(sigma, pacer, true);
  }

  /** Frees the set-ups used longest ago, until another like the last would fit. */
  private makeRoom(): void {
    const { setups } = this;
    const needed = () => setups.reduce((sum, { bytes }) => sum + bytes, setups.at(-1)?.bytes ?? 0);
    while (setups.length >= MAX_KEPT || needed() > this.options.memoryBudget) setups.shift()?.solver.dispose();
  }
}
