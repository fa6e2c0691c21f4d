// The page's side of the conversation with the Worker.
import type { Reply, Request, Task, Tasks } from './protocol.js';

/** A Worker that has not obeyed a cancel in this time is ended, and the next task starts another. */
const GRACE_MS = 2000;

type Parts<Name extends keyof Tasks> =
  Tasks[Name] extends Task<infer Input, infer Output, infer Update>
    ? { input: Input; output: Output; update: Update }
    : never;

let worker: Worker | undefined;
let queue: Promise<unknown> = Promise.resolve();

function exchange(request: Request, signal?: AbortSignal, report?: (update: never) => void): Promise<unknown> {
  signal?.throwIfAborted();
  worker ??= new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
  const peer = worker;
  const over = new AbortController();
  let timer: number | undefined;
  return new Promise((resolve, reject) => {
    const giveUp = (reason: unknown) => {
      peer.terminate();
      worker = undefined;
      reject(reason);
    };
    const cancel = () => {
      peer.postMessage('cancel' satisfies Request);
      timer = window.setTimeout(() => giveUp(signal?.reason), GRACE_MS);
    };
    signal?.addEventListener('abort', cancel, { signal: over.signal });
    peer.onerror = ({ message }) => giveUp(new Error(`The Worker failed: ${message ?? 'its script did not load'}.`));
    peer.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('progress' in data) report?.(data.progress as never);
      else if ('output' in data) resolve(data.output);
      else reject(new Error(data.failure));
    };
    peer.postMessage(request);
  }).finally(() => {
    over.abort();
    window.clearTimeout(timer);
  });
}

/** Runs a task in the Worker, after those that were asked for earlier. */
export function inWorker<Name extends keyof Tasks>(
  name: Name,
  input: Parts<Name>['input'],
  signal?: AbortSignal,
  report?: (update: Parts<Name>['update']) => void,
): Promise<Parts<Name>['output']> {
  const output = queue.then(() => exchange({ name, input }, signal, report));
  queue = output.catch(() => {});
  return output as Promise<Parts<Name>['output']>;
}
