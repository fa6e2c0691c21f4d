// A singular A that is not symmetric has no null vectors that `singular.ts` could use: its range is orthogonal to those
// of Aᵀ. So where a method has left a huge x, CG on the normal equations (Hestenes and Stiefel, 1952) looks for a short
// one. It is slow, but from 0 it never leaves the range of Aᵀ, and its residual tends to a null vector of Aᵀ.
import { axpy, norm, scale } from '../../dense/vector.js';
import { type CsrMatrix, multiply } from '../../sparse/csr.js';
import { multiplyBy } from '../../sparse/scaling.js';
import type { Job } from '../job.js';
import type { Problem } from '../problem/problem.js';
import { TRUE_ROUNDING } from '../refinement/right-hand-side.js';
import type { Trace } from '../trace.js';
import { isWidelySpread } from './null-space.js';
import { NULL } from './null-vectors.js';

/** An x is huge if the terms of Ax are this many times b. */
const HUGE = 1e6;
/** The search may take this many steps, and as many as the failure that led to it. */
const LEAST_STEPS = 1000;

function transposedProduct({ rows, cols, rowPtr, colIdx, values }: CsrMatrix, y: Float64Array): Float64Array {
  const product = new Float64Array(cols);
  for (let i = 0; i < rows; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) product[colIdx[p]] += values[p] * y[i];
  return product;
}

/** Replaces a huge x that has failed by a short one, if that leaves no more of b. */
export async function shorten(problem: Problem, trace: Trace, job: Job): Promise<void> {
  const { matrix: A, n } = problem;
  const { rhs } = trace;
  const steps = Math.min(LEAST_STEPS + trace.iterations, job.maxIterations - trace.iterations);
  if (!A || rhs.converged || rhs.error < TRUE_ROUNDING || steps < 1) return;
  const { row, column } = problem.scaled(true);
  const weights = isWidelySpread(row) ? row : new Float64Array(n).fill(row[0]);
  const weighted = (v: Float64Array) => multiplyBy(weights, v.slice());
  const r = weighted(rhs.b);
  const [length, terms] = [norm(r), norm(weighted(problem.magnitudes(rhs.best.x)))];
  if (!(terms > HUGE * length)) return;

  scale(1 / length, r);
  const [x, p] = [new Float64Array(n), new Float64Array(n)];
  let [before, normA, isLeast] = [Infinity, 0, false];
  for (let step = 1; step <= steps && norm(r) > NULL; step++) {
    const gradient = multiplyBy(column, transposedProduct(A, weighted(r)));
    const slope = norm(gradient);
    isLeast = slope <= NULL * normA * norm(r);
    if (isLeast) break;
    axpy(1, gradient, scale((slope / before) ** 2, p));
    const direction = multiplyBy(column, p.slice());
    const q = multiplyBy(weights, multiply(A, direction));
    const alpha = (slope / norm(q)) ** 2;
    axpy(alpha, direction, x);
    axpy(-alpha, q, r);
    [before, normA] = [slope, Math.max(normA, norm(q) / norm(p))];
    trace.iterations++;
    await job.pacer.breathe();
  }
  // The huge x may owe its residual to the chance of rounding.
  if (!(norm(r) * length <= norm(weighted(rhs.best.r)) + Number.EPSILON * terms)) return;
  await rhs.replace(scale(length, x));
  if (isLeast) rhs.reopen().end('inconsistent');
  trace.noteResidual(rhs.best.norm);
}
