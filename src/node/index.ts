import { setGpuProvider } from '../backend/webgpu/device.js';
import { loadDawn } from './dawn.js';

setGpuProvider(loadDawn);

export * from '../index.js';
