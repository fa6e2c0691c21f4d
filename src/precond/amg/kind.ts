import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { Facts, PreconditionerKind } from '../preconditioner.js';

/** The set-up takes this much longer if it must work out the positions of the nodes. */
const WITH_RECOVERY = 1.6;

/** Whether it looks like a solid, whose rotations multigrid can work out from the entries. */
export const isSolid = ({ sample }: Facts) => Math.round(sample?.rowsOfNode ?? 1) === 3;

/** Those of SQMR with a dozen or two negative eigenvalues. A structure needs its rotations. */
function usualIterations(facts: Facts): number {
  if (!facts.regularDiagonal) return Number.POSITIVE_INFINITY;
  if (facts.hasGeometry || isSolid(facts)) return 65;
  return (facts.sample?.rowsOfNode ?? 1) > 1.5 ? 500 : 40;
}

/** Algebraic multigrid by smoothed aggregation. Its code is loaded when it is first set up. */
export const amg: PreconditionerKind = () => ({
  name: 'amg',
  label: 'amg',
  traits: { needsEntries: true, needsSymmetry: true },
  cost: (facts) => ({
    setUp: (70 * facts.entries + 3000 * facts.n) * (isSolid(facts) && !facts.hasGeometry ? WITH_RECOVERY : 1),
    apply: 1.3 * facts.entries + 30 * facts.n,
    iterations: usualIterations(facts),
    dependentSteps: 45,
  }),
  async setUp(system, context) {
    const { Multigrid } = await import('./multigrid.js');
    return Multigrid.create(system as StoredSystem, context);
  },
});
