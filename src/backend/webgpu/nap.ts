const LONGEST_MS = 1;

/**
 * Dawn in Node asks for its results on every turn of the event loop, which keeps a core busy that a software adapter
 * needs. Until `work` settles, this sleeps on each turn for a sixteenth of the time waited. In a page it does nothing.
 */
export function napDuring(work: Promise<unknown>): void {
  if (typeof document === 'object' || typeof setImmediate !== 'function' || typeof SharedArrayBuffer !== 'function')
    return;
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const start = performance.now();
  const nap = () => {
    Atomics.wait(cell, 0, 0, Math.min(LONGEST_MS, (performance.now() - start) / 16));
    next = setImmediate(nap);
  };
  let next = setImmediate(nap);
  const wake = () => clearImmediate(next);
  work.then(wake, wake);
}
