// What a choice costs in all, in nanoseconds on the CPU.
import { METHOD_TABLE } from '../../krylov/table.js';
import type { Facts } from '../../precond/preconditioner.js';
import {
  CHECK_PRICE,
  DEFLATION_PRICE,
  ITERATION_PRICE,
  LAYOUT_PRICE,
  SHARE_IN_LANES,
} from '../../support/heuristics.js';
import type { Choice } from '../plan.js';

type Pair = Pick<Choice, 'method' | 'recipe'>;

export function iterationCost({ method, recipe }: Pair, facts: Facts, count = 1): number {
  const { vectorPasses, runsInLanes } = METHOD_TABLE[method];
  const shared = ITERATION_PRICE.fixed + ITERATION_PRICE.entry * facts.entries + recipe.cost(facts).apply;
  return (
    shared * (runsInLanes ? Math.max(SHARE_IN_LANES, 1 / count) : 1) + ITERATION_PRICE.pass * vectorPasses * facts.n
  );
}

/** The iterations that the preconditioner usually takes for `count` solves, with the search for a subspace. */
function solvesCost(choice: Pair, facts: Facts, count: number): number {
  const { iterations } = choice.recipe.cost(facts);
  const solves = count * iterations * iterationCost(choice, facts, count);
  if (!METHOD_TABLE[choice.method].subspace) return solves;
  return DEFLATION_PRICE.search * iterations * iterationCost(choice, facts) + DEFLATION_PRICE.solve * solves;
}

/** The set-up unless that is `inHand`, and `count` solves. */
export function totalCost(choice: Pair, facts: Facts, count: number, inHand = false): number {
  const { recipe } = choice;
  // Steps with a complete factor need no backend.
  const [layout, check] = recipe.traits.factorises ? [0, 0] : [LAYOUT_PRICE * facts.entries, CHECK_PRICE * facts.n];
  return (inHand ? 0 : layout + recipe.cost(facts).setUp) + count * check + solvesCost(choice, facts, count);
}
