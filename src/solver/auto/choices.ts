// The methods and preconditioners that `auto` tries, in order. What the caller has set is the same in all of them.
import type { FactorPrecision } from '../../direct/factorisation.js';
import { METHOD_TABLE, type MethodName } from '../../krylov/table.js';
import { isSolid } from '../../precond/amg/kind.js';
import type { Facts, Recipe } from '../../precond/preconditioner.js';
import { PRECONDITIONER_KINDS } from '../../precond/table.js';
import {
  AFFORDABLE_COST,
  DEFLATED_FACTOR,
  DEFLATION_PAYS,
  NEGLIGIBLE_COST,
  REUSES,
  RISK,
  SINGLE_FLOPS,
} from '../../support/heuristics.js';
import type { Context } from '../context.js';
import type { Settings } from '../options.js';
import { type Choice, recipeKey } from '../plan.js';
import { totalCost } from './costs.js';
import { forComplex, unsymmetricLdl } from './doubled.js';
import { COMPLETE, chooser, givenRecipe } from './given.js';

const TIGHT = { fill: 10, dropTolerance: 1e-5 };

/** What a choice is expected to cost from now on. A preconditioner that is in hand costs nothing more. */
function costIn(context: Context, facts: Facts, count: number) {
  return (choice: Choice) => totalCost(choice, facts, count, context.holds(recipeKey(choice.recipe)));
}

/** The precisions in which to try a complete factor. f32 serves solids and grids, and fails on most saddle points. */
function storagesFor(context: Context, facts: Facts, count: number, make: (storage: FactorPrecision) => Choice) {
  const { settings, wantsInertia, isKept } = context;
  const [single, double] = [make('single'), make('double')];
  const cost = costIn(context, facts, isKept ? Math.max(count, REUSES) : count);
  const fits = ({ maxBytes = Infinity }: Choice, storage: FactorPrecision) =>
    (facts.complete?.bytes?.[storage] ?? 0) <= maxBytes;
  // The search for a negative subspace needs an accurate inverse, and a sweep's subspace stays smaller with one.
  const searches = settings.expectedSolves || (settings.method !== 'auto' && METHOD_TABLE[settings.method].subspace);
  const suits = facts.regularDiagonal && !wantsInertia && !searches && (facts.complete?.flops ?? 0) > SINGLE_FLOPS;
  if (!fits(double, 'double')) return fits(single, 'single') && settings.precision !== 'double' ? [single] : [];
  return suits && settings.precision !== 'double' && !facts.smallEntries && cost(single) < cost(double)
    ? [single, double]
    : [double];
}

function completeChoices(context: Context, facts: Facts, count: number): Choice[] {
  const choose = chooser(context.settings);
  const reasons = {
    single: 'a complete factor in f32 is the cheapest way left',
    double: 'a complete factor is the cheapest way left',
  };
  const make = (storage: FactorPrecision) => choose('sqmr', 'ildl', reasons[storage], { ...COMPLETE, storage });
  const choices = facts.complete ? storagesFor(context, facts, count, make) : [];
  const careful = { method: choose('gmres', 'none', '').method, reason: 'GMRES cannot break down as SQMR can' };
  return [...choices, ...choices.slice(-1).map((last) => ({ ...last, ...careful }))];
}

/** Multigrid, for a mesh whose near null space is known or can be guessed. */
function multigridChoices({ settings }: Context, facts: Facts, count: number): Choice[] {
  const { regularDiagonal, hasGeometry, sample } = facts;
  const isLaplacian = sample !== undefined && sample.opposed > 0.9;
  if (!regularDiagonal || !(hasGeometry || isLaplacian || (sample?.rowsOfNode ?? 1) > 1.5)) return [];
  const choose = chooser(settings);
  const guessed = isLaplacian ? RISK.laplacian : isSolid(facts) ? RISK.solid : RISK.incomplete;
  const risk = hasGeometry ? RISK.multigrid : guessed;
  const deflated = choose('deflated-cg', 'amg', 'multigrid and the negative subspace serve several right-hand sides');
  const alone = choose('sqmr', 'amg', 'multigrid costs less than a factor');
  if (totalCost(alone, facts, count) <= totalCost(deflated, facts, count)) return [{ ...alone, risk }];
  // The search may find too many negative eigenvalues, or more than memoryBudget has room for.
  return [
    { ...deflated, risk, maxNegative: DEFLATION_PAYS.negative },
    { ...alone, risk: RISK.stalled * risk },
  ];
}

/** The choices without a complete factor: the hopeful ones, cheapest first, and the last resorts. */
function iterativeChoices(context: Context, facts: Facts, count: number): { hopeful: Choice[]; lastResorts: Choice[] } {
  const { settings } = context;
  const { method, scaling, eigenpairs } = settings;
  const { regularDiagonal } = facts;
  const choose = chooser(settings);
  const cost = costIn(context, facts, count);
  // Only MINRES is safe with no factor at all.
  const unfactored = method === 'auto' || METHOD_TABLE[method].definite === 'required';
  const lightest = !unfactored ? 'ilu0' : scaling === 'none' ? 'jacobi' : 'none';
  const light = { ...choose('minres', lightest, 'iterations without a factor are cheap'), risk: RISK.plain };
  const deflated = choose('deflated-cg', 'ildl', 'the negative subspace serves many right-hand sides', DEFLATED_FACTOR);
  const why = regularDiagonal ? 'a factor pays' : 'the diagonal has zeros or both signs';
  const weighed = (choice: Choice) => (choice.risk ?? 1) * cost(choice);
  const multigrid = multigridChoices(context, facts, count);
  const isStructure = facts.hasGeometry || isSolid(facts);
  if (isStructure && multigrid.some((choice) => weighed(choice) < weighed(light))) light.risk = RISK.stalled;
  const searching: Choice = { ...deflated, maxNegative: DEFLATION_PAYS.negative };
  const candidates: Choice[] = [
    ...(regularDiagonal ? [light] : []),
    ...multigrid,
    ...(regularDiagonal && count >= DEFLATION_PAYS.solves && method === 'auto' ? [searching] : []),
    { ...choose('sqmr', 'ildl', why), risk: RISK.incomplete },
  ];
  candidates.sort((a, b) => weighed(a) - weighed(b));
  // Negative eigenvalues slow the other iterations too, so this risk counts only against the complete factor.
  searching.risk = RISK.deflated;
  return {
    hopeful: [
      ...(eigenpairs ? [choose('deflated-cg', 'ilu0', 'the negative subspace is known')] : []),
      ...candidates,
      { ...choose('sqmr', 'ildl', 'a tighter factor is needed', TIGHT), risk: RISK.incomplete },
    ],
    lastResorts: [
      choose('deflated-cg', 'ildl', 'no stronger factor fits, and CG copes best with a weak one'),
      { ...light, reason: 'it needs the least memory' },
    ],
  };
}

function symmetricChoices(context: Context, facts: Facts, count: number): Choice[] {
  const { hopeful, lastResorts } = iterativeChoices(context, facts, count);
  const complete = completeChoices(context, facts, count);
  const cost = costIn(context, facts, count);
  const sure = complete.length > 0 ? cost(complete[0]) : Infinity;
  const affordable = context.settings.precision === 'double' ? Infinity : AFFORDABLE_COST;
  const isNeeded = facts.smallEntries && complete[0]?.recipe.storage === 'double' && sure < affordable;
  const waits = !context.wantsInertia && !isNeeded && sure > NEGLIGIBLE_COST;
  const cheaper = hopeful.filter((choice) => waits && (choice.risk ?? 1) * cost(choice) < sure);
  // The choices after the complete factor are reached only if that turns out not to fit.
  return [...cheaper, ...complete, ...hopeful.filter((choice) => !cheaper.includes(choice)), ...lastResorts];
}

/** The complete factor comes before each incomplete one that does not promise to be cheaper. A named method starts with those. */
function unsymmetricChoices(context: Context, facts: Facts, count: number): Choice[] {
  const choose = chooser(context.settings);
  const cost = costIn(context, facts, count);
  const complete = {
    ...choose('gmres', 'ldl', 'a complete factor is the cheapest way left'),
    recipe: unsymmetricLdl(),
  };
  const incomplete = [
    { ...choose('gmres', 'ilu0', 'the matrix is not symmetric'), risk: RISK.plain },
    { ...choose('gmres', 'milu', 'a factor with pivoting is needed', { unmodified: true }), risk: RISK.incomplete },
  ];
  const sure = context.settings.method === 'auto' ? cost(complete) : Infinity;
  const cheaper = incomplete.filter((choice) => sure > NEGLIGIBLE_COST && choice.risk * cost(choice) < sure);
  return [
    ...cheaper,
    complete,
    ...incomplete.filter((choice) => !cheaper.includes(choice)),
    choose('gmres', 'milu', 'a complete factor is needed', { ...COMPLETE, unmodified: true }),
    choose('gmres', 'none', 'it needs the least memory'),
  ];
}

/** The methods to try with a preconditioner that is not ours to choose. */
function choicesAround(recipe: Recipe, { method, eigenpairs }: Settings, facts: Facts): Choice[] {
  const using = (name: MethodName, reason: string) => ({ method: name, recipe, reason });
  if (method !== 'auto') return [using(method, 'it was asked for')];
  if (!facts.symmetric) return [using('gmres', 'the matrix is not symmetric')];
  if (eigenpairs) return [using('deflated-cg', 'the negative subspace is known')];
  const { diagonal, definite, callers, exact } = recipe.traits;
  if (diagonal || definite) return [using('minres', 'the matrix is symmetric')];
  const first = using('sqmr', 'the matrix is symmetric and the preconditioner may be indefinite');
  if (callers) return [first, using('gmres', 'the preconditioner may not be symmetric')];
  if (exact) return [first, using('gmres', 'GMRES cannot break down as SQMR can')];
  return [first, using('deflated-cg', 'CG copes best with a weak preconditioner')];
}

function realChoices(context: Context, facts: Facts, count: number): Choice[] {
  const { settings, problem } = context;
  const given = givenRecipe(settings, facts.symmetric) ?? (problem.matrix ? undefined : PRECONDITIONER_KINDS.none({}));
  if (!given)
    return facts.symmetric ? symmetricChoices(context, facts, count) : unsymmetricChoices(context, facts, count);
  const choices = choicesAround(given, settings, facts);
  if (!given.traits.factorises) return choices;
  const make = (storage: FactorPrecision) => ({
    ...choices[0],
    recipe: givenRecipe(settings, true, { storage }) ?? given,
  });
  return [...storagesFor(context, facts, count, make), ...choices.slice(1)];
}

/** The choices for `count` right-hand sides, in the order to try them. */
export function choicesFor(context: Context, facts: Facts, count: number): Choice[] {
  const [choices, { complex }] = [realChoices(context, facts, count), context.problem];
  return complex ? forComplex(choices, complex) : choices;
}
