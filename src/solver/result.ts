import type { Column, Ending } from './column.js';
import type { Seconds } from './job.js';
import type { Plan } from './plan.js';
import type { Stage } from './stage.js';
import type { SolveResult, Status } from './types.js';

const STATUS: Record<Ending, Status> = {
  converged: 'converged',
  'max-iterations': 'max-iterations',
  rounding: 'stagnated',
  stagnated: 'stagnated',
  slow: 'stagnated',
  breakdown: 'breakdown',
  'too-many-negative': 'breakdown',
  aborted: 'aborted',
};

/** An ending in the few words of `Attempt.outcome`. */
export const OUTCOME: Record<Ending, string> = {
  ...STATUS,
  rounding: 'reached the rounding level',
  slow: 'too slow',
  'too-many-negative': 'too many negative eigenvalues',
};

/** What a result says of the stage that a column ran in last. It holds none of the stage's memory. */
export type Ran = Pick<SolveResult, 'vectors' | 'negativeCount' | 'factor'> & { plan: Plan; tooManyNegative?: number };

export function describeStage({ plan, vectors, negativeCount, tooManyNegative, factor }: Stage): Ran {
  const ran: Ran = { plan, vectors, negativeCount, tooManyNegative };
  if (!factor) return ran;
  const { lowerTransposed: L, complete, negativePivots, replacedPivots } = factor;
  return { ...ran, factor: { entries: L.rowPtr[L.rows], complete, negativePivots, replacedPivots } };
}

function advice({ plan, factor }: Ran): string {
  if (factor?.complete && factor.replacedPivots > 0) {
    return `The matrix is singular to working precision (tiny pivots: ${factor.replacedPivots}), and b seems to lie outside its range.`;
  }
  const singular = 'The matrix may be singular, with b outside its range.';
  if (factor?.complete) return singular;
  const definite =
    plan.method === 'minres' && plan.preconditioner === 'user'
      ? 'MINRES needs a positive definite preconditioner. '
      : '';
  return `${definite}${singular} If it is not, try a stronger preconditioner (ildl with more fill), or leave method and preconditioner on auto with a larger memoryBudget.`;
}

function messageFor(ending: Ending, column: Column, ran: Ran): string {
  const reached = `a relative residual of ${column.residual.toExponential(1)}`;
  switch (ending) {
    case 'converged':
      return `Converged to ${reached}.`;
    case 'aborted':
      return `Aborted at ${reached}.`;
    case 'max-iterations':
      return `Stopped at ${reached} after ${column.iterations} iterations; raise maxIterations to go on. ${advice(ran)}`;
    case 'rounding':
      return `Stagnated at ${reached}, the level at which f64 rounds Ax. The matrix is ill-conditioned or singular, or rtol is too small.`;
    case 'too-many-negative':
      return `${ran.plan.method} is for matrices with few negative eigenvalues, and this one has ${ran.tooManyNegative} or more, too many to hold. Use the method auto, or sqmr with the preconditioner ildl.`;
    default:
      return `${ending === 'breakdown' ? 'Broke down' : 'Stagnated'} at ${reached}. ${advice(ran)}`;
  }
}

export function resultOf(
  column: Column,
  ran: Ran,
  seconds: Seconds,
  gpu: { adapter?: string; fault?: string },
): SolveResult {
  const ending = column.converged ? 'converged' : (column.ending ?? 'aborted');
  const { method, preconditioner, precision } = ran.plan;
  const { iterations, outerIterations, innerSolves, history, historyIterations, attempts } = column;
  const { vectors, negativeCount, factor } = ran;
  const onGpu = precision !== 'double';
  const fault = gpu.fault && !onGpu ? ` The GPU gave way to the CPU: ${gpu.fault}` : '';
  return {
    x: column.best.x,
    residual: column.residual,
    status: STATUS[ending],
    message: messageFor(ending, column, ran) + fault,
    method,
    preconditioner,
    backend: onGpu ? 'webgpu' : 'cpu',
    ...(onGpu && { adapter: gpu.adapter }),
    precision,
    iterations,
    ...((innerSolves > 0 || method.startsWith('minres-cg')) && { outerIterations, innerSolves }),
    ...(negativeCount !== undefined && { negativeCount }),
    ...(factor && { factor }),
    vectors,
    history,
    historyIterations,
    attempts,
    seconds: { ...seconds, total: seconds.setup + seconds.subspace + seconds.solve },
  };
}
