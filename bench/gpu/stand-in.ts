// An infinitely fast GPU, for timing the host's share on any machine. The WebGPU backend does all its work on Dawn's
// null device, which checks and accepts commands and runs none. The CPU backend, off the clock, supplies the numbers.
import type { Backend } from '../../src/backend/backend.js';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { type Gpu, openGpu } from '../../src/backend/webgpu/device.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { nullDevice } from './null-device.js';

type Members = Record<string | symbol, unknown>;

/** The calls whose results are objects of a backend, and not numbers for the host. */
const MAKERS = ['workspace', 'basis', 'matrix', 'factor', 'vector', 'coefficients'];

/** The CPU backend does these only when their results are needed, so as not to clear the host's cache at every step. */
const QUEUED = ['combine', 'swap', 'dot', 'compute', 'apply', 'project', 'expand', 'store', 'load'];

class Twins {
  /** The time that the CPU backend has taken. */
  seconds = 0;
  private readonly queue: [target: object, name: string, parameters: unknown[]][] = [];
  private readonly sides = new WeakMap<object, [gpu: object, cpu: object]>();
  private readonly byGpuSide = new WeakMap<object, object>();

  /** An object with the properties of the first, whose calls go to both and return the second's numbers. */
  of<T extends object>(onGpu: T, onCpu: T): T {
    const members: Members = {};
    const get = (_: object, name: string | symbol) => {
      const value = (onGpu as Members)[name];
      // The CPU has no such view, and the matrix itself is as good a stand-in.
      if (name === 'rounded' && value) return this.of(value, onCpu);
      if (typeof value !== 'function') return this.byGpuSide.get(value as object) ?? value;
      members[name] ??= (...parameters: unknown[]) => this.call(onGpu, onCpu, name as string, parameters);
      return members[name];
    };
    const twin = new Proxy({}, { get }) as T;
    this.sides.set(twin, [onGpu, onCpu]);
    this.byGpuSide.set(onGpu, twin);
    return twin;
  }

  private call(onGpu: object, onCpu: object, name: string, parameters: unknown[]): unknown {
    const onDevice = () => invoke(onGpu, name, this.side(parameters, 0));
    if (QUEUED.includes(name)) {
      this.queue.push([onCpu, name, parameters]);
      return onDevice();
    }
    if (!(name in onCpu)) return onDevice();
    const start = performance.now();
    const stop = () => {
      this.seconds += (performance.now() - start) / 1000;
    };
    for (const [target, queued, given] of this.queue.splice(0)) invoke(target, queued, this.side(given, 1));
    const result = invoke(onCpu, name, this.side(parameters, 1));
    const joined = (made: object, ready: object) => (MAKERS.includes(name) ? this.of(made, ready) : ready);
    if (result instanceof Promise && MAKERS.includes(name))
      return result.finally(stop).then(async (ready) => joined(await onDevice(), ready));
    stop();
    const made = onDevice();
    return made instanceof Promise ? made.then(() => result) : joined(made, result);
  }

  private side(parameters: unknown[], side: number): unknown[] {
    return parameters.map((value) => {
      const isTerm = Array.isArray(value) && this.sides.has(value[1]);
      return isTerm ? this.side(value, side) : (this.sides.get(value as object)?.[side] ?? value);
    });
  }
}

function invoke(target: object, name: string, parameters: unknown[]): object {
  return Reflect.apply((target as Members)[name] as () => object, target, parameters);
}

/** A device to solve on, and the seconds so far that are not the host's because they stood in for the device. */
export async function openStandIn(): Promise<{ gpu: Gpu; offClock: () => number }> {
  const device = await nullDevice();
  Object.defineProperty(device, 'adapterInfo', { value: { description: 'a stand-in' } });
  const gpu = await openGpu(device);
  const twins = new Twins();
  const backend = (n: number, precision: string) =>
    twins.of<Backend>(
      new GpuBackend(gpu.context, n, precision === 'single' ? precision : 'float'),
      createCpuBackend(n, 1),
    );
  gpu.backend = backend;
  return { gpu, offClock: () => twins.seconds };
}
