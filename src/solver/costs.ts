// A model of what each choice costs, in nanoseconds on one current core. Only the ratios matter.
import { DEFAULT_DROPPING, isComplete, NO_DROPPING, type Plan } from './plan.js';

/** What is known about a matrix before any iteration. */
export interface Evidence {
  n: number;
  /** Nonzero entries; 0 for a matrix-free A. */
  entries: number;
  symmetric: boolean;
  /** Whether the diagonal has one sign and no zeros, as a shifted stiffness matrix's has and a saddle point's has not. */
  regularDiagonal: boolean;
  /** The complete factor as predicted; absent if it is past the memory budget or there is no prediction. */
  complete?: { flops: number; entries: number };
  /** The iterations that the last solve without a preconditioner took, if there was one. */
  plainIterations?: number;
}

type Choice = Pick<Plan, 'preconditioner' | 'fill' | 'dropTolerance'>;

/** What a solve without a preconditioner is taken to need until one has run. */
const PLAIN_ITERATIONS = 500;

function factorEntries(choice: Choice, { entries, complete }: Evidence): number {
  if (isComplete(choice)) return complete?.entries ?? Number.POSITIVE_INFINITY;
  if (choice.preconditioner === 'ilu0') return entries / 2;
  return ['ildl', 'milu'].includes(choice.preconditioner) ? (entries * Math.min(choice.fill, 20)) / 2 : 0;
}

export function iterationCost(choice: Choice, evidence: Evidence): number {
  return 10_000 + 0.4 * evidence.entries + 2 * evidence.n + 1.6 * factorEntries(choice, evidence);
}

/** The set-up, and the iterations that this preconditioner usually takes, for `count` right-hand sides. */
export function totalCost(choice: Choice, evidence: Evidence, count: number): number {
  const size = factorEntries(choice, evidence);
  const step = count * iterationCost(choice, evidence);
  if (isComplete(choice)) return (evidence.complete?.flops ?? 0) / 10 + 20 * size + 2 * step;
  const plain = evidence.plainIterations ?? PLAIN_ITERATIONS;
  if (size === 0) return plain * step;
  // The longer a factor's rows, the more iterations it saves.
  const iterations = plain * Math.min(0.4, (4 * evidence.n) / size);
  return 100 * size * Math.min(choice.fill, 20) + iterations * step;
}

/** Whether a complete factor, as roughly predicted, is near enough to the iterative choices to be worth an analysis. */
export function completeMayWin(evidence: Evidence, count: number): boolean {
  const cost = (preconditioner: Choice['preconditioner'], dropping = DEFAULT_DROPPING) =>
    totalCost({ preconditioner, ...dropping }, evidence, count);
  return cost('ildl', NO_DROPPING) < 3 * Math.min(cost('none'), cost('ildl'));
}

/** A modest GPU: how many times the core's bandwidth it has, a dependent dispatch, and opening it with its shaders. */
const GPU = { speedUp: 10, dispatch: 8_000, opening: 100e6 };

/** Whether a real GPU should beat the CPU. A complete factor is a long chain of dependent steps, so never there. */
export function gpuIsFaster(choice: Choice, evidence: Evidence, count: number, isOpen: boolean): boolean {
  if (isComplete(choice)) return false;
  const colours = evidence.entries / Math.max(1, evidence.n) / 2 + 1;
  const steps = choice.preconditioner === 'ilu0' ? 2 * colours : factorEntries(choice, evidence) > 0 ? 600 : 0;
  const onCpu = iterationCost(choice, evidence);
  const onGpu = onCpu / GPU.speedUp + (6 + steps) * GPU.dispatch;
  return count * PLAIN_ITERATIONS * (onCpu - onGpu) > (isOpen ? 0 : GPU.opening);
}
