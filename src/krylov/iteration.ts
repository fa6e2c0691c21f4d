import type { LaneState, Resource, Vector, Workspace } from '../backend/backend.js';
import type { Stop } from '../backend/program.js';
import type { Pacer } from '../support/pacer.js';

/** What one lane did in one call of `advance`. */
export interface Report {
  /** `stalled`: a whole GMRES cycle gained nothing. */
  stop: Stop | 'stalled';
  /** The estimate of the residual after each step, relative to that of x = 0. */
  estimates: number[];
}

/** The solve on whose behalf an iteration runs. */
export interface Supervisor {
  readonly pacer: Pacer;
  /** How many more iterations it allows. */
  remaining(): number;
  /** Counts the iterations of an inner solve. */
  spend(iterations: number): void;
}

/** A Krylov method that is set up for one operator. It can be started again and again, and resumed after a stop. */
export interface Iteration extends Resource {
  readonly space: Workspace;
  /** Holds the right-hand side at `start`, of norm about 1. The method may overwrite it. */
  readonly rhs: Vector;
  /** How much of an iteration one step is. 0 for a nested method, which counts its inner iterations. */
  readonly stepSize: number;
  /** Begins at x = 0. The workspace's lanes must be running. */
  start(supervisor: Supervisor): Promise<void>;
  /**
   * Takes up to `steps` steps in each lane that has a tolerance, until its estimate meets that. `ahead` promises that,
   * unless all lanes stop, the next call follows at once and is for so many steps or more. They may then be queued now.
   */
  advance(steps: number, tolerances: readonly (number | undefined)[], ahead?: number): Promise<Report[]>;
  solution(): Promise<Vector>;
  /** For a method that learns from its runs: this one is over, and may have `failed` to gain anything. */
  finish?(failed: boolean): Promise<void>;
  /** After a stop for `curvature`: a direction in which the operator is not positive. */
  readonly direction?: Vector;
  /** For a nested method, how many inner solves it has begun. */
  readonly innerSolves?: number;
}

/** An iteration whose steps can also be queued one by one, by someone who never waits for them. */
export interface Recurrence extends Iteration {
  start(): Promise<void>;
  step(): Promise<void>;
  /** b − Ax after each step, but for rounding, if the method keeps it. */
  readonly residual?: Vector;
}

export interface RecurrenceOptions {
  /** Asks for `residual`, which may cost a vector. */
  keepResidual?: boolean;
}

function reportOf({ stop, records }: LaneState, tolerance: number): Report {
  const last = records.at(-1) ?? Number.MAX_VALUE;
  if (!Number.isFinite(last)) return { stop: 'breakdown', estimates: records.filter(Number.isFinite) };
  return { stop: last <= tolerance ? 'converged' : stop, estimates: records };
}

/** Whether any lane that had a tolerance is still running. */
export const goesOn = (reports: Report[], tolerances: readonly (number | undefined)[]) =>
  reports.some(({ stop }, lane) => stop === 'running' && tolerances[lane] !== undefined);

/**
 * A method whose steps need nothing from the host, so that any number can be queued. Its formulas keep the scalar
 * `estimate`, record it, and compare it with `tolerance` before a step changes anything: that makes it resumable.
 */
export function recurrence(
  space: Workspace,
  method: Pick<Recurrence, 'rhs' | 'residual' | 'start' | 'step'> & { x: Vector; stepSize?: number },
): Recurrence {
  const { rhs, residual, x, start, step, stepSize = 1 } = method;
  /** The steps of the next call that have been queued. */
  let queued = 0;

  async function queue(steps: number): Promise<void> {
    for (let k = 0; k < steps * stepSize; k++) await step();
  }

  function resume(tolerances: readonly (number | undefined)[]): void {
    space.resume(tolerances.map((tolerance) => tolerance !== undefined));
    space.set(
      'tolerance',
      tolerances.map((tolerance) => tolerance ?? 0),
    );
  }

  return {
    space,
    rhs,
    residual,
    stepSize,
    start() {
      queued = 0;
      return start();
    },
    step,
    async advance(steps, tolerances, ahead = 0) {
      if (queued === 0) resume(tolerances);
      await queue(steps - queued);
      const [states] = await Promise.all([
        space.snapshot(),
        ahead > 0 && queue(ahead).then(() => space.backend.submit?.()),
      ]);
      const reports = states.map((state, lane) => reportOf(state, tolerances[lane] ?? 0));
      queued = goesOn(reports, tolerances) ? ahead : 0;
      return reports;
    },
    solution: async () => x,
    dispose: () => space.dispose(),
  };
}

/** Makes `count` vectors. */
export function vectors(space: Workspace, count: number): Vector[] {
  return Array.from({ length: count }, () => space.vector());
}
