// The preconditioners that are a pair of triangular factors, which a backend can hold. Their code is loaded when one is
// first set up.
import type { OrderingName } from '../../ordering/ordering.js';
import { type CsrMatrix, find } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import { type StoredSystem, scaledCopy } from '../../sparse/scaled-system.js';
import { DEPENDENT_STEPS, INCOMPLETE_PRICE } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import { ldl } from '../ldl.js';
import type { Cost, Facts, PreconditionerKind, Recipe } from '../preconditioner.js';
import { fromFactor } from './from-factor.js';

const FILL = 3;
const DROP_TOLERANCE = 1e-3;
/** While a pivot is negative, a raised diagonal is raised twice as far, up to this factor. */
const MOST_RAISED = 4;
/** What an entry of a factor takes on the host and on the backend together. */
const BYTES_PER_ENTRY = 24;

interface Ordered {
  A: CsrMatrix;
  order: Int32Array;
  symmetric: boolean;
  maxEntries?: number;
  pacer: Pacer;
}

function setUpIn(
  ordering: OrderingName,
  factor: (factors: typeof import('./factors.js'), ordered: Ordered) => Promise<Factor>,
): Recipe['setUp'] {
  return async (system, { symbolic, maxBytes, pacer }) => {
    const { symmetric } = system;
    const A = scaledCopy(system as StoredSystem);
    const order = await symbolic.order(A, ordering, symmetric, pacer);
    const ordered = { A, order, symmetric, maxEntries: maxBytes && maxBytes / BYTES_PER_ENTRY, pacer };
    return fromFactor(await factor(await import('./factors.js'), ordered));
  };
}

/** The cost of a factor with `fill` times A's entries. The longer its rows, the more iterations it saves. */
export function costAt(
  fill: number,
  { n, entries, plainIterations }: Facts,
  dependentSteps = DEPENDENT_STEPS.triangular,
): Cost {
  const size = (entries * Math.min(fill, 20)) / 2;
  const iterations = plainIterations * Math.min(0.4, (4 * n) / size);
  return {
    setUp: INCOMPLETE_PRICE.setUp * size * Math.min(fill, 20),
    apply: INCOMPLETE_PRICE.apply * size,
    iterations,
    dependentSteps,
  };
}

export const ilu0: PreconditionerKind = ({ ordering = 'natural' }) => ({
  name: 'ilu0',
  label: 'ilu0',
  ordering,
  traits: { needsEntries: true },
  inColours: () => ilu0({ ordering: 'multicolor' }),
  cost: (facts) =>
    costAt(1, facts, ordering === 'multicolor' ? facts.entries / Math.max(1, facts.n) + 2 : DEPENDENT_STEPS.triangular),
  setUp: setUpIn(ordering, (factors, { A, order, symmetric, pacer }) => factors.ilu0(A, order, symmetric, pacer)),
});

/** The modified factor, which adds what it drops to the diagonal; or, `unmodified`, one of an unsymmetric A that does not. */
export const milu: PreconditionerKind = ({ dropTolerance = DROP_TOLERANCE, unmodified, ...parameters }) => {
  const exact = dropTolerance === 0;
  const { ordering = exact ? 'amd' : 'natural' } = parameters;
  return {
    name: 'milu',
    label: `milu(${exact ? 'complete' : dropTolerance})`,
    ordering,
    traits: { needsEntries: true, exact },
    cost: (facts) => (exact ? ldl({}).cost(facts) : costAt(FILL, facts)),
    setUp: setUpIn(ordering, (factors, { A, order, symmetric, maxEntries = Infinity, pacer }) =>
      unmodified
        ? factors.ilutp(A, order, { dropTolerance, maxEntries }, pacer)
        : factors.milu(A, order, symmetric, dropTolerance, pacer),
    ),
  };
};

function withDiagonalTimes(A: CsrMatrix, factor: number): CsrMatrix {
  const values = A.values.slice();
  for (let i = 0; i < A.rows; i++) {
    const p = find(A, i, i);
    if (p >= 0) values[p] *= factor;
  }
  return { ...A, values };
}

export const ildl: PreconditionerKind = (parameters) => {
  const { fill = FILL, dropTolerance = DROP_TOLERANCE, raised = 0 } = parameters;
  const { ordering = raised ? 'natural' : 'amd' } = parameters;
  if (fill === Infinity && dropTolerance === 0) return { ...ldl(parameters), name: 'ildl', label: 'ildl(complete)' };
  return {
    name: 'ildl',
    label: `ildl(${fill}, ${dropTolerance}${raised ? ', diagonal raised' : ''})`,
    ordering,
    traits: { needsEntries: true, needsSymmetry: true },
    cost: (facts) => costAt(fill, facts),
    setUp: setUpIn(ordering, async (factors, { A, order, maxEntries, pacer }) => {
      for (let by = raised; ; by *= 2) {
        const F = await factors.ildl(
          by ? withDiagonalTimes(A, 1 + by) : A,
          order,
          { fill, dropTolerance, maxEntries },
          pacer,
        );
        if (F.negativePivots === 0 || by >= MOST_RAISED * raised) return F;
      }
    }),
  };
};
