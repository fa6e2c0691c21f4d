import type { StoredSystem } from '../../sparse/scaled-system.js';
import { DEPENDENT_STEPS, MULTIGRID_ITERATIONS, MULTIGRID_PRICE } from '../../support/heuristics.js';
import type { Facts, PreconditionerKind } from '../preconditioner.js';

/** Whether it looks like a solid, whose rotations multigrid can work out from the entries. */
export const isSolid = ({ sample }: Facts) => Math.round(sample?.rowsOfNode ?? 1) === 3;

const priced = ({ entry, row }: typeof MULTIGRID_PRICE.apply, { entries, n }: Facts) => entry * entries + row * n;

function usualIterations(facts: Facts): number {
  if (!facts.regularDiagonal) return Number.POSITIVE_INFINITY;
  if (facts.hasGeometry || isSolid(facts)) return MULTIGRID_ITERATIONS.withRotations;
  return (facts.sample?.rowsOfNode ?? 1) > 1.5 ? MULTIGRID_ITERATIONS.withoutRotations : MULTIGRID_ITERATIONS.scalar;
}

/** Algebraic multigrid by smoothed aggregation. Its code is loaded when it is first set up. */
export const amg: PreconditionerKind = () => ({
  name: 'amg',
  label: 'amg',
  traits: { needsEntries: true, needsSymmetry: true, setsUpOnDevice: true },
  cost: (facts) => ({
    setUp: priced(MULTIGRID_PRICE.setUp, facts) * (isSolid(facts) && !facts.hasGeometry ? MULTIGRID_PRICE.recovery : 1),
    apply: priced(MULTIGRID_PRICE.apply, facts),
    iterations: usualIterations(facts),
    dependentSteps: DEPENDENT_STEPS.multigrid,
  }),
  async setUp(system, context) {
    const { multigridOnHost, multigridOnDevice } = await import('./multigrid.js');
    return (context.onDevice ? multigridOnDevice : multigridOnHost)(system as StoredSystem, context);
  },
});
