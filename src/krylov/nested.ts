import type { Operator, Vector } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { Batches } from './batch.js';
import type { Iteration, Report, Supervisor } from './iteration.js';

// Once the outer Krylov space is exhausted, its next vector is rounding noise, which a singular A has no solution for.
// An inner solution that has blown up counts as 0, which tells the outer method just that.
const KEEP = formulas(`
  innerRoom = sqrt(innerB) - innerEpsilon * sqrt(innerX)
  innerKeep = max(innerRoom, 0) / innerRoom`);

/** Runs `inner` from 0 until it meets `rtol`, stops, or has used what the supervisor allows. */
async function innerSolve(inner: Iteration, rtol: number, supervisor: Supervisor): Promise<Report['stop']> {
  const { pacer } = supervisor;
  const batches = await Batches.start(inner, supervisor);
  const headway = { steps: 0, estimate: 1, tolerance: rtol };
  while (supervisor.remaining() > 0) {
    const [{ stop, estimates }] = await pacer.race(
      batches.advance([headway], [rtol], { allowed: supervisor.remaining() }),
    );
    headway.steps += estimates.length;
    headway.estimate = Math.min(headway.estimate, ...estimates);
    supervisor.spend(estimates.length);
    if (stop !== 'running') return stop;
    if (pacer.due()) await pacer.pause();
  }
  return 'running';
}

/**
 * An outer method whose preconditioner is a solve by `inner` to the tolerance `rtol`, in one lane.
 * MINRES around CG is MINRES-CG, and flexible GMRES around GMRES is FGMRES-GMRES.
 */
export function nested(makeOuter: (T: Operator) => Iteration, inner: Iteration, rtol: number): Iteration {
  let supervisor: Supervisor;
  let solves = 0;
  let metCurvature = false;

  async function apply(x: Vector, y: Vector): Promise<void> {
    if (!metCurvature) {
      solves++;
      inner.space.resume([true]);
      inner.space.combine(inner.rhs, [1, x]);
      metCurvature = (await innerSolve(inner, rtol, supervisor)) === 'curvature';
    }
    const [space, z] = [y.workspace, await inner.solution()];
    space.set('innerEpsilon', space.backend.epsilon);
    space.dot('innerB', x, x);
    space.dot('innerX', z, z);
    space.compute(KEEP);
    space.combine(y, ['innerKeep', z]);
  }

  const outer = makeOuter({ apply });
  return {
    ...outer,
    stepSize: 0,
    direction: inner.direction,
    get innerSolves() {
      return solves;
    },
    start(given) {
      supervisor = given;
      metCurvature = false;
      return outer.start(given);
    },
    async advance(_steps, tolerances) {
      const reports = metCurvature ? [] : await outer.advance(1, tolerances);
      return metCurvature ? [{ stop: 'curvature', estimates: [] }] : reports;
    },
    dispose() {
      outer.dispose();
      inner.dispose();
    },
  };
}
