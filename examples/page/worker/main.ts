// The Worker's side of the conversation: it runs one task at a time, and answers with progress and then an ending.
import { SolverError } from '../../../src/index.js';
import type { Reply, Request, Task } from '../protocol.js';
import { inControls } from './controls.js';
import { tasks } from './tasks.js';

const reply = (message: Reply) => self.postMessage(inControls(message));
let running: AbortController | undefined;

self.onmessage = async ({ data }: MessageEvent<Request>) => {
  if (data === 'cancel') return running?.abort();
  running = new AbortController();
  const task = tasks[data.name] as Task<unknown, unknown, unknown>;
  try {
    reply({ output: await task(data.input, running.signal, (progress) => reply({ progress })) });
  } catch (error) {
    reply({ failure: error instanceof SolverError ? error.message : `Something unexpected went wrong: ${error}` });
  }
};
