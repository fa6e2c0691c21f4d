// Freund and Nachtigal, "A new Krylov-subspace method for symmetric indefinite linear systems" (1994).
import type { Operator, Workspace } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { type Recurrence, type RecurrenceOptions, recurrence, vectors } from './iteration.js';

const START = formulas(`
  normB = sqrt(rr)
  tau = normB
  theta = 0
  rho = rz
  estimate = 1`);

const STEP_LENGTH = formulas(`
  stop converged if estimate <= tolerance
  stop breakdown if abs(rho) <= epsilon * sqrt(rr) * sqrt(zz)
  stop breakdown if normB * normB <= epsilon * rr    # after so high a peak, rounding has wiped out the recurrence
  stop breakdown if abs(sigma) <= epsilon * abs(rho)
  alpha = rho / sigma`);

// r is the residual of the Lanczos iterate. x moves towards that iterate by as much as minimises the quasi-residual τ.
const SMOOTH = formulas(`
  thetaOld = theta
  theta = sqrt(rr) / tau
  c = 1 / hypot(1, theta)
  tau = tau * theta * c
  onD = c * thetaOld * c * thetaOld
  onR = c * c
  onP = onR * alpha
  estimate = tau / normB
  record estimate`);

const DIRECTION = formulas(`
  beta = rz / rho
  rho = rz`);

const SMOOTH_AND_DIRECTION = [...DIRECTION, ...SMOOTH];

/** Symmetric QMR: both A and the preconditioner T are symmetric, and either may be indefinite. */
export function sqmr(space: Workspace, A: Operator, T?: Operator, options: RecurrenceOptions = {}): Recurrence {
  const [x, r, p, q, d] = vectors(space, 5);
  const z = T ? q : r;
  const residual = options.keepResidual ? space.vector() : undefined;

  // Where the host sees each stop at once, T waits for the next step: the last one would be wasted, and may be dear.
  const waits = T !== undefined && !space.backend.batched;
  let waiting = false;

  async function precondition(): Promise<void> {
    await T?.apply(r, z);
    space.dot('rz', r, z);
    space.dot('zz', z, z);
  }

  async function start(): Promise<void> {
    waiting = false;
    space.set('epsilon', space.backend.epsilon);
    space.combine(x);
    space.combine(d);
    if (residual) space.combine(residual, [1, r]);
    space.dot('rr', r, r);
    await precondition();
    space.compute(START);
    space.combine(p, [1, z]);
  }

  async function step(): Promise<void> {
    if (waiting) {
      await precondition();
      space.compute(DIRECTION);
      space.combine(p, [1, z], ['beta', p]);
    }
    await A.apply(p, q);
    space.dot('sigma', p, q);
    space.compute(STEP_LENGTH);
    space.combine(r, [1, r], ['-alpha', q]);
    space.dot('rr', r, r);
    if (!waits) await precondition();
    space.compute(waits ? SMOOTH : SMOOTH_AND_DIRECTION);
    space.combine(d, ['onD', d], ['onP', p]);
    space.combine(x, [1, x], [1, d]);
    if (!waits) space.combine(p, [1, z], ['beta', p]);
    if (residual) space.combine(residual, [1, residual], ['-onR', residual], ['onR', r]);
    waiting = waits;
  }

  return recurrence(space, { rhs: r, residual, x, start, step });
}
