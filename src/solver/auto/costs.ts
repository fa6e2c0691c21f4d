// What a choice costs in all, in nanoseconds on the CPU.
import { METHOD_TABLE } from '../../krylov/table.js';
import type { Facts } from '../../precond/preconditioner.js';
import { DEFLATION_PRICE, ITERATION_PRICE, LAYOUT_PRICE, SHARE_IN_LANES } from '../../support/heuristics.js';
import type { Choice } from '../plan.js';

type Pair = Pick<Choice, 'method' | 'recipe'>;

export function iterationCost({ method, recipe }: Pair, facts: Facts, count = 1): number {
  const { vectorPasses, runsInLanes } = METHOD_TABLE[method];
  const shared = ITERATION_PRICE.fixed + ITERATION_PRICE.entry * facts.entries + recipe.cost(facts).apply;
  return (
    shared * (runsInLanes ? Math.max(SHARE_IN_LANES, 1 / count) : 1) + ITERATION_PRICE.pass * vectorPasses * facts.n
  );
}

/** The set-up unless that is `inHand`, and the iterations that the preconditioner usually takes, for `count` solves. */
export function totalCost(choice: Pair, facts: Facts, count: number, inHand = false): number {
  const { setUp, iterations } = choice.recipe.cost(facts);
  // Steps with a complete factor need no copy of A on a backend.
  const layout = choice.recipe.traits.factorises ? 0 : LAYOUT_PRICE.entry * facts.entries + LAYOUT_PRICE.row * facts.n;
  const solves = count * iterations * iterationCost(choice, facts, count);
  const search = DEFLATION_PRICE.search * iterations * iterationCost(choice, facts);
  return (
    (inHand ? 0 : layout + setUp) +
    (METHOD_TABLE[choice.method].subspace ? search + DEFLATION_PRICE.solve * solves : solves)
  );
}
