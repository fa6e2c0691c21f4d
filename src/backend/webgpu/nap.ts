const LONGEST_MS = 1;

/**
 * Dawn in Node asks for its results on every turn of the event loop, which keeps a core busy. Until the returned
 * function is called, this sleeps on each turn for a sixteenth of the time waited. In a page it does nothing, nor on
 * Windows, where the shortest sleep is a clock tick of 16 ms.
 */
export function startNapping(): () => void {
  const canSleep =
    typeof document !== 'object' && typeof setImmediate === 'function' && typeof SharedArrayBuffer === 'function';
  if (!canSleep || globalThis.process?.platform === 'win32') return () => {};
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const start = performance.now();
  const nap = () => {
    Atomics.wait(cell, 0, 0, Math.min(LONGEST_MS, (performance.now() - start) / 16));
    next = setImmediate(nap);
  };
  let next = setImmediate(nap);
  return () => clearImmediate(next);
}
