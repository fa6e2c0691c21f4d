import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { ThreadProvider } from '../support/threads.js';
import { addressLimit, headroom, limitsOfJob } from './memory.js';

/** A thread that cannot map its stack and its heap ends the whole process, so none is started near a limit. */
const ROOM_FOR_A_THREAD = 2 ** 31;
/** A shared memory cannot move, so it grows only within the addresses that it got at first. Several need 4 GiB each. */
const ROOM_FOR_SHARING = 2 ** 35;

let cores: number | undefined;

export const nodeThreads: ThreadProvider = {
  get cores() {
    cores ??= addressLimit() < ROOM_FOR_SHARING ? 1 : Math.min(availableParallelism(), limitsOfJob().cores);
    return cores;
  },
  start(source) {
    if (headroom() < ROOM_FOR_A_THREAD) throw new Error('There is no room for a thread.');
    // It inherits no flags, preloads or streams from the process.
    const options = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
    const worker = new Worker(`require('node:worker_threads').parentPort.on('message', ${source})`, options);
    worker.on('error', () => {}); // the caller's thread does its share
    worker.unref();
    return { post: (message) => worker.postMessage(message), end: () => void worker.terminate() };
  },
};
