import { Pacer } from '../support/pacer.js';
import type { Column } from './column.js';
import type { Progress, SolveResult } from './types.js';

/** `onProgress` is called at a change of stage, at the first iteration, and then at most this often. */
const REPORT_MS = 20;

export type Seconds = Omit<SolveResult['seconds'], 'total'>;

/** One call of the solver: its limits, its caller's signal and listener, and its clock. */
export class Job {
  readonly pacer: Pacer;
  readonly maxIterations: number;
  /** The method under way, for reports. */
  method = '';
  private readonly onProgress?: (progress: Progress) => void;
  private latest = { stage: '', at: 0, iterations: 0, residual: 1 };
  private clock: { stage: keyof Seconds; since: number } = { stage: 'setup', since: performance.now() };

  constructor(
    options: { maxIterations: number; signal?: AbortSignal; onProgress?: (progress: Progress) => void },
    private readonly seconds: Seconds,
  ) {
    this.pacer = new Pacer(options.signal);
    this.maxIterations = options.maxIterations;
    this.onProgress = options.onProgress;
  }

  report(stage: Progress['stage'], column?: Column): void {
    if (!this.onProgress) return;
    const at = performance.now();
    if (stage === this.latest.stage && at < this.latest.at + REPORT_MS) return;
    const iterations = column?.iterations ?? this.latest.iterations;
    const residual = column?.history.at(-1) ?? this.latest.residual;
    this.latest = { stage, at, iterations, residual };
    this.onProgress({ stage, method: this.method, iterations, residual });
  }

  /** Books the time so far, and books what follows to `stage`. */
  time(stage: keyof Seconds = this.clock.stage): void {
    const now = performance.now();
    this.seconds[this.clock.stage] += (now - this.clock.since) / 1000;
    this.clock = { stage, since: now };
  }
}
