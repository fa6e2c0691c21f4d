import type { CsrMatrix } from '../sparse/csr.js';
import { invalidMatrix } from '../sparse/validate.js';
import { hasCode } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { Climber } from './climber.js';
import { Column } from './column.js';
import { Devices } from './devices.js';
import { Job, type Seconds } from './job.js';
import type { Settings } from './options.js';
import { DEFAULT_DROPPING, needsSymmetry } from './plan.js';
import { givenPreconditioner } from './policy.js';
import { Preparation } from './preparation.js';
import { createProblem, isMatrixFree, type Problem, requireSymmetric } from './problem.js';
import { type Ran, resultOf } from './result.js';
import { KnownSubspace } from './subspace.js';
import type { SolveOptions, SolveResult } from './types.js';

export type Request = SolveOptions & { bs: readonly unknown[] };

/** A matrix with its options and set-up. It does one thing at a time. */
export class Engine {
  private readonly devices: Devices;
  private problem?: Problem;
  /** The first matrix's pattern, within which later ones must lie. */
  private pattern?: Pattern;
  private climber?: Climber;
  private seconds: Seconds = { setup: 0, subspace: 0, solve: 0 };

  constructor(
    A: unknown,
    private readonly settings: Settings,
  ) {
    const onlyRecorded = (part: unknown) => isMatrixFree(part) && !part.apply;
    this.devices = new Devices(settings, [A, settings.preconditioner].some(onlyRecorded));
  }

  /** Checks a matrix and takes it in place of the last one. */
  async accept(A: unknown): Promise<void> {
    const job = this.job();
    const problem = await createProblem(A, this.devices, new Pacer());
    try {
      this.checkFits(problem);
    } catch (error) {
      problem.dispose();
      throw error;
    }
    this.problem?.dispose();
    this.problem = problem;
    this.pattern ??= problem.matrix && { rowPtr: problem.matrix.rowPtr, colIdx: problem.matrix.colIdx };
    job.time();
  }

  async prepare(): Promise<void> {
    const job = this.job();
    await (await this.currentClimber(job)).prepare(job);
    job.time();
  }

  async solve({ bs, ...options }: Request): Promise<SolveResult[]> {
    const { devices } = this;
    const problem = this.problem as Problem;
    const { rtol, atol } = { ...this.settings, ...options };
    const job = this.job(options);
    const columns: Column[] = [];
    for (const [k, b] of bs.entries()) {
      columns.push(new Column(problem, await devices.read(b, problem.n, bs.length > 1 ? `bs[${k}]` : 'b'), rtol, atol));
    }
    if (options.x0) await columns[0].guess(await devices.read(options.x0, problem.n, 'x0'));
    for (const column of columns) column.note(column.best.norm);

    const ran = new Map<Column, Ran>();
    try {
      await job.pacer.breathe();
      await (await this.currentClimber(job)).solve(columns, ran, job);
    } catch (error) {
      if (!hasCode(error, 'aborted')) throw error;
      for (const column of columns) column.ending = 'aborted';
    }
    if (options.out) await devices.write(options.out, columns[0].best.x, 'out');
    job.time();
    const { seconds } = this;
    this.seconds = { setup: 0, subspace: 0, solve: 0 };
    return columns.map((column) => resultOf(column, ran.get(column) ?? this.nothingRan(), seconds, devices));
  }

  dispose(): void {
    this.climber?.dispose();
    this.problem?.dispose();
    this.devices.release();
    this.climber = this.problem = this.pattern = undefined;
  }

  private job(options: SolveOptions = {}): Job {
    return new Job({ ...this.settings, ...options }, this.seconds);
  }

  private checkFits(problem: Problem): void {
    const { method, eigenpairs } = this.settings;
    const instead = ' For a matrix that is not symmetric, use the method auto, gmres or bicgstab.';
    if (needsSymmetry(method)) requireSymmetric(problem, `The method ${method}`, instead);
    if (this.settings.preconditioner === 'ildl')
      requireSymmetric(problem, 'The preconditioner ildl', ' Use ilu0 or milu.');
    if (eigenpairs) requireSymmetric(problem, 'The eigenpairs option');
    if (this.problem && this.problem.n !== problem.n) {
      throw invalidMatrix(
        `update needs a matrix of the same size, ${this.problem.n}, but this one has ${problem.n} rows.`,
      );
    }
    if (this.pattern && problem.matrix) checkPattern(problem.matrix, this.pattern);
  }

  /** The climber for the present matrix. It inherits what still holds from the one before. */
  private async currentClimber(job: Job): Promise<Climber> {
    const { settings, devices, climber: last } = this;
    const problem = this.problem as Problem;
    if (last?.around.preparation.problem === problem) return last;
    last?.dispose();
    const subspace = last?.around.subspace ?? new KnownSubspace(settings.eigenpairs, problem.n);
    if (last) subspace.state = 'start';
    const preparation = await Preparation.create(
      problem,
      settings,
      last?.around.preparation.orders ?? new Map(),
      job.pacer,
    );
    this.climber = new Climber({ settings, devices, preparation, subspace }, last?.outdone);
    return this.climber;
  }

  /** What to report for a right-hand side that was aborted before any plan had run on it. */
  private nothingRan(): Ran {
    const { method } = this.settings;
    const preconditioner = givenPreconditioner(this.settings, true) ?? 'none';
    const plan = { preconditioner, ordering: 'natural', precision: 'double', reason: '', patience: 0 } as const;
    return { plan: { ...plan, ...DEFAULT_DROPPING, method: method === 'auto' ? 'minres' : method }, vectors: 0 };
  }
}

type Pattern = Pick<CsrMatrix, 'rowPtr' | 'colIdx'>;

/** Throws if A has a nonzero off the diagonal where the pattern has no entry. */
function checkPattern(A: CsrMatrix, { rowPtr, colIdx }: Pattern): void {
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i], q = rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const j = A.colIdx[p];
      while (q < rowPtr[i + 1] && colIdx[q] < j) q++;
      if ((q < rowPtr[i + 1] && colIdx[q] === j) || i === j || A.values[p] === 0) continue;
      throw invalidMatrix(`update needs the same pattern, but A[${i}, ${j}] is new. Create another solver for it.`);
    }
  }
}
