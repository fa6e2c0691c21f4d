// What `auto` does. It lays out a ladder of plans from cheap to strong, and the solver climbs it when progress stalls.
// An option that the caller has set is the same on every rung.
import { type Evidence, iterationCost, totalCost } from './costs.js';
import type { Settings } from './options.js';
import { DEFAULT_DROPPING, isComplete, NO_DROPPING, type Plan, planKey } from './plan.js';

type Rung = Pick<Plan, 'method' | 'preconditioner' | 'fill' | 'dropTolerance' | 'reason'>;

const TIGHT_DROPPING = { fill: 10, dropTolerance: 1e-5 };
/** A complete factor that costs less than this, 20 ms, is taken without further thought. */
const NEGLIGIBLE = 20e6;
/** From this many right-hand sides on, finding the negative subspace pays. */
const MANY = 24;

function rung(
  method: Plan['method'],
  preconditioner: Plan['preconditioner'],
  reason: string,
  dropping = DEFAULT_DROPPING,
) {
  return { method, preconditioner, reason, ...dropping };
}

function symmetricRungs(settings: Settings, evidence: Evidence, count: number): Rung[] {
  const plain = rung(
    'minres',
    settings.scaling === 'none' ? 'jacobi' : 'none',
    'iterations without a factor are cheap',
  );
  const { regularDiagonal } = evidence;
  const factored = rung('sqmr', 'ildl', regularDiagonal ? 'a factor pays' : 'the diagonal has zeros or both signs');
  const deflated = rung('deflated-cg', 'ildl', 'the negative subspace serves many right-hand sides');
  const iterative = [
    ...(settings.eigenpairs ? [rung('deflated-cg', 'ilu0', 'the negative subspace is known')] : []),
    ...(regularDiagonal && totalCost(plain, evidence, count) < totalCost(factored, evidence, count) ? [plain] : []),
    ...(regularDiagonal && count >= MANY ? [deflated] : []),
    factored,
    rung('sqmr', 'ildl', 'a tighter factor is needed', TIGHT_DROPPING),
  ];
  if (settings.method !== 'auto' && settings.method !== 'minres') plain.preconditioner = 'ilu0';
  const lastResorts = [
    rung('deflated-cg', 'ildl', 'no stronger factor fits, and CG copes best with a weak one'),
    { ...plain, reason: 'it needs the least memory' },
  ];
  if (!evidence.complete) return [...iterative, ...lastResorts];

  const complete = rung('sqmr', 'ildl', 'a complete factor is the cheapest way left', NO_DROPPING);
  const cost = totalCost(complete, evidence, count);
  const cheaper = iterative.filter((other) => cost > NEGLIGIBLE && totalCost(other, evidence, count) < cost);
  const careful = { ...complete, method: 'gmres', reason: 'GMRES cannot break down as SQMR can' } as const;
  // The rungs after the complete factor are reached only if that turns out not to fit.
  return [...cheaper, complete, careful, ...iterative.filter((other) => !cheaper.includes(other)), ...lastResorts];
}

function unsymmetricRungs(): Rung[] {
  return [
    rung('gmres', 'ilu0', 'the matrix is not symmetric'),
    rung('gmres', 'milu', 'a factor with pivoting is needed'),
    rung('gmres', 'milu', 'a complete factor is needed', NO_DROPPING),
    rung('gmres', 'none', 'it needs the least memory'),
  ];
}

/** The methods to try with a preconditioner that is not ours to choose. */
function rungsAround(preconditioner: Plan['preconditioner'], settings: Settings, evidence: Evidence): Rung[] {
  const { fill = DEFAULT_DROPPING.fill, dropTolerance = DEFAULT_DROPPING.dropTolerance } = settings;
  const using = (method: Plan['method'], reason: string) =>
    rung(method, preconditioner, reason, { fill, dropTolerance });
  if (!evidence.symmetric) return [using('gmres', 'the matrix is not symmetric')];
  if (settings.eigenpairs) return [using('deflated-cg', 'the negative subspace is known')];
  if (preconditioner === 'none' || preconditioner === 'jacobi') return [using('minres', 'the matrix is symmetric')];
  return [
    using('sqmr', 'the matrix is symmetric and the preconditioner may be indefinite'),
    preconditioner === 'user'
      ? using('gmres', 'the preconditioner may not be symmetric')
      : using('deflated-cg', 'CG copes best with a weak factor'),
  ];
}

/** The preconditioner that the options name or imply. */
export function givenPreconditioner(settings: Settings, symmetric: boolean): Plan['preconditioner'] | undefined {
  const { preconditioner, fill, dropTolerance } = settings;
  if (preconditioner !== 'auto') return typeof preconditioner === 'string' ? preconditioner : 'user';
  if (fill === undefined && dropTolerance === undefined) return undefined;
  return symmetric ? 'ildl' : 'milu';
}

/** A rung's plans on one backend. WebGPU first tries what suits it best: plain f32, and few dependent steps. */
function plansFor(step: Rung, settings: Settings, onGpu: boolean): Omit<Plan, 'patience'>[] {
  const usual = step.preconditioner === 'ildl' || isComplete(step) ? 'amd' : 'natural';
  const ordering = settings.ordering === 'auto' ? usual : settings.ordering;
  const plan = { ...step, ordering, precision: onGpu ? 'double-single' : 'double' } as const;
  if (!onGpu) return [plan];
  if (step.preconditioner === 'ilu0' && settings.ordering === 'auto')
    return [{ ...plan, ordering: 'multicolor' }, plan];
  const mayBeEasy = settings.method === 'auto' && step.method === 'minres' && settings.precision === 'auto';
  return mayBeEasy ? [{ ...plan, precision: 'single' }, plan] : [plan];
}

/** The plans for `count` right-hand sides, in the order to try them. */
export async function ladder(
  settings: Settings,
  evidence: Evidence & { stored: boolean },
  count: number,
  prefersGpu: (step: Rung) => Promise<boolean>,
): Promise<Plan[]> {
  const given = givenPreconditioner(settings, evidence.symmetric) ?? (evidence.stored ? undefined : 'none');
  let rungs = evidence.symmetric ? symmetricRungs(settings, evidence, count) : unsymmetricRungs();
  if (given) rungs = rungsAround(given, settings, evidence);
  const { method } = settings;
  if (method !== 'auto')
    rungs = rungs.map((step) => ({ ...step, method, ...(given && { reason: 'it was asked for' }) }));

  const all: Omit<Plan, 'patience'>[] = [];
  for (const step of rungs) all.push(...plansFor(step, settings, await prefersGpu(step)));
  const plans = withoutRepeats(all.filter((plan) => evidence.stored || plan.precision !== 'single'));

  // A plan is worth as many iterations as the next one would cost in all.
  return plans.map((plan, i) => {
    const next = plans[i + 1];
    if (!next) return { ...plan, patience: Number.POSITIVE_INFINITY };
    if (isComplete(plan)) return { ...plan, patience: plan.precision === 'double' && method === 'auto' ? 30 : 1000 };
    const worth = totalCost(next, evidence, count) / count / iterationCost(plan, evidence);
    return { ...plan, patience: Math.max(method === 'auto' ? 200 : 1000, worth) };
  });
}

/** Each plan once, but the last resort stays last even if it was tried before: there it has no limit to its patience. */
function withoutRepeats(all: Omit<Plan, 'patience'>[]): Omit<Plan, 'patience'>[] {
  const keys = all.map(planKey);
  const plans = all.filter((_, i) => keys.indexOf(keys[i]) === i);
  return planKey(plans[plans.length - 1]) === keys.at(-1) ? plans : [...plans, ...all.slice(-1)];
}
