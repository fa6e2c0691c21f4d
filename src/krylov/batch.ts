import { ABORTABLE_BATCH_MS, BATCH, DISPATCHES, DISPATCHES_IN_A_READBACK } from '../support/heuristics.js';
import { goesOn, type Iteration, type Report, type Supervisor } from './iteration.js';

/** This share of the steps that seem to be left is likely to be needed. */
const LIKELY = 0.75;

/** How many more steps reach `tolerance` at the mean rate of the `steps` that brought the estimate down from 1. */
export function stepsLeft(steps: number, estimate: number, tolerance: number): number {
  return estimate < 1 ? (steps * Math.log(tolerance / estimate)) / Math.log(estimate) : Number.POSITIVE_INFINITY;
}

/** How far a running lane has come. */
export interface Headway {
  steps: number;
  estimate: number;
  tolerance: number;
}

export interface Limits {
  /** The steps that may still be taken. */
  allowed: number;
  /** After this many, the host will read the iterate. */
  untilRead?: number;
  /** Whether an abort would have to wait for the batch, which is then kept short. */
  brief?: boolean;
}

/**
 * Takes one run of an iteration in batches of steps. On a device, looking at the estimates costs a round trip, and
 * steps queued past the end cost their dispatches. While the end seems far, the first steps of the next batch are
 * queued before the host waits for this one, so that the device has work during the round trip.
 */
export class Batches {
  /** The steps of the next batch that may have been queued. */
  private promised = 0;
  /** The steps that an abort can wait for, at the pace of the last batch. */
  private bearable = Infinity;

  /** Fewer steps than `fewest` would cost less than the look at them. */
  private constructor(
    private readonly iteration: Iteration,
    private readonly fewest: number,
  ) {}

  static async start(iteration: Iteration, supervisor: Supervisor): Promise<Batches> {
    const { backend } = iteration.space;
    const before = backend.overhead ?? 0;
    await iteration.start(supervisor);
    // A start applies the preconditioner once, as a step does.
    const ofStep = (backend.overhead ?? 0) - before + DISPATCHES.method;
    return new Batches(iteration, Math.max(BATCH.fewest, DISPATCHES_IN_A_READBACK / ofStep));
  }

  /** Whether the iterate may be past the steps that have been reported, so that it should not be read yet. */
  get isAhead(): boolean {
    return this.promised > 0;
  }

  /** One batch. `tolerances` has one for each lane that runs, and must not change while it `isAhead`. */
  async advance(lanes: Headway[], tolerances: (number | undefined)[], limits: Limits): Promise<Report[]> {
    const { iteration } = this;
    if (!iteration.space.backend.batched) return iteration.advance(Math.min(1, limits.allowed), tolerances);
    const { allowed, untilRead = Infinity, brief } = limits;
    const taken = Math.max(...lanes.map(({ steps }) => steps));
    const left = Math.max(...lanes.map(({ steps, estimate, tolerance }) => stepsLeft(steps, estimate, tolerance)));
    const size = Math.min(this.sizeAt(taken, left), this.bearable, allowed);
    const steps = (untilRead <= 0 && this.promised) || Math.max(this.promised, size);
    const lead = Math.ceil(Math.min(this.fewest, this.bearable) / 2);
    const isFar = taken > 0 && steps + lead < LIKELY * left;
    const ahead = isFar && steps < untilRead && iteration.stepSize > 0 ? Math.min(lead, allowed - steps) : 0;
    const start = performance.now();
    const reports = await iteration.advance(steps, tolerances, ahead);
    if (brief) this.bearable = Math.ceil((ABORTABLE_BATCH_MS * steps) / (performance.now() - start)) || 1;
    this.promised = goesOn(reports, tolerances) ? ahead : 0;
    return reports;
  }

  /** A tenth of the steps `taken`, or more while the end seems far. */
  private sizeAt(taken: number, left: number): number {
    const safe = Math.min(BATCH.usual, 4 * taken, LIKELY * left);
    return Math.floor(Math.min(BATCH.most, Math.max(this.fewest, taken / 10, safe)));
  }
}
