import type { FactorSummary } from '../precond/preconditioner.js';
import type { Placed } from './plan.js';
import type { Ending, RightHandSide } from './refinement/right-hand-side.js';
import type { Attempt } from './types.js';

/** The endings that `Attempt.outcome` puts in other words. */
const OUTCOME: Partial<Record<Ending, string>> = {
  rounding: 'reached the rounding level',
  inconsistent: 'reached the least residual',
  slow: 'too slow',
  'too-many-negative': 'too many negative eigenvalues',
};

/** What a result says of the plan that ran last. It holds none of that plan's memory. */
export interface LastRun {
  plan: Placed;
  /** Whether plain steps with a complete factor left nothing for the method. */
  isDirect?: boolean;
  vectors: number;
  negativeCount?: number;
  tooManyNegative?: number;
  /** How many null vectors have been found. */
  nullity?: number;
  factor?: FactorSummary;
  advice?: string;
}

/** What ran, for a person. A complete factor is called that, whatever name and method stand for it in a result. */
export function descriptionOf({ plan, isDirect, factor }: Pick<LastRun, 'plan' | 'isDirect' | 'factor'>): string {
  const { method, recipe } = plan;
  if (!recipe.traits.factorises) return `${method}, preconditioner ${recipe.label}`;
  const storage = (factor?.precision ?? recipe.storage) === 'single' ? 'f32' : 'f64';
  return `complete factor in ${storage}${plan.onDevice ? ' on the GPU' : ''}${isDirect || !factor ? '' : `, refined by ${method}`}`;
}

/** The record of the work on one right-hand side. */
export class Trace {
  iterations = 0;
  outerIterations = 0;
  innerSolves = 0;
  readonly history: number[] = [];
  readonly historyIterations: number[] = [];
  readonly attempts: Attempt[] = [];
  last?: LastRun;
  /** Whether x is expected to have entries far below any tolerance. */
  hasSmallEntries = false;

  constructor(readonly rhs: RightHandSide) {
    this.noteResidual(rhs.best.norm);
  }

  get progress() {
    return { iterations: this.iterations, residual: this.history.at(-1) };
  }

  /** Adds a residual norm to the history, in place of an earlier one at the same iteration. */
  noteResidual(residualNorm: number): void {
    const relative = residualNorm / (this.rhs.normB || 1);
    if (!Number.isFinite(relative)) return;
    const at = this.history.length - (this.historyIterations.at(-1) === this.iterations ? 1 : 0);
    this.history[at] = relative;
    this.historyIterations[at] = this.iterations;
  }

  noteAttempt(run: LastRun): void {
    this.last = run;
    const { ending } = this.rhs;
    if (ending) this.noteOutcome(this.last, OUTCOME[ending] ?? ending);
  }

  /** Books to a plan the iterations since the one before. */
  noteOutcome(run: Pick<LastRun, 'plan' | 'isDirect' | 'factor'>, outcome: string): void {
    const { method, recipe, reason, backend } = run.plan;
    const description = descriptionOf(run);
    const iterations = this.attempts.reduce((left, attempt) => left - attempt.iterations, this.iterations);
    const { residual } = this.rhs;
    this.attempts.push({
      method,
      preconditioner: recipe.label,
      description,
      backend,
      reason,
      outcome,
      iterations,
      residual,
    });
  }
}
