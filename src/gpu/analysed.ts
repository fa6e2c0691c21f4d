// The preconditioners whose set-up orders and analyses a pattern on the host.
import { amg } from '../precond/amg/kind.js';
import { ldl } from '../precond/ldl.js';
import { SymbolicCache } from '../precond/symbolic-cache.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { rowMax } from '../sparse/scaling.js';
import { SolverError } from '../support/error.js';

/** It starts no threads: the set-up happens once, and often on a page's main thread. */
function cacheFor(A: CsrMatrix): SymbolicCache {
  const symbolic = new SymbolicCache(cheapestAnalysis, 1);
  symbolic.adopt(A);
  return symbolic;
}

export const multigridFor = (A: CsrMatrix) => ({ recipe: amg({}), symbolic: cacheFor(A) });

export function factorFor(A: CsrMatrix) {
  const row = diagonal(A).findIndex((entry, i) => entry === 0 && rowMax(A, i) > 0);
  if (row >= 0) {
    throw new SolverError(
      'zero-pivot',
      `A[${row}, ${row}] is 0, as in a saddle point, and the device's ldl does not pivot. Use the method minres with ` +
        'the preconditioner jacobi or fsai, or put small negative numbers on the diagonal of the constraints.',
    );
  }
  return { recipe: ldl({}), symbolic: cacheFor(A) };
}
