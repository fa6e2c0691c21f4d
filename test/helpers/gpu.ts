// Importing this gives `backend: 'webgpu'` its adapter.
import { setGpuProvider } from '../../src/backend/webgpu/provider.js';
import { loadDawn } from '../../src/node/dawn.js';

export { countingDevice } from './counting-device.js';

setGpuProvider(loadDawn);
