import { loadDawn } from '../../src/node/dawn.js';

const STORAGE = 0x80;

/** Runs `before` with the arguments of each call of a method, and `after` with its result. */
function spy(object, method, before, after = (_result) => {}) {
  const original = object[method].bind(object);
  object[method] = (...parameters) => {
    before(...parameters);
    const result = original(...parameters);
    after(result);
    return result;
  };
}

function countBuffers(device, counts, limits) {
  const check = ({ size, usage }) => {
    if (size > limits.maxBufferSize || (usage & STORAGE && size > limits.maxStorageBufferBindingSize))
      throw new Error(`a buffer of ${size} bytes is past the device's limits`);
  };
  spy(device, 'createBuffer', check, (buffer) => {
    let alive = 1;
    counts.buffers++;
    counts.alive++;
    spy(buffer, 'mapAsync', () => counts.readbacks++);
    spy(buffer, 'destroy', () => {
      counts.alive -= alive;
      alive = 0;
    });
  });
}

function countDispatches(device, counts, limits) {
  const dispatch = (groups) => {
    if (groups > limits.maxComputeWorkgroupsPerDimension) throw new Error(`${groups} workgroups are past the limit`);
    counts.dispatches++;
  };
  const nothing = () => {};
  spy(device, 'createCommandEncoder', nothing, (encoder) =>
    spy(encoder, 'beginComputePass', nothing, (pass) => spy(pass, 'dispatchWorkgroups', dispatch)),
  );
}

/**
 * A caller's device with WebGPU's default limits, and the counts of what is done on it.
 * `limits` lowers some of them, and going past those throws. `hardware` hides that the adapter is software, which
 * selects the layouts and grids meant for real GPUs.
 */
export async function countingDevice({ limits: lowered = {}, hardware = false, subgroups = false } = {}) {
  const adapter = await (await loadDawn())?.requestAdapter();
  if (!adapter) throw new Error('There is no WebGPU adapter to test on.');
  const device = await adapter.requestDevice({ requiredFeatures: subgroups ? ['subgroups'] : [] });
  const limits = {};
  for (const name in device.limits) limits[name] = lowered[name] ?? device.limits[name];
  Object.defineProperty(device, 'limits', { value: limits });
  if (hardware)
    Object.defineProperty(device, 'adapterInfo', { value: { description: 'test', isFallbackAdapter: false } });

  const counts = { buffers: 0, alive: 0, bindGroups: 0, pipelines: 0, dispatches: 0, submissions: 0, readbacks: 0 };
  countBuffers(device, counts, limits);
  countDispatches(device, counts, limits);
  spy(device, 'createBindGroup', () => counts.bindGroups++);
  spy(device, 'createShaderModule', () => counts.pipelines++);
  const { queue } = device;
  Object.defineProperty(device, 'queue', { value: queue });
  spy(queue, 'submit', () => counts.submissions++);

  /** How much each count grows while `work` runs. */
  const during = async (work) => {
    const before = { ...counts };
    await work();
    return Object.fromEntries(Object.keys(counts).map((name) => [name, counts[name] - before[name]]));
  };
  return { device, counts, during };
}
