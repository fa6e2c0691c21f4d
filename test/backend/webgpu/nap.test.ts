import { expect, test, vi } from 'vitest';
import { startNapping } from '../../../src/backend/webgpu/nap.js';

test.each([
  ['linux', true],
  ['win32', false],
])('on %s, a wait naps: %s', async (platform, naps) => {
  const wait = vi.spyOn(Atomics, 'wait');
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  const wake = startNapping();
  await new Promise(setImmediate);
  wake();
  expect(wait.mock.calls.length > 0).toBe(naps);
  vi.restoreAllMocks();
});
