// Finds null vectors of a symmetric A after a correction has failed. A complete factor has them. Otherwise, if e solves
// the consistent system Ae = Au, which any method can, then u − e is one; for a regular A, nothing is left of it.
import { axpy, dot, norm, scale } from '../../dense/vector.js';
import { multiplyBy } from '../../sparse/scaling.js';
import type { Pacer } from '../../support/pacer.js';
import type { PreparedPlan } from '../prepared-plan.js';
import type { Monitor } from '../refinement/monitor.js';
import { RightHandSide } from '../refinement/right-hand-side.js';
import { NullSpace } from './null-space.js';

/** A v with ‖Av‖ below this share of ‖v‖, where A is equilibrated, is a null vector to working precision. */
export const NULL = 3e-14;
/** The same ratio at which a blown-up iterate, and a stagnant residual, are worth a closer look. */
const NEARLY_NULL = 1e-10;
const STAGNANT = 1e-4;
/** Rounding stops a regular, well-conditioned system below this relative residual. */
const HARMLESS = 1e-11;
/** The flops that keeping null vectors orthogonal may take. */
const MAX_FLOPS = 4e9;

/** Runs the plan's method on a system of the search's own. */
type Solve = (rhs: RightHandSide) => Promise<void>;

class NullSearch {
  readonly found: NullSpace;

  constructor(
    private readonly prepared: PreparedPlan,
    private readonly solve: Solve,
  ) {
    const { context } = prepared;
    context.nullSpace ??= new NullSpace(context.problem.scaled(true).row);
    this.found = context.nullSpace;
  }

  /** u without its known null components and of length 1, its product, and the length of that. */
  async measure(u: Float64Array) {
    const { scales } = this.found;
    const v = this.found.shortest(u).slice();
    scale(1 / norm(v.map((entry, i) => entry / scales[i])), v);
    const Av = await this.prepared.context.problem.multiply(v);
    return { v, Av, ratio: norm(multiplyBy(scales, Av.slice())) };
  }

  /** Adds u's null component, if taking away solutions brings one out. */
  async purify(u: Float64Array): Promise<void> {
    let { v, Av, ratio } = await this.measure(u);
    for (let round = 0, before = Infinity; ratio > NULL && (round < 2 || ratio < before / 30); round++) {
      // Rounding leaves Av with a part outside the range, which matters once Av is so small that v is that direction.
      const { scales } = this.found;
      if (ratio < NEARLY_NULL)
        axpy(
          -dot(v, Av),
          v.map((entry, i) => entry / scales[i] / scales[i]),
          Av,
        );
      const rhs = new RightHandSide(this.prepared.context.problem, Av, Math.max(1e-7, NULL / ratio / 30));
      await this.solve(rhs);
      axpy(-1, rhs.best.x, v);
      before = ratio;
      ({ v, Av, ratio } = await this.measure(v));
      if (!rhs.converged && !(ratio < before / 30)) break;
    }
    if (ratio <= NULL) this.found.add(v);
  }
}

/** Whether the failure of a monitor's last correction has led to new null vectors. */
export async function findNullVectors(
  monitor: Monitor,
  prepared: PreparedPlan,
  solve: Solve,
  pacer: Pacer,
): Promise<boolean> {
  const { rhs, failure } = monitor;
  const failed = failure?.iterate ?? rhs.best;
  const { system, problem } = prepared.context;
  const { factorisation } = prepared.preconditioner;
  // An operator with huge rows cannot be equilibrated, and beside them every vector would look null.
  const canTell = system.symmetric && !problem.roundoff && (problem.matrix || !problem.weights);
  if (!canTell || (rhs.ending === 'rounding' && rhs.error < HARMLESS)) return false;
  const search = new NullSearch(prepared, solve);
  const { found } = search;
  const known = found.dimension;
  const grown = () => found.dimension > known;

  if (factorisation && factorisation.inertia.zero > known) {
    for (const v of await factorisation.nullVectors(Math.floor(Math.sqrt(MAX_FLOPS / 4 / problem.n)), pacer)) {
      await search.purify(multiplyBy(system.column, v));
      await pacer.breathe();
    }
  }
  if (grown()) return true;

  const { ratio } = await search.measure(failed.x);
  if (factorisation?.inertia.zero === 0 && !(ratio < NEARLY_NULL)) return false;
  const residual = rhs
    .correctable(rhs.best)
    .map((entry, i) => (entry / rhs.best.norm) * found.scales[i] * found.scales[i]);
  const ofResidual = (await search.measure(residual)).ratio;
  const isOver = failure?.reason === 'blown-up' || (rhs.ending !== undefined && rhs.ending !== 'slow');
  if (isOver || ratio < NEARLY_NULL || ofResidual < STAGNANT)
    await search.purify(ratio < ofResidual ? failed.x : residual);
  return grown();
}
