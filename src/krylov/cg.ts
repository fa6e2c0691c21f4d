// Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems" (1952).
import type { Operator, Vector, Workspace } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { type Recurrence, type RecurrenceOptions, recurrence, vectors } from './iteration.js';

export interface CgOptions extends RecurrenceOptions {
  /** Stop for `curvature` on a direction with pᵀAp ≤ 0. Otherwise carry on, which usually works. */
  definite?: boolean;
  /** Changes x, and r to match, at the start and then from time to time. */
  correct?(x: Vector, r: Vector): void;
}

const CORRECTION_PERIOD = 8;
/** From here on each step is corrected: r drifts by rounding, and tiny pivots magnify that until CG loses conjugacy. */
const LONG = 128;

const START = formulas(`
  normB = sqrt(bb)
  estimate = sqrt(rr) / normB
  rho = rz`);

const stepLength = (definite: boolean) =>
  formulas(`
    stop converged if estimate <= tolerance
    stop breakdown if abs(rho) <= epsilon * sqrt(rr) * sqrt(zz)    # an indefinite T may make rᵀz negative, or 0
    stop breakdown if bb <= epsilon * rr    # after so high a peak, rounding has wiped out the recurrence
    ${definite ? 'stop curvature if pq <= 0' : 'stop breakdown if abs(pq) <= epsilon * abs(rho)'}
    alpha = rho / pq`);
const STEP_LENGTH = [stepLength(false), stepLength(true)];

const DIRECTION = formulas(`
  beta = rz / rho
  rho = rz
  estimate = sqrt(rr) / normB
  record estimate`);

/** Conjugate gradients for Ax = b with a symmetric preconditioner T ≈ A⁻¹, which need not be definite. */
export function cg(space: Workspace, A: Operator, T?: Operator, { definite, correct }: CgOptions = {}): Recurrence {
  const [x, r, p, q] = vectors(space, 4);
  const z = T ? q : r;
  let steps = 0;

  async function precondition(): Promise<void> {
    if (steps++ % CORRECTION_PERIOD === 0 || steps > LONG) correct?.(x, r);
    space.dot('rr', r, r);
    await T?.apply(r, z);
    space.dot('rz', r, z);
    space.dot('zz', z, z);
  }

  async function start(): Promise<void> {
    steps = 0;
    space.set('epsilon', space.backend.epsilon);
    space.combine(x);
    space.dot('bb', r, r);
    await precondition();
    space.compute(START);
    space.combine(p, [1, z]);
  }

  async function step(): Promise<void> {
    await A.apply(p, q);
    space.dot('pq', p, q);
    space.compute(STEP_LENGTH[definite ? 1 : 0]);
    space.combine(x, [1, x], ['alpha', p]);
    space.combine(r, [1, r], ['-alpha', q]);
    await precondition();
    space.compute(DIRECTION);
    space.combine(p, [1, z], ['beta', p]);
  }

  return { ...recurrence(space, { rhs: r, residual: r, x, start, step }), direction: p };
}
