// What changes in the choices where a real symmetric matrix of twice the order stands for A.
import { METHOD_TABLE } from '../../krylov/table.js';
import { ldl } from '../../precond/ldl.js';
import type { Recipe } from '../../precond/preconditioner.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { Choice } from '../plan.js';
import type { Problem } from '../problem/problem.js';

/** The complete factor of [0 A; Aᵀ 0], for an unsymmetric A. */
export const unsymmetricLdl = (): Recipe => ({
  ...ldl({}),
  label: 'ldl(augmented)',
  traits: { needsEntries: true, exact: true, factorises: true },
  setUp: async (system, context) =>
    (await import('../doubled-forms.js')).setUpUnsymmetric(system as StoredSystem, context),
});

/** The choices for a complex A. Multigrid works on its real part, and a complex symmetric one has no small negative subspace. */
export function forComplex(choices: Choice[], { kind, realPart }: NonNullable<Problem['complex']>): Choice[] {
  const onRealPart = (recipe: Recipe): Recipe => ({
    ...recipe,
    traits: { ...recipe.traits, setsUpOnDevice: false },
    async setUp(system, context) {
      const { setUpOnRealPart } = await import('../doubled-forms.js');
      return setUpOnRealPart(recipe, realPart, kind === 'symmetric' ? -1 : 1, system, context);
    },
  });
  return choices
    .filter(({ method }) => kind !== 'symmetric' || !METHOD_TABLE[method].subspace)
    .map((choice) => (choice.recipe.name === 'amg' ? { ...choice, recipe: onRealPart(choice.recipe) } : choice));
}
