import type { ComplexVector } from '../../dense/complex.js';
import { axpy, norm, scale } from '../../dense/vector.js';
import { checkOptions, RULES, type Settings, settingsFrom } from '../../solver/options.js';
import type { SolveResult, SolverOptions, Status } from '../../solver/types.js';
import { copyOf } from '../../sparse/canonical.js';
import { checkComplex } from '../../sparse/check.js';
import {
  type ComplexHostVector,
  checkComplexVector,
  isComplexVector,
  needsComplexVector,
} from '../../sparse/complex-vectors.js';
import { type CsrMatrix, multiply, transpose } from '../../sparse/csr.js';
import { doubled, interleaved, separated } from '../../sparse/doubled.js';
import { type HostVector, type MatrixInput, toCsr, toFlat } from '../../sparse/foreign.js';
import { checkVector, isComplex } from '../../sparse/validate.js';
import { hasCode, SolverError } from '../../support/error.js';
import { explained, guarded } from '../../support/memory.js';
import { option } from '../../support/wording.js';
import { factorRules, limitsFrom } from '../options.js';
import type { FactorOptions } from '../types.js';
import { byFactor, byIteration, bySolver, type Found } from './routes.js';

export type LeastSquaresOptions = FactorOptions &
  Pick<SolverOptions, 'rtol' | 'atol' | 'maxIterations' | 'backend' | 'device'>;

export interface LeastSquaresResult<X = Float64Array> extends SolveResult<X> {
  /** ‖Aᵀr‖₂ / (‖A‖‖r‖₂) for r = b − Ax, with the Frobenius norm of A. It is 0 at a least-squares x. */
  normalResidual: number;
  /** The rank of A, where the host's factor has shown it. */
  rank?: number;
}

/** A solver's tolerance on the augmented system, as a share of the caller's: that residual is relative to b, not to r. */
const INNER_SHARE = 1e-4;

async function find(A: CsrMatrix, b: Float64Array, settings: Settings): Promise<Found> {
  const { memoryBudget, threads, signal, onProgress, maxIterations, backend, device } = settings;
  const limits = { memoryBudget, threads, signal, onProgress };
  const options = { ...limits, maxIterations, backend, device, rtol: Math.max(INNER_SHARE * settings.rtol, 1e-14) };
  try {
    const found = backend === 'webgpu' ? await bySolver(A, b, options) : await byFactor(A, b, limitsFrom(limits));
    if (found) return found;
  } catch (error) {
    if (!hasCode(explained(error), 'too-large', 'aborted')) throw error;
  }
  return byIteration(A, b, options);
}

function adviceFor(status: Status, { doubt, factor }: Found): string {
  if (doubt) return `${doubt}.`;
  if (status === 'aborted') return '';
  if (factor) return `A is too ill-conditioned, or ${option('rtol')} is too small.`;
  return `Raise ${option('maxIterations')}, or allow a complete factor: on the CPU, with a larger ${option('memoryBudget')}.`;
}

/** Judges x on the caller's own A and b. `width` is 2 for the real form of a complex A. */
function judged(A: CsrMatrix, b: Float64Array, width: number, found: Found, { rtol, atol }: Settings) {
  const { doubt, rank: realRank, ...ran } = found;
  if (!Number.isFinite(norm(found.x))) throw new SolverError('invalid-vector', 'x overflows; scale b down.');
  const r = multiply(A, found.x);
  axpy(-1, b, r);
  const [normR, normB, normA] = [norm(r), norm(b), norm(A.values) / Math.sqrt(width)];
  const residual = normR / (normB || 1);
  const normalResidual = normR === 0 ? 0 : norm(multiply(transpose(A), scale(1 / normR, r))) / (normA || 1);
  const isMet = !doubt && (normR <= Math.max(rtol * normB, atol) || normalResidual <= rtol);
  const status: Status = isMet ? 'converged' : ran.status && ran.status !== 'converged' ? ran.status : 'stagnated';
  const rank = realRank && Math.floor(realRank / width);
  const reached = `a relative residual of ${residual.toExponential(1)} and a normal residual of ${normalResidual.toExponential(1)}`;
  const many = rank !== undefined && rank < A.cols / width ? ` A has rank ${rank}, and x is the shortest of many.` : '';
  const message = isMet
    ? `Converged to ${reached}.${many}`
    : `Stopped at ${reached}. ${adviceFor(status, found)}`.trim();
  const { method, preconditioner, description } = ran;
  const attempt = { method, preconditioner, description, backend: 'cpu', iterations: 1, residual } as const;
  const direct = {
    backend: 'cpu',
    precision: 'double',
    iterations: 1,
    vectors: 3,
    history: [Math.sign(normB), residual],
    historyIterations: [0, 1],
    attempts: [{ ...attempt, reason: 'a complete factor shows the rank', outcome: status }],
  } satisfies Partial<SolveResult>;
  return { ...direct, ...ran, residual, normalResidual, status, message, ...(rank !== undefined && { rank }) };
}

/** The shortest x that makes ‖b − Ax‖₂ least, for an A of any shape and rank. */
export function leastSquares(
  A: MatrixInput,
  b: ComplexHostVector,
  options?: LeastSquaresOptions,
): Promise<LeastSquaresResult<ComplexVector>>;
export function leastSquares(A: MatrixInput, b: HostVector, options?: LeastSquaresOptions): Promise<LeastSquaresResult>;
export function leastSquares(input: MatrixInput, given: ComplexHostVector | HostVector, options?: LeastSquaresOptions) {
  return guarded(async (): Promise<LeastSquaresResult<Float64Array | ComplexVector>> => {
    const start = performance.now();
    const { rtol, atol, maxIterations, backend, device } = RULES.solver;
    const settings = settingsFrom(
      checkOptions(options, { rtol, atol, maxIterations, backend, device, ...factorRules() }),
    );
    const matrix = checkComplex(toCsr(input, 'A'), 'A');
    const hasParts = isComplexVector(given);
    if (!hasParts && isComplex(matrix)) throw needsComplexVector('b');
    const [A, b] = hasParts
      ? [doubled(matrix, 'general'), interleaved(checkComplexVector(given, matrix.rows, 'b'))]
      : [copyOf({ ...matrix, imag: undefined }), checkVector(toFlat(given, 'b'), matrix.rows, 'b')];
    const result = judged(A, b, hasParts ? 2 : 1, await find(A, b, settings), settings);
    const total = (performance.now() - start) / 1000;
    const solve = result.seconds?.solve ?? 0;
    return {
      ...result,
      x: hasParts ? separated(result.x) : result.x,
      seconds: { setup: total - solve, subspace: 0, solve, total },
    };
  })();
}
