import type { StoredSystem } from '../../sparse/scaled-system.js';
import { DEPENDENT_STEPS, MULTIGRID_ITERATIONS, MULTIGRID_PRICE } from '../../support/heuristics.js';
import type { Facts, PreconditionerKind } from '../preconditioner.js';

/** Whether it looks like a solid, whose rotations multigrid can work out from the entries. */
export const isSolid = ({ sample }: Facts) => Math.round(sample?.rowsOfNode ?? 1) === 3;

const isStructure = ({ sample }: Facts) => (sample?.rowsOfNode ?? 1) > 1.5;

function priceOf(step: 'setUp' | 'apply', facts: Facts): number {
  const { scalar, structure, first } = MULTIGRID_PRICE;
  if (!isStructure(facts)) return scalar[step] * facts.entries;
  return structure[step] * facts.entries + first[step] * Math.min(facts.entries, first.entries);
}

function usualIterations(facts: Facts): number {
  const { scalar, withRotations, withoutRotations, perWave } = MULTIGRID_ITERATIONS;
  if (!facts.regularDiagonal) return Number.POSITIVE_INFINITY;
  if (facts.hasGeometry || isSolid(facts)) return withRotations;
  return isStructure(facts)
    ? withoutRotations
    : Math.max(scalar, perWave * facts.n * (facts.sample?.shift ?? 0) ** 1.5);
}

/** Algebraic multigrid by smoothed aggregation. Its code is loaded when it is first set up. */
export const amg: PreconditionerKind = () => ({
  name: 'amg',
  label: 'amg',
  traits: { needsEntries: true, needsSymmetry: true, setsUpOnDevice: true },
  cost: (facts) => ({
    setUp: priceOf('setUp', facts) * (isSolid(facts) && !facts.hasGeometry ? MULTIGRID_PRICE.recovery : 1),
    apply: priceOf('apply', facts),
    iterations: usualIterations(facts),
    dependentSteps: DEPENDENT_STEPS.multigrid,
  }),
  async setUp(system, context) {
    const { multigridOnHost, multigridOnDevice } = await import('./multigrid.js');
    return (context.onDevice ? multigridOnDevice : multigridOnHost)(system as StoredSystem, context);
  },
});
