import type { Backend, Operator } from '../backend/backend.js';
import { norm, scale } from '../dense/vector.js';
import type { Iteration } from '../krylov/iteration.js';
import { sqmr } from '../krylov/sqmr.js';
import type { FactorOperator } from '../precond/preconditioner.js';
import { SolverError } from '../support/error.js';
import { DEVICE_FACTOR, EXACT_ITERATIONS } from '../support/heuristics.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';

/** The chance that a random vector hides a singular A. */
const CHANCE = 1e-4;
/** An eigenvalue of the scaled A below this may be zero, for all that f64 can tell. */
const NEARLY_ZERO = 1e-14;

/**
 * Whether a factor on the device may be used. If it fails the test of its inertia, it must at least soon solve for a
 * random vector, with a solution of moderate length. Pivots in f32 cannot show that A is singular, but such a vector has
 * a part along any null vector.
 */
export class FactorCheck {
  /** The n-vectors that it keeps, so that a check after new values makes no buffer. */
  vectors = 0;
  private iteration?: Iteration;

  constructor(
    private readonly backend: Backend,
    private readonly A: Operator,
    private readonly T: Operator | undefined,
  ) {}

  /** Throws `zero-pivot` if it may not, in words that follow "because". */
  async run(pacer: Pacer): Promise<void> {
    const before = this.backend.vectorsHeld;
    if (!(await (this.T as FactorOperator).certify(pacer))) await this.solveForRandom(pacer);
    this.vectors += this.backend.vectorsHeld - before;
  }

  private async solveForRandom(pacer: Pacer): Promise<void> {
    this.iteration ??= sqmr(this.backend.workspace(1), this.A, this.T);
    const { iteration } = this;
    const { space } = iteration;
    const b = randomVector(this.backend.n, 7, -1, 1);
    scale(1 / norm(b), b);
    const least = CHANCE / Math.sqrt(b.length || 1);
    space.resume([true]);
    space.write(iteration.rhs, [b]);
    await iteration.start({ pacer, remaining: () => EXACT_ITERATIONS, spend() {} });
    let stop = 'running';
    for (let taken = 0; stop === 'running' && taken < EXACT_ITERATIONS; ) {
      const steps = Math.min(Math.max(DEVICE_FACTOR.iterations, taken), EXACT_ITERATIONS - taken);
      [{ stop }] = await pacer.race(iteration.advance(steps, [least]));
      taken += steps;
    }
    if (stop !== 'converged')
      throw new SolverError('zero-pivot', "the device's, in f32 without pivoting, was too poor");
    const [x] = await space.read(await iteration.solution());
    if (!(norm(x) < least / NEARLY_ZERO)) throw new SolverError('zero-pivot', 'A is too nearly singular for f32');
  }
}
