// What a choice costs on each backend, in seconds at given speeds.
import type { Work } from '../../backend/device-types.js';
import { METHOD_TABLE } from '../../krylov/table.js';
import type { Facts } from '../../precond/preconditioner.js';
import {
  BYTES_PER_NS,
  DEVICE_FACTOR,
  DISPATCHES,
  LAYOUT_SECONDS,
  READBACKS,
  USUAL_SUBSPACE,
} from '../../support/heuristics.js';
import { type Choice, isDeviceFactor } from '../plan.js';
import type { Speeds } from './speeds.js';

export type Pair = Pick<Choice, 'method' | 'recipe' | 'onDevice'>;
type Seconds = Record<'cpu' | 'gpu', number>;

const LANES = 4;

/** A product and an application of the preconditioner, as far as can be told before either is set up. */
function expectedWork({ recipe }: Pair, facts: Facts): Work & { stored: number } {
  const { apply, dependentSteps, products } = recipe.cost(facts);
  const matrix = 12 * facts.entries;
  const stored = matrix + (products ? 0 : BYTES_PER_NS * apply);
  const bytes = stored + (products ?? 0) * (matrix + 32 * facts.n);
  return { dispatches: 1 + dependentSteps, bytes, cost: bytes, stored };
}

/** The seconds of the iterations on each backend, if each takes this `work` beside the method's own. */
function iterationSeconds(
  { method, recipe }: Pair,
  work: Work,
  facts: Facts,
  count: number,
  speeds: Speeds,
  expected = recipe.cost(facts).iterations,
) {
  const { vectorPasses, subspace, nested, runsInLanes } = METHOD_TABLE[method];
  // Colouring breaks the chains along which a factor carries information, so it saves half the iterations at best.
  const least = recipe.ordering === 'multicolor' ? facts.plainIterations / 2 : 0;
  const iterations = Math.max(expected, least);
  const extra = subspace ? USUAL_SUBSPACE.solves : 0;
  const runs = extra + (runsInLanes ? Math.ceil(count / LANES) : count);
  const steps = runs * iterations;
  const ofBases = subspace ? steps * 16 * USUAL_SUBSPACE.dimension : 0;
  const vectors = (iterations * (extra + count) * 10 * vectorPasses + ofBases) * facts.n;
  const dispatches = steps * (DISPATCHES.method + (subspace ? DISPATCHES.subspace : 0) + work.dispatches);
  const readbacks = runs * READBACKS.each + steps / (nested ? READBACKS.nestedSteps : READBACKS.steps);
  const waits = dispatches * speeds.dispatch + readbacks * speeds.readback;
  return {
    cpu: (steps * work.bytes + vectors) / speeds.cpuBandwidth,
    gpu: Number.isFinite(dispatches) ? (steps * work.cost + vectors) / speeds.bandwidth + waits : Infinity,
  };
}

/** A complete factor that the device makes, checks with one solve, and applies `count` times. */
function deviceFactorSeconds(choice: Pair, facts: Facts, count: number, speeds: Speeds): number {
  const { flops = Infinity, entries = Infinity } = facts.complete ?? {};
  const { iterations, padding, bytes, dispatches, solveDispatches } = DEVICE_FACTOR;
  const upload = 12 * facts.entries;
  const factoring = (padding * flops) / (speeds.flops ?? 0) + (bytes * entries) / speeds.bandwidth;
  // L is in f32, and read twice.
  const work = { dispatches: solveDispatches, bytes: upload + 8 * entries, cost: upload + 8 * entries };
  const solves = [1, count].map((lanes) => iterationSeconds(choice, work, facts, lanes, speeds, iterations).gpu);
  return LAYOUT_SECONDS * upload + factoring + dispatches * speeds.dispatch + solves[0] + solves[1];
}

/** A choice from its set-up on. On the GPU, Infinity for a preconditioner that runs on the host. */
export function expectedSeconds(choice: Pair, facts: Facts, count: number, speeds: Speeds): Seconds {
  const work = expectedWork(choice, facts);
  const setUp = choice.recipe.cost(facts).setUp / 1e9;
  const { cpu, gpu } = iterationSeconds(choice, work, facts, count, speeds);
  if (isDeviceFactor(choice)) return { cpu: setUp + cpu, gpu: deviceFactorSeconds(choice, facts, count, speeds) };
  return { cpu: setUp + cpu, gpu: setUp + LAYOUT_SECONDS * work.stored + gpu };
}

/** What is left of a choice that lies on the GPU, where its `work` is known. It would have to be laid out for the CPU. */
export function scheduledSeconds(choice: Pair, work: Work, facts: Facts, count: number, speeds: Speeds): Seconds {
  const { cpu, gpu } = iterationSeconds(choice, work, facts, count, speeds);
  return { cpu: LAYOUT_SECONDS * expectedWork(choice, facts).stored + cpu, gpu };
}
