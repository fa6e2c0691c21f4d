// Given to Node's --import, this makes every adapter of Dawn present itself as hardware.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const { GPUAdapterInfo } = (await import('webgpu')).globals;
  const info = { isFallbackAdapter: false, description: 'test', vendor: '', architecture: '', device: '' };
  for (const [name, value] of Object.entries(info)) Object.defineProperty(GPUAdapterInfo.prototype, name, { value });
}
