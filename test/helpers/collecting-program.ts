// The scenes that collected.long.ts runs, each in a process of its own with --expose-gc. Each drops what it has made
// without disposing it, and reports what was held before the garbage was collected, and after.
import { setTimeout as sleep } from 'node:timers/promises';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createDeviceSolver } from '../../src/gpu/index.js';
import { createSolver, factor } from '../../src/node/index.js';
import { nodeThreads } from '../../src/node/threads.js';
import { randomVector } from '../../src/support/random.js';
import { startThreads } from '../../src/support/team.js';
import { setThreadProvider } from '../../src/support/threads.js';
import { residualOf } from './check.js';
import { countingDevice } from './counting-device.js';

const [STORAGE, COPY_SRC, COPY_DST, MAP_READ] = [0x80, 0x4, 0x8, 0x1];

/** Collects until `isDone`, for longer than spare memories are kept. */
async function collect(isDone = () => true) {
  for (let round = 0; round < 3 || (round < 40 && !isDone()); round++) {
    await sleep(round < 3 ? 10 : 100);
    globalThis.gc();
    await sleep(10);
  }
}

/** Counts those of the objects that are added which are still there. */
function census() {
  const references = [];
  const add = (object) => references.push(new WeakRef(object)) && object;
  return { add, living: () => references.flatMap((reference) => reference.deref() ?? []) };
}

/** `make` returns a function that solves. It is all that is kept, and then it is dropped too. */
async function dropping(A, make, held) {
  const b = randomVector(A.rows, 1);
  const kept = { solve: await make() };
  await kept.solve(b);
  await collect();
  const [residual, before] = [residualOf(A, await kept.solve(b), b), held()];
  kept.solve = undefined;
  await collect(() => Object.values(held()).every((count) => count === 0));
  return { residual, before, after: held() };
}

async function solverOf(A, options) {
  const { solve } = await createSolver(A, options);
  return async (b) => (await solve(b)).x;
}

async function onCpu(kind) {
  const memories = census();
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct: (Type, given) => memories.add(new Type(...given)) });
  let threads = 0;
  const start = (source) => {
    const { post, end } = nodeThreads.start(source);
    threads++;
    return { post, end: () => end(threads--) };
  };
  setThreadProvider({ cores: 2, start });
  const A = helmholtz(kind === 'amg' ? 40 : 24, 0);
  const make = async () => {
    startThreads();
    if (kind !== 'factor') return solverOf(A, { backend: 'cpu', preconditioner: kind });
    const F = await factor(A);
    return (b) => F.solve(b);
  };
  const bytes = () => memories.living().reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
  return dropping(A, make, () => ({ bytes: bytes(), threads }));
}

async function onGpu(preconditioner) {
  const { device, counts } = await countingDevice();
  const A = helmholtz(6, 0);
  const make = () => solverOf(A, { device, backend: 'webgpu', method: 'cg', preconditioner });
  return dropping(A, make, () => ({ buffers: counts.alive }));
}

/** The commands are submitted only after their solver has been collected. */
async function inFrame() {
  const { device } = await countingDevice();
  const A = helmholtz(4, 0);
  const size = 4 * A.rows;
  const [b, x] = [0, 1].map(() => device.createBuffer({ size, usage: STORAGE | COPY_SRC | COPY_DST }));
  const staging = device.createBuffer({ size, usage: MAP_READ | COPY_DST });
  const buffers = census();
  const { createBuffer } = device;
  device.createBuffer = (descriptor) => buffers.add(createBuffer(descriptor));
  const values = new Float32Array(A.rows).fill(1);
  device.queue.writeBuffer(b, 0, values);
  const encoder = device.createCommandEncoder();
  const held = () => ({ buffers: buffers.living().length });
  const before = await createDeviceSolver(device, A, { method: 'cg', preconditioner: 'jacobi' }).then((solver) => {
    solver.encodeSolve(encoder, { b, x, maxIterations: 30, rtol: 1e-5 });
    return held();
  });
  await collect(() => held().buffers === 0);
  const after = held();
  encoder.copyBufferToBuffer(x, 0, staging, 0, size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(MAP_READ);
  return { residual: residualOf(A, [...new Float32Array(staging.getMappedRange())], values), before, after };
}

const [scene, kind] = process.argv.slice(2);
console.log(JSON.stringify(await { onCpu, onGpu, inFrame }[scene](kind)));
