// What the caller's options leave to `auto`.
import type { MethodName } from '../../krylov/table.js';
import type { Parameters, Recipe } from '../../precond/preconditioner.js';
import { PRECONDITIONER_KINDS, type PreconditionerName } from '../../precond/table.js';
import type { Settings } from '../options.js';
import type { Choice } from '../plan.js';
import { callersRecipe } from '../problem/user-operator.js';

export const COMPLETE = { fill: Infinity, dropTolerance: 0 };

export const namedOrdering = ({ ordering }: Settings) => (ordering === 'auto' ? undefined : ordering);

/** The preconditioner that the options name or imply. */
export function givenRecipe(settings: Settings, symmetric: boolean, more?: Parameters): Recipe | undefined {
  const { preconditioner, fill, dropTolerance, bandwidth } = settings;
  if (typeof preconditioner !== 'string') return callersRecipe(preconditioner, settings);
  if (preconditioner === 'auto' && (fill ?? dropTolerance ?? bandwidth) === undefined) return undefined;
  const implied = bandwidth !== undefined ? 'banded' : symmetric ? 'ildl' : 'milu';
  const name = preconditioner === 'auto' ? implied : preconditioner;
  return PRECONDITIONER_KINDS[name]({ fill, dropTolerance, bandwidth, ordering: namedOrdering(settings), ...more });
}

/** Makes choices whose preconditioner is ours to pick, and so is bound by the memory budget. */
export function chooser(settings: Settings) {
  return (method: MethodName, name: PreconditionerName, reason: string, parameters?: Parameters): Choice => ({
    method: settings.method === 'auto' ? method : settings.method,
    recipe: PRECONDITIONER_KINDS[name]({ ...parameters, ordering: namedOrdering(settings) }),
    reason,
    maxBytes: settings.memoryBudget,
  });
}

/** What to report of a solve that was aborted before any plan had run. */
export function firstChoice(settings: Settings): Choice {
  const choice = chooser(settings)('minres', 'none', '');
  return { ...choice, recipe: givenRecipe(settings, true) ?? choice.recipe };
}

/** The complete factor that gives an inertia, and whether it could take the place of the solves' preconditioner. */
export function choiceForInertia(settings: Settings): { choice: Choice; couldServe: boolean } {
  const given = givenRecipe(settings, true);
  const choice = chooser(settings)('sqmr', 'ildl', '', COMPLETE);
  if (given?.traits.factorises) return { choice: { ...choice, recipe: given, maxBytes: undefined }, couldServe: true };
  return { choice, couldServe: !given };
}
