import { setGpuProvider } from '../backend/webgpu/provider.js';
import { setMemoryProvider } from '../support/memory.js';
import { setThreadProvider } from '../support/threads.js';
import { loadDawn } from './dawn.js';
import { nodeMemory } from './memory.js';
import { nodeThreads } from './threads.js';

setGpuProvider(loadDawn);
setMemoryProvider(nodeMemory);
setThreadProvider(nodeThreads);

export * from '../index.js';
// Not the lazy readers: a Node stream that fails while they load would have no listener, and end the process.
export { readComplexVectors, readMatrix, readSystem, readVectors } from '../io/read.js';
