import { METHOD_TABLE } from '../krylov/table.js';
import { option, optionSetTo } from '../support/wording.js';
import type { Seconds } from './job.js';
import type { Settings } from './options.js';
import type { Ending } from './refinement/right-hand-side.js';
import { noteOnSmallEntries } from './small-entries.js';
import { MAX_NEGATIVE } from './subspace.js';
import { descriptionOf, type LastRun, type Trace } from './trace.js';
import type { SolveResult, Status } from './types.js';

const STATUS: Record<Ending, Status> = {
  converged: 'converged',
  'max-iterations': 'max-iterations',
  rounding: 'stagnated',
  inconsistent: 'stagnated',
  stagnated: 'stagnated',
  slow: 'stagnated',
  breakdown: 'breakdown',
  'too-many-negative': 'breakdown',
  aborted: 'aborted',
};

/** "The option a", or "the options a and b". */
function listed([first, ...others]: string[]): string {
  const head = option(first, `the option${others.length > 0 ? 's' : ''} ${first}`);
  return [head, ...others.map((name) => option(name))].join(' and ');
}

/** What to try after a failure: only what is not set so already. */
function advice({ plan, factor }: LastRun, settings: Settings): string {
  const cause = 'A may be singular, or too ill-conditioned';
  if (factor?.complete) {
    if (factor.replacedPivots === 0) return `${cause} for f64.`;
    return `A is singular to working precision (zero pivots: ${factor.replacedPivots}).`;
  }
  const { callers, needsEntries } = plan.recipe.traits;
  const named = (['method', 'preconditioner'] as const).filter((name) => settings[name] !== 'auto');
  const set = [
    ...named,
    ...(['fill', 'dropTolerance', 'bandwidth'] as const).filter((name) => settings[name] !== undefined),
  ];
  let remedy = `A larger ${option('memoryBudget')} would allow a stronger one.`;
  if (set.length > 0) remedy = `${option('unset', 'Leave out')} ${listed(set)}, so that stronger ones are tried.`;
  else if (!needsEntries && plan.maxBytes === undefined) remedy = 'Pass a preconditioner, or the entries of A.';
  const definite = callers && METHOD_TABLE[plan.method].definite === 'required';
  return `${definite ? 'MINRES needs a positive definite preconditioner. ' : ''}${cause} for this preconditioner. ${remedy}`;
}

function messageFor(
  ending: Ending,
  { rhs, iterations, hasSmallEntries }: Trace,
  last: LastRun,
  settings: Settings,
): string {
  const { residual, error, best, target } = rhs;
  const hidden =
    ending !== 'converged' && best.norm <= target ? `, but ${error.toExponential(1)} with the rows equilibrated` : '';
  const reached = `a relative residual of ${residual.toExponential(1)}${hidden}`;
  if (rhs.roundoff && ending === 'rounding')
    return `Stagnated at ${reached}, the level at which the operator A rounds. Its products have a precision of about ${rhs.roundoff.toExponential(0)}, as in f32. Raise ${option('rtol')} above that residual, or compute them more precisely.`;
  switch (ending) {
    case 'converged': {
      const singular = last.nullity || (last.factor?.complete && last.factor.replacedPivots > 0);
      const isExact = last.factor?.precision === 'double' && last.plan.backend === 'cpu';
      const small = hasSmallEntries && !isExact ? noteOnSmallEntries(best.x, residual) : '';
      return `Converged to ${reached}.${small}${singular ? ' A is singular to working precision, so x is one solution of many.' : ''}`;
    }
    case 'aborted':
      return `Aborted at ${reached}.`;
    case 'max-iterations':
      return `Stopped at ${reached} after ${iterations} iterations; raise ${option('maxIterations')} to go on. ${advice(last, settings)}`;
    case 'rounding':
      return `Stagnated at ${reached}, the level at which f64 rounds Ax. The matrix is ill-conditioned or singular, or ${option('rtol')} is too small.`;
    case 'inconsistent':
      return `Stopped at ${reached}: A is singular, and b is outside its range, so x is a least-squares solution. Look for a missing support or boundary condition, or a repeated constraint.`;
    case 'too-many-negative':
      return `${last.plan.method} is for matrices with few negative eigenvalues, and this one has ${last.tooManyNegative} or more, too many to hold. Use ${optionSetTo('method', settings.method === 'auto' ? 'sqmr' : 'auto, or sqmr')} with ${optionSetTo('preconditioner', 'ildl')}.${(last.tooManyNegative ?? 0) <= MAX_NEGATIVE ? ` A larger ${option('memoryBudget')} may also do.` : ''}`;
    default:
      return `${ending === 'breakdown' ? 'Broke down' : 'Stagnated'} at ${reached}. ${advice(last, settings)}`;
  }
}

export function resultOf(
  trace: Trace,
  last: LastRun,
  seconds: Seconds,
  settings: Settings,
  gpu: { adapter?: string; fault?: string },
): SolveResult {
  const ending = trace.rhs.ending ?? 'aborted';
  const { method, recipe, backend, arithmetic } = last.plan;
  const { iterations, outerIterations, innerSolves, history, historyIterations, attempts } = trace;
  const { vectors, negativeCount, factor } = last;
  const onGpu = backend === 'webgpu';
  const fault = gpu.fault && !onGpu ? ` The GPU gave way to the CPU: ${gpu.fault}` : '';
  const { whyOnHost } = last.plan;
  const onHost = whyOnHost && recipe.traits.factorises ? ` The host's factor took over, because ${whyOnHost}.` : '';
  return {
    x: trace.rhs.best.x,
    residual: trace.rhs.residual,
    status: STATUS[ending],
    message: messageFor(ending, trace, last, settings) + fault + onHost + (last.advice ? ` ${last.advice}` : ''),
    method,
    preconditioner: recipe.name as SolveResult['preconditioner'],
    description: descriptionOf(last),
    backend,
    ...(onGpu && { adapter: gpu.adapter }),
    precision: arithmetic,
    iterations,
    ...((innerSolves > 0 || METHOD_TABLE[method].nested) && { outerIterations, innerSolves }),
    ...(negativeCount !== undefined && { negativeCount }),
    ...(factor && { factor }),
    vectors,
    history,
    historyIterations,
    attempts,
    seconds: { ...seconds, total: seconds.setup + seconds.subspace + seconds.solve },
  };
}
