// The ways to the shortest least-squares x of a real A.
import { powerOfTwoNear } from '../../dense/powers.js';
import { maxNorm } from '../../dense/vector.js';
import { solveAll } from '../../solver/solver.js';
import type { SolveResult, SolverOptions } from '../../solver/types.js';
import { augmented } from '../../sparse/augmented.js';
import { type CsrMatrix, transpose } from '../../sparse/csr.js';
import { multiplyBy, scaleMatrix } from '../../sparse/scaling.js';
import type { Pacer } from '../../support/pacer.js';
import type { Limits } from '../kept.js';
import { revealingFactor } from './augmented-factor.js';
import { projectOut } from './null-space.js';

/** What a route has found, and what ran. */
export type Found = Pick<SolveResult, 'x' | 'method' | 'preconditioner' | 'description'> &
  Partial<SolveResult> & {
    rank?: number;
    /** Why x may not be the shortest least-squares solution, whatever its residuals. */
    doubt?: string;
  };

/** A or Aᵀ, whichever is tall, with its columns scaled to a max-norm near 1. */
function tallForm(A: CsrMatrix) {
  const isWide = A.rows < A.cols;
  const tall = isWide ? transpose(A) : A;
  const sizes = new Float64Array(tall.cols);
  for (let p = 0; p < tall.values.length; p++) {
    sizes[tall.colIdx[p]] = Math.max(sizes[tall.colIdx[p]], Math.abs(tall.values[p]));
  }
  const column = sizes.map((size) => (size > 0 ? 1 / powerOfTwoNear(Math.max(size, 1e-300)) : 1));
  return { isWide, column, T: scaleMatrix(tall, new Float64Array(tall.rows).fill(1), column) };
}

/** By the host's complete factor, at any rank. */
export async function byFactor(A: CsrMatrix, b: Float64Array, limits: Limits & { pacer: Pacer }): Promise<Found> {
  const { isWide, column, T } = tallForm(A);
  const { pacer } = limits;
  const { factor: F, isRevealed } = await revealingFactor(T, limits);
  try {
    const { entries, inertia } = F.factorisation;
    // The null vectors of T are those of a tall A, which x can do without, or what a wide A cannot reach of b.
    const z = isWide ? b.slice() : multiplyBy(column, (await pacer.run(F.solve(b, 0))).slice(T.rows));
    const isProjected = await pacer.run(projectOut(F, column, z));
    return {
      x: isWide ? (await pacer.run(F.solve(multiplyBy(column, z), T.rows))).slice(0, T.rows) : z,
      rank: T.cols - inertia.zero,
      doubt: isRevealed && isProjected ? undefined : 'A is too ill-conditioned for its rank and null space to be found',
      method: 'sqmr',
      preconditioner: 'ldl',
      description: 'complete factor of [αI A; Aᵀ 0] in f64',
      factor: {
        entries,
        complete: true,
        negativePivots: inertia.negative,
        replacedPivots: inertia.zero,
        precision: 'double',
        backend: 'cpu',
      },
    };
  } finally {
    F.factorisation.dispose();
  }
}

async function solveAugmented(T: CsrMatrix, part: Float64Array, first: number, options: SolverOptions) {
  const b = new Float64Array(T.rows + T.cols);
  b.set(part, first);
  return (await solveAll(augmented(T, 1), [b], options))[0];
}

/** By a solver's factor and method on the backend of the options. There is no result unless A has full rank. */
export async function bySolver(A: CsrMatrix, b: Float64Array, options: SolverOptions): Promise<Found | undefined> {
  const { isWide, column, T } = tallForm(A);
  const [part, first] = isWide ? [multiplyBy(column, b.slice()), T.rows] : [b, 0];
  const { x, ...ran } = await solveAugmented(T, part, first, { ...options, preconditioner: 'ldl' });
  if (ran.factor?.replacedPivots) return undefined;
  return { ...ran, x: isWide ? x.slice(0, T.rows) : multiplyBy(column, x.slice(T.rows)) };
}

/** By MINRES from 0 with no preconditioner and no scaling, which keeps x in the range of Aᵀ at any rank. */
export async function byIteration(A: CsrMatrix, b: Float64Array, options: SolverOptions): Promise<Found> {
  const size = powerOfTwoNear(maxNorm(A.values) || 1);
  const plain = { ...options, method: 'minres', preconditioner: 'none', scaling: 'none' } as const;
  const { x, ...ran } = await solveAugmented({ ...A, values: A.values.map((value) => value / size) }, b, 0, plain);
  return { ...ran, x: x.slice(A.rows).map((value) => value / size) };
}
