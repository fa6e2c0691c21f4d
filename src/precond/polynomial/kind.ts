import type { PreconditionerKind } from '../preconditioner.js';
import { chebyshev } from './chebyshev.js';

/** The degree of λp(λ). It is odd, which makes p positive on the whole real line. */
const DEGREE = 5;
/** A solve makes about this many times the products of one without it. */
const PRODUCTS = 1.25;

/** A polynomial in A. It needs only products. */
export const polynomial: PreconditionerKind = () => ({
  name: 'polynomial',
  label: 'polynomial',
  traits: { needsSymmetry: true, definite: true },
  cost: ({ n, entries, plainIterations }) => ({
    setUp: 0,
    apply: (DEGREE - 1) * (0.2 * entries + 1.2 * n),
    products: DEGREE - 1,
    iterations: (PRODUCTS * plainIterations) / DEGREE,
    dependentSteps: DEGREE - 1,
  }),
  async setUp() {
    return { on: (placement) => chebyshev(placement, DEGREE) };
  },
});
