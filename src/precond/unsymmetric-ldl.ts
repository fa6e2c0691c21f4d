// The complete factor of an unsymmetric A: that of [0 A; Aᵀ 0], in which each equation is a 2×2 pivot with its unknown.
import { hostOperator } from '../backend/host-operator.js';
import { joined } from '../dense/complex.js';
import type { Factorisation } from '../direct/factorisation.js';
import { factorise } from '../direct/factorise.js';
import type { Analysis } from '../direct/symbolic.js';
import { augmented, partnersFor } from '../sparse/augmented.js';
import { matchedColumns } from '../sparse/matched-scaling.js';
import type { StoredSystem } from '../sparse/scaled-system.js';
import { equilibrateGeneral } from '../sparse/scaling.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import type { Preconditioner, SetUpContext } from './preconditioner.js';

/** Throws `zero-pivot` for a singular A, of which the other routes find a short solution. */
export async function setUpUnsymmetric(system: StoredSystem, context: SetUpContext): Promise<Preconditioner> {
  const { unscaled: A, uniform } = system;
  const { symbolic, pacer, maxBytes, threads, onProgress } = context;
  const n = A.rows;
  const { row, column, columnOf } = await pacer.run(matchedColumns(A, uniform ? equilibrateGeneral(A) : system));
  const S = augmented(A);
  // The diagonal of A is not that of S, so only the very same pattern is sure to fit an earlier analysis.
  const kept = await symbolic.keep<{ of?: Int32Array; analysis?: Analysis }>('augmented', () => ({}));
  if (!kept.analysis || kept.of !== A.colIdx) {
    Object.assign(kept, { analysis: await symbolic.inPairs(S, partnersFor(columnOf), pacer), of: A.colIdx });
  }
  const options = { scale: joined(row, column), certify: false, maxBytes, threads, onProgress, pacer };
  const whole = await factorise(S, kept.analysis as Analysis, options);
  const { entries, bytes, precision, inertia } = whole;
  if (inertia.zero > 0) {
    whole.dispose();
    throw new SolverError('zero-pivot', 'The complete factor has zero pivots: A is singular to working precision.');
  }
  const factorisation: Factorisation = {
    entries,
    bytes,
    precision,
    inertia,
    async solve(vectors, solvePacer) {
      const padded = vectors.map((b) => {
        const v = new Float64Array(2 * n);
        for (let i = 0; i < n; i++) v[i] = b[i] * (row[i] / system.row[i]);
        return v;
      });
      await whole.solve(padded, solvePacer);
      for (const [k, x] of vectors.entries()) {
        for (let j = 0; j < n; j++) x[j] = padded[k][n + j] * (column[j] / system.column[j]);
      }
    },
    nullVectors: async () => [],
    dispose: () => whole.dispose(),
  };
  return {
    factorisation,
    summary: {
      entries,
      complete: true,
      negativePivots: inertia.negative,
      replacedPivots: 0,
      precision,
      backend: 'cpu',
    },
    on: async () => hostOperator((lanes) => factorisation.solve(lanes, new Pacer()).then(() => lanes)),
    dispose: factorisation.dispose,
  };
}
