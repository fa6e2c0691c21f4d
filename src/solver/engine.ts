import type { ComplexVector } from '../dense/complex.js';
import { halved, type Inertia } from '../direct/factorisation.js';
import { METHOD_TABLE } from '../krylov/table.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { toCsr } from '../sparse/foreign.js';
import { entryOutside, type Pattern } from '../sparse/pattern.js';
import { recycle } from '../sparse/snapshot.js';
import { invalidMatrix } from '../sparse/validate.js';
import { hasCode, SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { option, optionSetTo } from '../support/wording.js';
import { firstChoice, givenRecipe } from './auto/given.js';
import { Context } from './context.js';
import { Devices, ON_CPU } from './devices.js';
import { Fallbacks } from './fallbacks.js';
import { Job, type Seconds } from './job.js';
import { loadsOf } from './loads.js';
import type { Settings } from './options.js';
import { createProblem } from './problem/create.js';
import { isMatrixFree, type Problem, requireSymmetric, rowsOf } from './problem/problem.js';
import { type Equations, RightHandSide } from './refinement/right-hand-side.js';
import type { Request } from './request.js';
import { resultOf } from './result.js';
import { Trace } from './trace.js';
import type { SolveOptions, SolveResult } from './types.js';

export type AnyResult = SolveResult<Float64Array | ComplexVector>;

/** A small matrix is checked, and x0 judged, even if the signal has fired before. */
const GRACE_MS = 50;
/** Stands for a matrix that was never taken. It shows no x to be better than 0. */
const UNREAD: Equations = { multiply: async (x) => x.map(() => Number.NaN), magnitudes: (x) => x };

/** A matrix with its options and set-up. It does one thing at a time. */
export class Engine {
  private readonly devices: Devices;
  private problem?: Problem;
  /** The first matrix's pattern, within which later ones must lie. */
  private pattern?: Pattern;
  private fallbacks?: Fallbacks;
  /** The values before the last `update`. Held here, their memory is still on offer when the next one makes its copy. */
  spare?: Float64Array;
  private seconds: Seconds = { setup: 0, subspace: 0, solve: 0 };

  constructor(
    A: unknown,
    private readonly settings: Settings,
    private readonly isKept: boolean,
  ) {
    const onlyRecorded = (part: unknown) => isMatrixFree(part) && !part.apply;
    this.devices = new Devices(settings, [A, settings.preconditioner].some(onlyRecorded));
  }

  /** Checks a matrix and takes it in place of the last one. */
  async accept(A: unknown): Promise<void> {
    const job = this.job();
    const problem = await createProblem(A, this.devices, new Pacer(this.settings.signal, GRACE_MS), this.pattern);
    try {
      this.checkFits(problem);
    } catch (error) {
      problem.dispose();
      throw error;
    }
    // Between a real matrix and a complex one, nothing carries over.
    if (this.problem && this.problem.n !== problem.n) this.dispose();
    this.spare = this.problem?.matrix?.values;
    this.problem?.dispose();
    this.problem = problem;
    this.pattern ??= problem.matrix && { rowPtr: problem.matrix.rowPtr, colIdx: problem.matrix.colIdx };
    job.book();
  }

  async prepare(): Promise<void> {
    const job = this.job();
    await this.currentFallbacks().prepare(job);
    job.book();
  }

  /** Takes a matrix and solves with it. An abort while it is being taken is a status too. */
  async solveOnce(A: unknown, request: Request): Promise<AnyResult[]> {
    try {
      await this.accept(A);
    } catch (error) {
      if (!hasCode(error, 'aborted') || isMatrixFree(A)) throw error;
      return this.solve(request, { ...UNREAD, n: (toCsr(A, 'A') as CsrMatrix).rows });
    }
    return this.solve(request);
  }

  async solve(
    request: Request,
    equations: Equations & Pick<Problem, 'n' | 'complex'> = this.problem as Problem,
  ): Promise<AnyResult[]> {
    const { devices } = this;
    const { bs, x0, ...options } = request;
    const { rtol, atol } = { ...this.settings, ...options };
    const job = this.job(options);
    const loads = await loadsOf(request, equations, devices);
    const sides = loads.flatMap(({ parts }) =>
      parts.map((b) => new RightHandSide(equations, b, rtol, atol / Math.sqrt(parts.length))),
    );
    await Promise.all(sides.map((rhs, k) => rhs.guess(loads[0].guesses?.[k])));
    const traces = sides.map((rhs) => new Trace(rhs));

    try {
      await job.pacer.breathe();
      await this.currentFallbacks().solve(traces, job);
    } catch (error) {
      if (!hasCode(error, 'aborted')) throw error;
      for (const { rhs } of traces) rhs.reopen().end('aborted');
    }
    if (options.out) await devices.write(options.out, traces[0].rhs.best.x, 'out');
    job.book();
    const { seconds } = this;
    this.seconds = { setup: 0, subspace: 0, solve: 0 };
    const nothingRan = { plan: { ...firstChoice(this.settings), ...ON_CPU }, vectors: 0 };
    const results = traces.map((trace) => resultOf(trace, trace.last ?? nothingRan, seconds, this.settings, devices));
    return loads.map(({ parts, join }) => join(results.splice(0, parts.length)));
  }

  async inertia(options: Pick<SolveOptions, 'signal' | 'onProgress'>): Promise<Inertia> {
    const problem = this.problem as Problem;
    requireSymmetric(problem, 'The inertia');
    if (problem.complex && problem.complex.kind !== 'hermitian') {
      throw new SolverError(
        'not-symmetric',
        'The inertia of a complex A needs it to be Hermitian. This one has complex eigenvalues.',
      );
    }
    if (!problem.matrix)
      throw invalidMatrix('The inertia needs the entries of A. Use negativeEigenpairs for a matrix-free A.');
    const job = this.job(options);
    const fallbacks = this.currentFallbacks();
    const counts = await fallbacks.context.inertia(job, () => fallbacks.dispose()).finally(() => job.book());
    return problem.complex ? halved(counts) : counts;
  }

  dispose(): void {
    this.fallbacks?.dispose();
    this.fallbacks?.context.dispose();
    this.problem?.dispose();
    if (this.pattern) recycle(this.pattern.rowPtr, this.pattern.colIdx);
    this.fallbacks = this.problem = this.pattern = this.spare = undefined;
  }

  private job(options: SolveOptions = {}): Job {
    return new Job({ ...this.settings, ...options }, this.seconds);
  }

  private checkFits(problem: Problem): void {
    const { method, eigenpairs } = this.settings;
    problem.complex?.check(this.settings);
    const instead = ` For a matrix that is not symmetric, use ${optionSetTo('method', 'auto, gmres or bicgstab')}.`;
    if (method !== 'auto' && METHOD_TABLE[method].needsSymmetry)
      requireSymmetric(problem, `The method ${method}`, instead);
    const given = givenRecipe(this.settings, !problem.asymmetry);
    if (given?.traits.needsSymmetry)
      requireSymmetric(problem, `The preconditioner ${given.name}`, ' Use ilu0 or milu.');
    if (eigenpairs) requireSymmetric(problem, option('eigenpairs', 'The eigenpairs option'));
    if (this.problem && rowsOf(this.problem) !== rowsOf(problem)) {
      throw invalidMatrix(
        `update needs a matrix of the same size, ${rowsOf(this.problem)}, but this one has ${rowsOf(problem)} rows.`,
      );
    }
    const fresh =
      this.pattern &&
      this.problem?.n === problem.n &&
      problem.matrix &&
      entryOutside(problem.matrix, this.pattern, true);
    if (fresh) {
      throw invalidMatrix(
        `update needs the same pattern, but A[${fresh.map((index) => (problem.complex ? index >> 1 : index)).join(', ')}] is new. Create another solver for it.`,
      );
    }
  }

  private currentFallbacks(): Fallbacks {
    const problem = this.problem as Problem;
    if (this.fallbacks?.context.problem !== problem) {
      const before = this.fallbacks;
      const context = new Context(problem, this.settings, this.devices, this.isKept, before?.context);
      this.fallbacks = new Fallbacks(context, before);
      before?.context.dispose();
    }
    return this.fallbacks;
  }
}
