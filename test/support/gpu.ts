// Importing this gives `backend: 'webgpu'` its adapter.
import { afterAll, beforeAll } from 'vitest';
import { type Gpu, openGpu, setGpuProvider } from '../../src/backend/webgpu/device.js';
import { loadDawn } from '../../src/node/dawn.js';

export { countingDevice } from './counting-device.js';

setGpuProvider(loadDawn);

/** Keeps the library's own device open for a file or a suite, so that its solvers compile each shader once. */
export function keepGpuOpen() {
  let gpu: Gpu;
  beforeAll(async () => {
    gpu = await openGpu();
  });
  afterAll(() => gpu?.release());
}
