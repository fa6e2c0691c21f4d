// Recycled MINRES, in the form of Gaul, Gutknecht, Liesen and Nabben (2013). With directions W and WᵀAW = S, a matrix of
// signs, the part of x within W is solved for at once, and MINRES runs on A − (AW)S(AW)ᵀ, which lacks their eigenvalues.
import { MAX_RECORDS, type Vector, type Workspace } from '../../backend/backend.js';
import { formulas } from '../../backend/program.js';
import { Deflation } from '../../eigen/deflation.js';
import { type Iteration, type Report, vectors } from '../../krylov/iteration.js';
import { minres } from '../../krylov/minres.js';
import type { ScaledSystem } from '../../sparse/scaled-system.js';
import { RECYCLING } from '../../support/heuristics.js';
import { Pacer } from '../../support/pacer.js';
import { inBlocks } from '../../support/slices.js';
import { Harvest } from './harvest.js';
import type { Recycler } from './recycler.js';
import type { Operators } from './selection.js';

export { Recycler } from './recycler.js';

/** What MINRES records of a step: βⱼ, αⱼ, βⱼ₊₁ and its estimate. */
const RECORDS = 4;

// The estimate stays relative to the whole right-hand side.
const HEAD_START = formulas(`
  estimate = sqrt(leftOfB / wholeB)
  normB = normB / estimate`);

/** MINRES in one lane, which starts from the recycler's directions and adds to them. `system` gives that of A as it is now. */
export function recycledMinres(
  space: Workspace,
  operators: Operators,
  recycler: Recycler,
  system: () => ScaledSystem,
): Iteration {
  const { backend, A, T } = operators;
  const count = Math.min(recycler.count, backend.n);
  const length = RECYCLING.window(count);
  const deflation = new Deflation(backend, A, true);
  const deflated = deflation.deflated();
  // This workspace never stops, and so can finish an iterate after MINRES has.
  const aside = backend.workspace(1);
  const [withinW, x] = vectors(aside, 2);
  let placed: number | undefined;
  let harvest: Harvest | undefined;
  let run = { queued: 0, steps: 0, estimate: 1, pacer: new Pacer() };

  function apply(z: Vector, y: Vector) {
    if (harvest) space.store(z, harvest.window, harvest.steps.length + run.queued++);
    return deflated.apply(z, y);
  }

  function endHarvest(): void {
    harvest?.dispose();
    harvest = undefined;
  }

  const inner = minres(space, { apply }, T, { recordLanczos: true });
  return {
    space,
    rhs: inner.rhs,
    stepSize: 1,
    async start({ pacer }) {
      endHarvest();
      recycler.adopt(system());
      if (placed !== recycler.version) {
        placed = undefined;
        await recycler.place(deflation, operators, pacer);
        placed = recycler.version;
      }
      if (recycler.wantsHarvest) harvest = new Harvest(backend, count, length);
      run = { queued: 0, steps: 0, estimate: 1, pacer };
      space.dot('wholeB', inner.rhs, inner.rhs);
      space.combine(withinW);
      deflation.correct(withinW, inner.rhs);
      space.dot('leftOfB', inner.rhs, inner.rhs);
      await inner.start();
      space.compute(HEAD_START);
    },
    async advance(steps, tolerances): Promise<Report[]> {
      if (harvest?.room === 0) await harvest.renew(run.pacer);
      run.queued = 0;
      const most = Math.min(steps, harvest?.room ?? steps, MAX_RECORDS / RECORDS);
      const [{ stop, estimates: records }] = await inner.advance(most, tolerances);
      const taken = inBlocks(records, RECORDS).filter((step) => step.length === RECORDS);
      harvest?.steps.push(...taken.map((step) => step.slice(0, -1)));
      const estimates = taken.map((step) => step[RECORDS - 1]);
      run.steps += estimates.length;
      run.estimate = estimates.at(-1) ?? run.estimate;
      return [{ stop, estimates }];
    },
    async solution() {
      aside.combine(x, [1, await inner.solution()]);
      deflation.orthogonalise(x);
      aside.combine(x, [1, x], [1, withinW]);
      return x;
    },
    async finish(failed) {
      if (failed) recycler.forget();
      else {
        recycler.notePace(run.steps, run.estimate);
        if (harvest) recycler.add(await harvest.gather(run.pacer));
      }
      endHarvest();
    },
    dispose() {
      endHarvest();
      for (const resource of [deflation, aside, inner]) resource.dispose();
    },
  };
}
