// van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG" (1992).
import type { Operator, Workspace } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { type Iteration, recurrence, vectors } from './iteration.js';

const START = formulas(`
  normB = sqrt(rr)
  rho = 0
  omega = 0
  estimate = 1`);

const DIRECTION = formulas(`
  stop converged if estimate <= tolerance
  stop breakdown if abs(shadowR) <= epsilon * epsilon * estimate * normB * normB
  beta = shadowR / rho * (alpha / omega)
  onV = beta * omega
  rho = shadowR`);

const FIRST_HALF = formulas(`
  stop breakdown if abs(shadowV) <= epsilon * abs(rho)
  alpha = rho / shadowV`);

// The recurrence cannot go on from between its halves: ρ = 0 makes a resumed lane report that.
const SECOND_HALF = formulas(`
  estimate = sqrt(rr) / normB
  record estimate
  shadowR = 0
  stop converged if estimate <= tolerance
  stop breakdown if abs(tr) <= epsilon * sqrt(tt) * sqrt(rr)
  omega = tr / tt`);

const END = formulas(`
  estimate = sqrt(rr) / normB
  record estimate`);

/** BiCGStab for any A, preconditioned from the right. Each of an iteration's two products is a step. */
export function bicgstab(space: Workspace, A: Operator, T?: Operator): Iteration {
  const [x, r, shadow, p, v, t] = vectors(space, 6);
  const z = T && space.vector();

  async function start(): Promise<void> {
    space.set('epsilon', space.backend.epsilon);
    for (const vector of [x, p, v]) space.combine(vector);
    space.combine(shadow, [1, r]);
    space.dot('rr', r, r);
    space.dot('shadowR', r, r);
    space.compute(START);
  }

  async function step(): Promise<void> {
    space.compute(DIRECTION);
    space.combine(p, [1, r], ['beta', p], ['-onV', v]);
    if (z) await T.apply(p, z);
    await A.apply(z ?? p, t);
    space.combine(v, [1, t]); // a product may write to a stopped lane, and v must outlive a stop
    space.dot('shadowV', shadow, v);
    space.compute(FIRST_HALF);
    space.combine(x, [1, x], ['alpha', z ?? p]);
    space.combine(r, [1, r], ['-alpha', v]);
    space.dot('rr', r, r);

    if (z) await T.apply(r, z);
    await A.apply(z ?? r, t);
    space.dot('tr', t, r);
    space.dot('tt', t, t);
    space.compute(SECOND_HALF);
    space.combine(x, [1, x], ['omega', z ?? r]);
    space.combine(r, [1, r], ['-omega', t]);
    space.dot('rr', r, r);
    space.dot('shadowR', shadow, r);
    space.compute(END);
  }

  return recurrence(space, { rhs: r, x, start, step, stepSize: 0.5 });
}
