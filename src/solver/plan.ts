import type { Precision } from './devices.js';
import type { SolveResult, SolverOptions } from './types.js';

/** One way to solve, with nothing left on `auto`. */
export interface Plan {
  method: SolveResult['method'];
  preconditioner: SolveResult['preconditioner'];
  fill: number;
  dropTolerance: number;
  ordering: Exclude<SolverOptions['ordering'], 'auto' | undefined>;
  precision: Precision;
  /** Why it is tried. */
  reason: string;
  /** How many iterations it is worth before the next plan is the better bet. */
  patience: number;
}

export const DEFAULT_DROPPING = { fill: 3, dropTolerance: 1e-3 };
export const NO_DROPPING = { fill: Number.POSITIVE_INFINITY, dropTolerance: 0 };

type Preconditioning = Pick<Plan, 'preconditioner' | 'fill' | 'dropTolerance'>;

export function isComplete({ preconditioner, fill, dropTolerance }: Preconditioning): boolean {
  return dropTolerance === 0 && (preconditioner === 'milu' || (preconditioner === 'ildl' && fill === NO_DROPPING.fill));
}

export const needsSubspace = (method: string) => method.startsWith('minres-cg') || method === 'deflated-cg';
export const needsSymmetry = (method: string) => !['auto', 'gmres', 'fgmres', 'bicgstab'].includes(method);

/** The preconditioner with its parameters, as results name it. */
export function preconditionerLabel(plan: Preconditioning): string {
  const { preconditioner, fill, dropTolerance } = plan;
  if (isComplete(plan)) return `${preconditioner}(complete)`;
  if (preconditioner === 'ildl') return `ildl(${fill}, ${dropTolerance})`;
  return preconditioner === 'milu' ? `milu(${dropTolerance})` : preconditioner;
}

/** Equal for plans that share a factor. */
export const factorKey = (plan: Omit<Plan, 'patience'>) => `${preconditionerLabel(plan)} ${plan.ordering}`;
/** Equal for plans that share their whole set-up. */
export const planKey = (plan: Omit<Plan, 'patience'>) => `${plan.method} ${factorKey(plan)} ${plan.precision}`;
