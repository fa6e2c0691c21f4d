// The scenes that process.long.ts runs, each in a process of its own. A scene's result is printed as JSON.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { openGpu } from '../../src/backend/webgpu/device.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { solve } from '../../src/node/index.js';
import { Devices } from '../../src/solver/devices.js';
import { randomVector } from '../../src/support/random.js';

const findsHardware = () => new Devices({ backend: 'auto' }).prefersGpu(true);

async function again() {
  const { GPUAdapter, GPUDevice, GPUQueue } = (await import('webgpu')).globals;
  const calls = {
    devices: [GPUAdapter, 'requestDevice'],
    shaders: [GPUDevice, 'createShaderModule'],
    blocking: [GPUDevice, 'createComputePipeline'],
    submissions: [GPUQueue, 'submit'],
  };
  let counts = {};
  for (const [name, [{ prototype }, method]] of Object.entries(calls)) {
    const original = prototype[method];
    prototype[method] = function (...parameters) {
      counts[name]++;
      return original.apply(this, parameters);
    };
  }
  const counted = async () => {
    counts = Object.fromEntries(Object.keys(calls).map((name) => [name, 0]));
    await solve(helmholtz(3), randomVector(27, 1), { backend: 'webgpu', method: 'cg', preconditioner: 'none' });
    return counts;
  };
  const solves = { first: await counted(), second: await counted(), third: await counted() };
  const before = performance.eventLoopUtilization();
  await sleep(200);
  return { ...solves, idleShare: performance.eventLoopUtilization(before).utilization };
}

async function wait() {
  const backend = (await openGpu()).backend(2 ** 18, 'single');
  const space = backend.workspace(1);
  const x = space.vector();
  for (let k = 0; k < 8; k++) space.dot('xx', x, x);
  let turns = 0;
  const turn = () => {
    turns++;
    next = setImmediate(turn);
  };
  let next = setImmediate(turn);
  const start = performance.now();
  await space.snapshot();
  clearImmediate(next);
  return { turns, milliseconds: performance.now() - start };
}

async function worker() {
  const inMain = await findsHardware();
  const thread = new Worker(new URL(import.meta.url));
  const [inWorker] = await once(thread, 'message');
  await thread.terminate();
  return { inMain, inWorker, terminated: true };
}

/** Reports from the middle of a solve whether Dawn has been loaded for it. */
async function workUntilTerminated() {
  let loaded = false;
  const { dlopen } = process;
  process.dlopen = (module, file, ...flags) => {
    loaded ||= file.endsWith('dawn.node');
    return dlopen(module, file, ...flags);
  };
  await findsHardware();
  const onProgress = ({ iterations }) => iterations > 0 && parentPort.postMessage(loaded);
  await solve(helmholtz(40), randomVector(40 ** 3, 1), { rtol: 0, threads: 1, onProgress });
}

if (isMainThread) console.log(JSON.stringify(await { again, wait, worker }[process.argv[2]]()));
else await workUntilTerminated();
