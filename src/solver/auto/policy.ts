// What `auto` does: it gathers facts, lists choices, gives each a backend, and says how long each is worth trying.
import type { Facts } from '../../precond/preconditioner.js';
import { EXACT_ITERATIONS, FIRST_CHECK, NAMED_ITERATIONS, TRIAL } from '../../support/heuristics.js';
import type { Context } from '../context.js';
import type { Job } from '../job.js';
import { type Budget, type Placed, type Plan, planKey } from '../plan.js';
import { choicesFor } from './choices.js';
import { iterationCost, totalCost } from './costs.js';
import { gatherFacts } from './facts.js';
import { placedAll } from './gpu.js';

/** Each plan once, but the last resort stays last even if it was tried before: there its iterations have no limit. */
function withoutRepeats(all: Placed[]): Placed[] {
  const keys = all.map(planKey);
  const plans = all.filter((_, i) => keys.indexOf(keys[i]) === i);
  return planKey(plans[plans.length - 1]) === keys.at(-1) ? plans : [...plans, ...all.slice(-1)];
}

/**
 * A plan is worth as many iterations as the next would cost in all, so that leaving it then at most doubles the cost. It
 * is judged once it should have been done.
 */
function budgetOf(plan: Placed, next: Placed | undefined, named: boolean, facts: Facts, count: number): Budget {
  const { exact, diagonal } = plan.recipe.traits;
  const firstCheck = FIRST_CHECK[exact ? 'exact' : 'usual'];
  if (!next) return { trial: Infinity, worth: Infinity, firstCheck };
  if (exact) {
    const worth =
      plan.recipe.storage === 'single' || (plan.backend === 'cpu' && !named) ? EXACT_ITERATIONS : NAMED_ITERATIONS;
    return { trial: worth / 4, worth, firstCheck };
  }
  const due = TRIAL.overExpected * plan.recipe.cost(facts).iterations;
  const instead = ((next.risk ?? 1) * totalCost(next, facts, count)) / count / iterationCost(plan, facts, count);
  const worth = Math.max(named ? NAMED_ITERATIONS : due, instead);
  const share = TRIAL.ofWorth[diagonal ? 'plain' : 'preconditioned'];
  return { trial: named ? worth : Math.max(due, share * worth), worth, firstCheck };
}

/** What there is to solve: how many right-hand sides so far, and whether an x of theirs will have tiny entries. */
export interface Load {
  count: number;
  smallEntries?: boolean;
}

/** The plans, in the order to try them. */
export async function plansFor(context: Context, load: Load, { pacer, maxIterations }: Job): Promise<Plan[]> {
  const { problem, settings, devices, wantsInertia, isKept } = context;
  const count = Math.max(load.count, settings.expectedSolves ?? 0);
  // Only plain steps on the CPU keep such entries as the factor gives them.
  const mayStep = settings.method === 'auto' && (devices.options.backend === 'cpu' || devices.isFree);
  const smallEntries = mayStep && load.smallEntries;
  const facts = await gatherFacts(context, { count, smallEntries }, pacer);
  const all = await placedAll(choicesFor(context, facts, count), {
    problem,
    settings,
    devices,
    facts,
    count,
    wantsInertia,
    isKept,
    maxIterations,
    inHand: context.onDevice,
  });
  return withoutRepeats(all).map((plan, i, plans) => ({
    ...plan,
    budget: budgetOf(plan, plans[i + 1], settings.method !== 'auto', facts, count),
    isStrongest: plan.recipe.traits.exact === true && plan.recipe.storage !== 'single',
  }));
}
