// The complete factor of a band, after Manguoğlu, Koyutürk, Sameh and Grama, "Weighted matrix ordering and parallel
// banded preconditioners for iterative linear system solvers" (2010).
import { type StoredSystem, scaledCopy } from '../../sparse/scaled-system.js';
import { fromFactor } from '../incomplete/from-factor.js';
import { costAt } from '../incomplete/kinds.js';
import type { PreconditionerKind } from '../preconditioner.js';

const BANDWIDTH = 20;

/** A named ordering takes the place of the weighted one. */
export const banded: PreconditionerKind = ({ bandwidth = BANDWIDTH, ordering }) => ({
  name: 'banded',
  label: `banded(${bandwidth})`,
  ordering,
  traits: { needsEntries: true },
  cost: (facts) => ({
    ...costAt((2 * Math.max(1, bandwidth) * facts.n) / Math.max(1, facts.entries), facts),
    iterations: facts.plainIterations,
  }),
  async setUp(system, { symbolic, pacer }) {
    const { band, milu, weightedOrder } = await import('../incomplete/factors.js');
    const { symmetric } = system;
    const A = scaledCopy(system as StoredSystem);
    const order = ordering
      ? await symbolic.order(A, ordering, symmetric, pacer)
      : await weightedOrder(A, bandwidth, symmetric, pacer);
    const { within, isAll } = band(A, order, bandwidth);
    const F = await milu(within, order, symmetric, 0, pacer);
    return fromFactor({ ...F, complete: F.complete && isAll });
  },
});
