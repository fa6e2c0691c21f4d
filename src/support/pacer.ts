import { SolverError } from './error.js';

const SLICE_MS = 25;

/** Resolves after timers and I/O have had a turn. A message is used because pages clamp `setTimeout`. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Lets long work share the event loop and notice an abort: `if (pacer.due()) await pacer.pause()`. */
export class Pacer {
  private deadline = performance.now() + SLICE_MS;

  constructor(readonly signal?: AbortSignal) {}

  /** Whether to pause now. It reads the clock, so ask after 10 µs to 10 ms of work. */
  due(): boolean {
    return this.signal?.aborted === true || performance.now() >= this.deadline;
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
