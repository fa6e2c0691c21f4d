import { SolverError } from '../../support/error.js';
import type { Backend, Operator } from '../backend.js';
import type { BufferHandle, DeviceHandle, RecordedOperator } from '../device-types.js';
import { readBuffer, writeBuffer } from './caller-buffers.js';
import { Context, type Traffic } from './context.js';
import { GpuBackend } from './gpu-backend.js';
import { chooseForm } from './self-test.js';

/** A device, held until `release`. */
export interface Gpu {
  readonly name: string;
  /** Whether the adapter runs on the CPU. */
  readonly software: boolean;
  readonly traffic: Readonly<Traffic>;
  backend(n: number, precision: 'double-single' | 'single'): Promise<Backend>;
  /** A caller's GPU work as an operator on one lane of a double-single backend. */
  recorded(operator: RecordedOperator): Operator;
  /** The n numbers in a caller's buffer, which messages call `name`. */
  readBuffer(buffer: BufferHandle, n: number, name: string): Promise<Float64Array>;
  writeBuffer(buffer: BufferHandle, x: Float64Array, name: string): Promise<void>;
  /** Destroys the device if the library made it and nothing else holds it. */
  release(): void;
}

const NO_ADAPTER =
  'There is no WebGPU adapter. A page needs WebGPU and a secure context; Node needs the optional package "webgpu" and ' +
  'a GPU driver. Use the CPU backend or, in Node on Linux x64, a software adapter: set MINRES_CG_ADAPTER=swiftshader.';

let provider = async (): Promise<GPU | undefined> => globalThis.navigator?.gpu;
/** The device that the library made, and how many hold it. */
let own: { opening: Promise<Context>; holders: number } | undefined;
const callers = new WeakMap<DeviceHandle, Context>();

/** Says where adapters come from, in place of `navigator.gpu`. */
export function setGpuProvider(load: () => Promise<GPU | undefined>): void {
  provider = load;
  own = undefined;
}

/** A new device with the largest buffers that its adapter allows. Throws `gpu-unavailable` if there is none. */
export async function requestContext(): Promise<Context> {
  const gpu = await provider();
  try {
    const adapter = await gpu?.requestAdapter({ powerPreference: 'high-performance' });
    if (adapter) {
      const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
      const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
      return new Context(device, adapter.info);
    }
  } catch (cause) {
    const message = `WebGPU gave no device: ${(cause as Error).message}. Use the CPU backend.`;
    throw new SolverError('gpu-unavailable', message, { cause });
  }
  throw new SolverError('gpu-unavailable', NO_ADAPTER);
}

function gpuOn(context: Context, release: () => void): Gpu {
  let held = true;
  return {
    name: context.name,
    software: context.software,
    traffic: context.traffic,
    async backend(n, precision) {
      if (precision === 'single') return new GpuBackend(context, n, precision);
      context.form ??= chooseForm(context).catch((error) => {
        context.form = undefined;
        throw error;
      });
      return new GpuBackend(context, n, await context.form);
    },
    recorded: (operator) => ({ apply: (x, y) => (y.workspace.backend as GpuBackend).record(operator, x, y) }),
    readBuffer: (buffer, n, name) => readBuffer(context, buffer, n, name),
    writeBuffer: (buffer, x, name) => writeBuffer(context, buffer, x, name),
    release() {
      if (held) release();
      held = false;
    },
  };
}

async function openOwn(): Promise<Gpu> {
  own ??= { opening: requestContext(), holders: 0 };
  const shared = own;
  const forget = () => {
    if (own === shared) own = undefined;
  };
  const first = shared.holders++ === 0;
  const context = await shared.opening.catch((error) => {
    forget();
    throw error;
  });
  if (first) context.device.lost.then(forget);
  return gpuOn(context, () => {
    if (--shared.holders > 0) return;
    forget();
    context.destroy();
  });
}

/** Holds the caller's device, or the one that all solvers share. Throws `gpu-unavailable` if there is none. */
export async function openGpu(device?: DeviceHandle): Promise<Gpu> {
  if (!device) return openOwn();
  if (typeof (device as GPUDevice).createComputePipeline !== 'function')
    throw new SolverError('invalid-option', 'The option `device` must be a GPUDevice.');
  const context = callers.get(device) ?? new Context(device as GPUDevice);
  callers.set(device, context);
  return gpuOn(context, () => {});
}
