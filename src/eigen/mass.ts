// What can be learnt about the B of a pencil by itself.
import { createCpuBackend } from '../backend/cpu/cpu-backend.js';
import { norm, scale } from '../dense/vector.js';
import { analyse } from '../direct/symbolic.js';
import { cg } from '../krylov/cg.js';
import { add, type CsrMatrix, diagonal, identity } from '../sparse/csr.js';
import { scaleMatrix } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { Pencil } from './pencil.js';

/** With its diagonal scaled to 1, a semidefinite matrix that was written to six digits has no eigenvalue below minus this. */
export const SEMIDEFINITE = 1e-5;
/** Below this many rows a factor costs next to nothing. */
const LARGE = 2000;
const MAX_STEPS = 200;
const ROUND = 10;
const RISK = 1e-8;

/**
 * The quick test of a large, well-conditioned A, as the masses of solids are. While CG meets only positive curvature,
 * it cannot shrink the part of a random b along an eigenvalue that is not positive. So a small residual shows there is
 * none, but for a chance of `RISK`. Without an answer, a factor must decide.
 */
export async function isDefiniteByCg(A: CsrMatrix, pacer: Pacer, threads?: number): Promise<boolean | undefined> {
  if (A.rows < LARGE) return undefined;
  const backend = createCpuBackend(A.rows, threads);
  try {
    const operator = await backend.matrix(A, { symmetric: true }, pacer);
    const iteration = cg(backend.workspace(1), operator, undefined, { definite: true });
    const b = randomVector(A.rows, 0, -1, 1);
    iteration.space.write(iteration.rhs, [scale(1 / norm(b), b)]);
    await iteration.start();
    const target = RISK / Math.sqrt(A.rows);
    for (let left = MAX_STEPS, before = 1; left > 0; left -= ROUND) {
      const [{ stop, estimates }] = await iteration.advance(ROUND, [target]);
      if (stop !== 'running') return stop === 'breakdown' ? undefined : stop === 'converged';
      const estimate = estimates[estimates.length - 1];
      // At this pace it would not get there.
      if (estimate * (estimate / before) ** (left / ROUND) > target) break;
      before = estimate;
      await pacer.breathe();
    }
    return undefined;
  } finally {
    backend.dispose();
  }
}

/** Whether B + share·diag(B) is positive definite on the rows that are not zero. Unknown if that takes too large a factor. */
export async function isDefiniteWith(share: number, pencil: Pencil, pacer: Pacer): Promise<boolean | undefined> {
  const { B, options } = pencil;
  if (!B) return true;
  const scales = diagonal(B).map((entry) => (entry > 0 ? entry ** -0.5 : 0));
  if (B.values.length === scales.filter(Boolean).length) return true;
  const raised = scales.map((entry) => (entry > 0 ? share : 1));
  const A = add(1, scaleMatrix(B, scales, scales), 1, { ...identity(B.rows), values: raised });
  if (!A.values.every(Number.isFinite)) return false;
  const quick = await isDefiniteByCg(A, pacer, options.threads);
  if (quick !== undefined) return quick;
  // The pencil's order serves B too, whose factor is often far smaller.
  const { order } = await pencil.analysis(pacer);
  const own = new Pencil(A, undefined, { ...options, analyse: (pattern) => analyse(pattern, order, pacer) });
  if (!(await own.factorFits(pacer))) return undefined;
  const { negative, zero } = await own.inertiaAt(0, pacer);
  return negative + zero === 0;
}
