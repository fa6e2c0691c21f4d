// With a complete factor F, the plain step x ← x + F⁻¹r gains as much as a Krylov method's, as long as it gains much.
// It needs no backend, and many right-hand sides share each pass over F and over A.

import { axpy } from '../../dense/vector.js';
import type { Factorisation } from '../../direct/factorisation.js';
import { backwardError } from '../../sparse/backward-error.js';
import { multiplyingWithMagnitude } from '../../sparse/products.js';
import { corrected, scaledResidual } from '../../sparse/scaled-system.js';
import { multiplyBy } from '../../sparse/scaling.js';
import type { Context } from '../context.js';
import type { Job } from '../job.js';
import type { Trace } from '../trace.js';

/** After a step that leaves more than this share of the residual, a Krylov method takes over. */
const GAIN = 0.02;
/** The vectors of a step: x, r and the correction. */
export const DIRECT_VECTORS = 3;
/** The backward error in a row that is left uncorrected. */
const ROW_ERROR = 1e-12;

type Solution = { x: Float64Array; b: Float64Array };

/** Corrects each x in place until it satisfies every row by itself, where no norm of the residual would show that. */
async function correctByRows(F: Factorisation, { problem, system }: Context, solutions: Solution[], job: Job) {
  const { matrix, corrections = 0 } = problem;
  for (let step = 0, open = solutions; matrix && step < corrections && open.length > 0; step++) {
    const poor: (Solution & { r: Float64Array })[] = [];
    for (const { x, b } of open) {
      const products = await job.pacer.run(multiplyingWithMagnitude(matrix, x));
      if (backwardError(products, b) > ROW_ERROR) poor.push({ x, b, r: products[0] });
    }
    await F.solve(
      poor.map(({ r }) => multiplyBy(system.row, r)),
      job.pacer,
    );
    for (const { x, r } of poor) axpy(1, multiplyBy(system.column, r), x);
    open = poor;
  }
}

/** Takes plain steps for each right-hand side until it has an ending, or gains too little. */
export async function stepDirectly(F: Factorisation, context: Context, traces: Trace[], job: Job): Promise<void> {
  const { system, nullSpace } = context;
  let open = await Promise.all(traces.map(async (trace) => ({ trace, from: await trace.rhs.start(nullSpace) })));
  while (true) {
    open = open.filter(({ trace }) => !trace.rhs.ending && trace.iterations < job.maxIterations);
    if (open.length === 0) return;
    const ds = open.map(({ trace, from }) => scaledResidual(system, trace.rhs.correctable(from), from.norm));
    await F.solve(ds, job.pacer);
    const solutions = open.map(({ trace, from }, k) => ({
      x: corrected(system, from.x, ds[k], from.norm),
      b: trace.rhs.b,
    }));
    await correctByRows(F, context, solutions, job);
    const steps = open.map(async ({ trace, from }, k) => {
      const to = await trace.rhs.advance(solutions[k].x);
      trace.iterations++;
      trace.noteResidual(to.norm);
      return to.size < GAIN * from.size ? [{ trace, from: to }] : [];
    });
    open = (await Promise.all(steps)).flat();
    job.report('iterate', traces[0].progress);
    await job.pacer.breathe();
  }
}
