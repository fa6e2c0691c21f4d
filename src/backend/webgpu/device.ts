import { SolverError } from '../../support/error.js';
import { useTheCpu } from '../../support/wording.js';
import type { Backend, Operator } from '../backend.js';
import type { Batch, BufferHandle, DeviceHandle, GpuSpeeds, RecordedOperator } from '../device-types.js';
import { readBuffer, writeBuffer } from './caller-buffers.js';
import { GpuBackend } from './gpu-backend.js';
import type { Family } from './kernels.js';
import type { Arithmetic } from './numbers.js';
import { probe } from './probe.js';
import { type GpuProvider, gpuProvider } from './provider.js';
import { FAMILIES, slowestForm, soundForm } from './self-test.js';
import { SharedDevice, type Traffic } from './shared-device.js';
import { Stopwatch } from './stopwatch.js';

/** What some work made the device do, and how long it took. */
export interface Observation<T> extends Traffic {
  result: T;
  seconds: number;
  /** The time in compute passes, if the device has timestamp queries. */
  deviceSeconds?: number;
}

/** A device, with what has been compiled for it and learnt about it. */
export class Gpu {
  readonly name: string;
  /** Whether the adapter runs on the CPU. */
  readonly software: boolean;
  readonly traffic: Readonly<Traffic>;
  private timingDense?: Promise<number>;
  private probing?: Promise<GpuSpeeds>;

  constructor(readonly context: SharedDevice) {
    this.name = context.name;
    this.software = context.software;
    this.traffic = context.traffic;
  }

  /** `watch` is told of each batch, and may end the work by throwing. */
  backend(n: number, precision: 'double-single' | 'single', watch?: (batch: Batch) => void): Backend {
    const tested = (family: Family, lanes: number) => soundForm(this.context, family, lanes);
    const backend = new GpuBackend(this.context, n, precision === 'single' ? precision : tested, watch);
    backend.commands.session.freeWhenCollected();
    return backend;
  }

  /** Measured once. */
  speeds(): Promise<GpuSpeeds> {
    if (!this.probing) {
      const backend = this.backend(1, 'double-single');
      this.probing = probe(this.context, backend).finally(() => backend.dispose());
      this.probing.catch(() => {
        this.probing = undefined;
      });
    }
    return this.probing;
  }

  /** The flops a second of a complete factor's dense kernel, measured once. */
  denseRate(): Promise<number> {
    this.timingDense ??= import('./ldl/trials.js').then(({ denseRate }) => {
      const { commands } = new GpuBackend(this.context, 1, 'single');
      return denseRate(commands).finally(() => commands.session.dispose());
    });
    this.timingDense.catch(() => {
      this.timingDense = undefined;
    });
    return this.timingDense;
  }

  /** Each family's form of double-single arithmetic, in one lane or four, whichever is slower. A solve tests only what it uses. */
  selfTest(): Promise<[Family, Arithmetic][]> {
    return Promise.all(FAMILIES.map(async (family) => [family, await slowestForm(this.context, family)]));
  }

  /** Runs `work`, which must have the device to itself. */
  async observe<T>(work: () => Promise<T>): Promise<Observation<T>> {
    const { context, traffic } = this;
    const stopwatch = context.device.features.has('timestamp-query') ? new Stopwatch(context) : undefined;
    const [before, start] = [{ ...traffic }, performance.now()];
    context.stopwatch = stopwatch;
    try {
      const result = await work();
      const seen = { ...traffic, result, seconds: (performance.now() - start) / 1000 };
      for (const name of Object.keys(before) as (keyof Traffic)[]) seen[name] -= before[name];
      return { ...seen, deviceSeconds: await stopwatch?.seconds() };
    } finally {
      context.stopwatch = undefined;
      stopwatch?.dispose();
    }
  }

  /** A caller's GPU work as an operator on one lane of a double-single backend. */
  recorded(operator: RecordedOperator): Operator {
    return { apply: (x, y) => (y.workspace.backend as GpuBackend).record(operator, x, y) };
  }

  /** The n numbers in a caller's buffer, which messages call `name`. */
  readBuffer(buffer: BufferHandle, n: number, name: string): Promise<Float64Array> {
    return readBuffer(this.context, buffer, n, name);
  }

  writeBuffer(buffer: BufferHandle, x: Float64Array, name: string): Promise<void> {
    return writeBuffer(this.context, buffer, x, name);
  }
}

const noAdapter = () =>
  'There is no WebGPU adapter. A page needs WebGPU and a secure context; Node needs the optional package "webgpu" and ' +
  `a GPU driver. ${useTheCpu()} or, in Node on Linux x64, a software adapter: set MINRES_CG_ADAPTER=swiftshader.`;

const FEATURES: GPUFeatureName[] = ['timestamp-query', 'subgroups'];

/** A new device with the largest buffers that its adapter allows. Throws `gpu-unavailable` if there is none. */
export async function requestContext(): Promise<SharedDevice> {
  const gpu = await gpuProvider(true);
  try {
    const adapter = await gpu?.requestAdapter({ powerPreference: 'high-performance' });
    if (adapter) {
      const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
      const device = await adapter.requestDevice({
        requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
        requiredFeatures: FEATURES.filter((feature) => adapter.features.has(feature)),
      });
      return new SharedDevice(device, adapter.info);
    }
  } catch (cause) {
    const message = `WebGPU gave no device: ${(cause as Error).message}. ${useTheCpu()}.`;
    throw new SolverError('gpu-unavailable', message, { cause });
  }
  throw new SolverError('gpu-unavailable', noAdapter());
}

/** The library's own devices. One is kept until it is lost: while idle, it keeps Node neither alive nor busy. */
const own = new WeakMap<GpuProvider, Promise<Gpu>>();
const callers = new WeakMap<DeviceHandle, Gpu>();

function openOwn(): Promise<Gpu> {
  const provider = gpuProvider;
  const known = own.get(provider);
  if (known) return known;
  const opening = requestContext().then((context) => new Gpu(context));
  const forget = () => own.delete(provider);
  own.set(provider, opening);
  opening.then(({ context }) => context.device.lost).then(forget, forget);
  return opening;
}

/** The caller's device, or the one that all solvers share. Throws `gpu-unavailable` if there is none. */
export async function openGpu(device?: DeviceHandle): Promise<Gpu> {
  if (!device) return openOwn();
  if (typeof (device as GPUDevice).createComputePipeline !== 'function')
    throw new SolverError('invalid-option', 'The option `device` must be a GPUDevice.');
  const gpu = callers.get(device) ?? new Gpu(new SharedDevice(device as GPUDevice));
  callers.set(device, gpu);
  return gpu;
}
