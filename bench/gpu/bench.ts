import type { Context } from '../../src/backend/webgpu/context.js';
import type { Gpu } from '../../src/backend/webgpu/device.js';
import type { Pacer } from '../../src/support/pacer.js';

/** What the parts of the GPU benchmark share. */
export interface Bench {
  device: Context['device'];
  gpu: Gpu;
  pacer: Pacer;
  say(step: string): void;
}

/** The seconds that `work` takes, and what it makes the device do. */
export async function observe<T>({ gpu, pacer }: Bench, work: () => Promise<T>) {
  await pacer.pause();
  const before = { ...gpu.traffic };
  const start = performance.now();
  const result = await pacer.race(work());
  const seconds = (performance.now() - start) / 1000;
  const [dispatches, readbacks, bytes] = (['dispatches', 'readbacks', 'bytes'] as const).map(
    (name) => gpu.traffic[name] - before[name],
  );
  await pacer.breathe();
  return { result, seconds, dispatches, readbacks, bytes };
}
