import { SolverError } from './error.js';

const SLICE_MS = 25;

/** Work that can pause at each `yield`. */
export type Steps<Result> = Generator<void, Result>;

/** Resolves after timers and I/O have had a turn. Pages have no `setImmediate` and clamp `setTimeout`, so get a message. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Does all steps, with no pause. */
export function atOnce<Result>(steps: Steps<Result>): Result {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

/** Lets long work share the event loop and notice an abort: `if (pacer.due()) await pacer.pause()`. */
export class Pacer {
  private deadline: number;
  private readonly start = performance.now();

  /** For the first `graceMs`, no pause is due, whatever the signal says. */
  constructor(
    readonly signal?: AbortSignal,
    private readonly graceMs = 0,
  ) {
    this.deadline = this.start + Math.max(SLICE_MS, graceMs);
  }

  /** Whether to pause now. It reads the clock, so ask after 10 µs to 10 ms of work. */
  due(): boolean {
    return performance.now() >= (this.signal?.aborted ? this.start + this.graceMs : this.deadline);
  }

  /** Yields to the event loop, and throws `aborted` if the signal has fired. */
  async pause(): Promise<void> {
    await nextTask();
    this.deadline = performance.now() + SLICE_MS;
    if (this.signal?.aborted) throw this.abortion();
  }

  /** Pauses if that is due. For use between stages; inner loops ask `due` and spare the promise. */
  async breathe(): Promise<void> {
    if (this.due()) await this.pause();
  }

  /** Does all steps, with the pauses that are due. An abort is thrown into them, so that they can clean up. */
  async run<Result>(steps: Steps<Result>): Promise<Result> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      if (this.due()) await this.pause().catch((error) => steps.throw(error));
    }
  }

  /** Waits for `work`, or throws `aborted` as soon as the signal fires. */
  race<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    if (!signal) return work;
    return new Promise((resolve, reject) => {
      const abort = () => reject(this.abortion());
      signal.addEventListener('abort', abort);
      work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
    });
  }

  private abortion(): SolverError {
    return new SolverError('aborted', 'The work was aborted.', { cause: this.signal?.reason });
  }
}
