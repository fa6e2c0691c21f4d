// Solves a problem in this process, with `auto` or with a fixed choice.
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, type SolveResult, type SolverOptions, solve } from '../../src/node/index.js';
import { hasCode } from '../../src/support/error.js';
import { randomSides } from '../cpu/systems.js';
import { worstResidual } from '../peers/peers.js';
import { RTOL } from '../peers/settings.js';
import { timed } from '../timed.js';
import type { Problem } from './problems.js';

export const FIXED = {
  'factor in f64': { preconditioner: 'ldl', precision: 'double' },
  factor: { preconditioner: 'ldl' },
  plain: { preconditioner: 'none', method: 'minres' },
  multigrid: { preconditioner: 'amg', method: 'sqmr' },
  incomplete: { preconditioner: 'ildl', method: 'sqmr' },
  'deflated multigrid': { preconditioner: 'amg', method: 'deflated-cg' },
  'deflated incomplete': { preconditioner: 'ildl', method: 'deflated-cg' },
} satisfies Record<string, SolverOptions>;

export interface Run {
  seconds: number;
  results: SolveResult[];
}

async function solveAll({ A, B, coordinates }: Problem, given: SolverOptions, signal?: AbortSignal) {
  const options = { ...given, coordinates, backend: 'cpu', signal } as const;
  if (B.length === 1) return [await solve(A, B[0], options)];
  const solver = await createSolver(A, options);
  return solver.solveMany(B, { signal }).finally(() => solver.dispose());
}

/** Nothing if the choice does not reach the tolerance, or not within `timeLimit` seconds. */
export async function runWith(problem: Problem, options: SolverOptions, timeLimit?: number): Promise<Run | undefined> {
  const signal = timeLimit ? AbortSignal.timeout(Math.ceil(1000 * timeLimit)) : undefined;
  try {
    const { result: results, seconds } = await timed(() => solveAll(problem, options, signal));
    const passes = ({ x }: SolveResult, k: number) => worstResidual(problem.A, x, [problem.B[k]]) <= RTOL;
    return results.every(passes) ? { seconds, results } : undefined;
  } catch (error) {
    if (hasCode(error, 'aborted', 'zero-pivot', 'too-large')) return undefined;
    throw error;
  }
}

/** Lets the engine compile the code of every choice. */
export async function warmUp(): Promise<void> {
  const A = helmholtz(18);
  for (const count of [1, 1, 1, 4])
    for (const options of [{}, ...Object.values(FIXED)]) await runWith({ A, B: randomSides(A.rows, count) }, options);
}
