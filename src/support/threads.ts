export interface Thread {
  post(message: unknown): void;
  end(): void;
}

/** Starts threads where they can share memory. */
export interface ThreadProvider {
  cores: number;
  /** Starts a thread that evaluates `source` to a function, and calls that with each message. */
  start(source: string): Thread;
}

const pageThreads: ThreadProvider = {
  get cores() {
    return globalThis.crossOriginIsolated && typeof Worker === 'function' ? navigator.hardwareConcurrency : 1;
  },
  start(source) {
    const text = `const receive = ${source}; onmessage = ({ data }) => receive(data)`;
    const url = URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
    const worker = new Worker(url);
    // The caller's thread does its share, so nothing else would show it.
    worker.onerror = () =>
      console.warn('minres-cg: a thread did not start. A Content-Security-Policy needs blob: in its worker-src.');
    return {
      post: (message) => worker.postMessage(message),
      end() {
        worker.terminate();
        URL.revokeObjectURL(url);
      },
    };
  },
};

export let threadProvider = pageThreads;

export function setThreadProvider(provider: ThreadProvider): void {
  threadProvider = provider;
}
