import { setThreadProvider } from '../backend/cpu/threads.js';
import { setGpuProvider } from '../backend/webgpu/device.js';
import { loadDawn } from './dawn.js';
import { nodeThreads } from './threads.js';

setGpuProvider(loadDawn);
setThreadProvider(nodeThreads);

export * from '../index.js';
