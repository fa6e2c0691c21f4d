import type { Backend } from '../backend/backend.js';
import { axpy, norm } from '../dense/vector.js';
import type { SearchRequest, SearchResult } from '../eigen/search-types.js';
import { none } from '../precond/none.js';
import { gpuWins } from '../solver/auto/gpu.js';
import { Devices } from '../solver/devices.js';
import { checkOptions, type Rule } from '../solver/options.js';
import { createProblem } from '../solver/problem/create.js';
import { isMatrixFree, type Problem, requireSymmetric } from '../solver/problem/problem.js';
import { MAX_NEGATIVE } from '../solver/subspace.js';
import type { Matrix, SolverOptions } from '../solver/types.js';
import { isStored, scaledCopy } from '../sparse/scaled-system.js';
import { recycle } from '../sparse/snapshot.js';
import { SolverError } from '../support/error.js';
import { PLAIN_ITERATIONS } from '../support/heuristics.js';
import { defaultMemoryBudget, guarded } from '../support/memory.js';
import { Pacer } from '../support/pacer.js';
import { option } from '../support/wording.js';
import { createPencil, onBestBackend, SHARED_RULES, sliceByMultigrid, withFixedSign } from './shared.js';

export interface EigenOptions extends Pick<SolverOptions, 'backend' | 'device' | 'memoryBudget' | 'signal'> {
  /** Each pair has ‖Av − λv‖₂ ≤ max(rtol·|λ|, 2e-13·‖A‖₂), which bounds the error of λ too. 1e-8 by default. */
  rtol?: number;
  /** Takes the count from a complete factor however long that takes, if one fits into `memoryBudget`. */
  certify?: boolean;
  /** With more negative eigenvalues than this, a `too-large` error is thrown. 500 by default. */
  maxCount?: number;
  /** Called after each step, with the number of negative eigenvalues seen so far. */
  onProgress?: (progress: { count: number }) => void;
}

export interface Eigenpairs {
  /** Ascending, each as often as it repeats. */
  values: number[];
  /** Orthonormal. */
  vectors: Float64Array[];
  /** ‖Av − λv‖₂ of each pair, recomputed in f64. */
  residuals: number[];
  /**
   * Whether the count comes from a search of the whole space, or from a complete factor whose inertia has passed a
   * random test, which a wrong one does once in 10,000 times. Otherwise it is estimated.
   */
  certain: boolean;
  /** Whether the search came to its end, with every residual within the tolerance. */
  converged: boolean;
  /** The two verdicts in words, and what to try. */
  message: string;
  backend: 'cpu' | 'webgpu';
}

const EIGEN_RULES = {
  certify: ['true or false', (value) => typeof value === 'boolean'],
  ...SHARED_RULES,
} satisfies Record<keyof EigenOptions, Rule>;

/** A search takes about as many products as this many solves without a preconditioner. */
const SOLVES_IN_A_SEARCH = 4;

/** The eigenpairs of a symmetric A whose values are negative beyond rounding, however many there are. */
export function negativeEigenpairs(A: Matrix, options?: EigenOptions): Promise<Eigenpairs> {
  return guarded(checkAndFind)(A, options);
}

async function checkAndFind(A: Matrix, given?: EigenOptions): Promise<Eigenpairs> {
  const checked = checkOptions(given, EIGEN_RULES);
  const options = { rtol: 1e-8, maxCount: MAX_NEGATIVE, memoryBudget: defaultMemoryBudget(), ...checked };
  const devices = new Devices(options, isMatrixFree(A) && !A.apply);
  const pacer = new Pacer(options.signal);
  let problem: Problem | undefined;
  try {
    problem = await createProblem(A, devices, pacer);
    requireSymmetric(problem, 'The search for eigenpairs');
    const task = { problem, options, pacer };
    const worthwhile = await suitsGpu(problem, options, devices);
    return await onBestBackend({ devices, n: problem.n, worthwhile }, (backend) => findOn(backend, task));
  } finally {
    problem?.dispose();
    if (problem?.matrix) recycle(problem.matrix.rowPtr, problem.matrix.colIdx);
  }
}

interface Task {
  problem: Problem;
  options: EigenOptions & Required<Pick<EigenOptions, 'rtol' | 'maxCount' | 'memoryBudget'>>;
  pacer: Pacer;
}

async function suitsGpu({ n, matrix }: Problem, options: EigenOptions, devices: Devices): Promise<boolean> {
  if (!matrix || options.certify) return false;
  const facts = {
    n,
    entries: matrix.values.length,
    symmetric: true,
    regularDiagonal: true,
    plainIterations: PLAIN_ITERATIONS,
  };
  return gpuWins({ method: 'minres', recipe: none({}) }, { devices, facts, count: SOLVES_IN_A_SEARCH });
}

async function findOn(backend: Backend, task: Task): Promise<Omit<Eigenpairs, 'backend'>> {
  const { problem, options, pacer } = task;
  const system = problem.scaled(false);
  const pencil = isStored(system) ? createPencil(scaledCopy(system), undefined, options) : undefined;
  const request: SearchRequest = {
    backend,
    operator: await problem.on(backend, system, pacer),
    pencil,
    tolerance: options.rtol / 2,
    certify: options.certify,
    maxCount: options.maxCount,
    maxBytes: options.memoryBudget,
    pacer,
    onProgress: (count) => options.onProgress?.({ count }),
  };
  const { findNegativeSubspace, negativeHalf, searchResultOf } = await import('../eigen/index.js');
  const found =
    pencil?.graded && !(await pencil.factorFits(pacer))
      ? searchResultOf(await sliceByMultigrid(negativeHalf(request, pencil)), request)
      : await findNegativeSubspace(request);
  if (found.tooMany) throw tooMany(found, options.maxCount);
  return verify(found, system.uniform ?? 1, task);
}

function tooMany({ negativeCount, certain }: SearchResult, maxCount: number): SolverError {
  const limit =
    negativeCount > maxCount ? `${option('maxCount')}, which is ${maxCount}` : `fit into ${option('memoryBudget')}`;
  const count = `${certain ? '' : 'at least '}${negativeCount}`;
  return new SolverError('too-large', `A has ${count} negative eigenvalues: more than ${limit}.`);
}

/** Turns the pairs of uniform·A into those of the caller's A, and judges them by its own products. */
async function verify(found: SearchResult, uniform: number, task: Task): Promise<Omit<Eigenpairs, 'backend'>> {
  const { problem, options, pacer } = task;
  const values = found.values.slice(0, found.negativeCount).map((value) => value / uniform);
  const vectors = found.vectors.slice(0, found.negativeCount).map(withFixedSign);
  const residuals: number[] = [];
  for (const [k, v] of vectors.entries()) {
    const r = await problem.multiply(v);
    axpy(-values[k], v, r);
    residuals.push(norm(r));
    await pacer.breathe();
  }
  const floor = (2 * found.noise) / uniform;
  const converged = found.converged && residuals.every((r, k) => r <= Math.max(-options.rtol * values[k], floor));
  const sentences = [
    countInWords(found, task),
    converged ? '' : 'The search stalled: each value is an upper bound, and some may be missing.',
  ];
  return { values, vectors, residuals, certain: found.certain, converged, message: sentences.join(' ').trim() };
}

function countInWords({ certain, nearlySingular }: SearchResult, { problem, options }: Task): string {
  if (certain) return 'The count is certain.';
  if (nearlySingular) return 'The count is estimated: eigenvalues within rounding of 0 are left out.';
  if (!problem.matrix) return 'The count is estimated: only the entries of A could make it certain.';
  if (options.certify) return `The count is estimated: a complete factor does not fit into ${option('memoryBudget')}.`;
  return `The count is estimated; ${option('certify')} would make it certain.`;
}
