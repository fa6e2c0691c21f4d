import { spawnSync } from 'node:child_process';
import { totalmem } from 'node:os';
import { expect, inject, test } from 'vitest';
import { nodeMemory } from '../../src/node/memory.js';
import { defaultMemoryBudget, guarded, setMemoryProvider } from '../../src/support/memory.js';

/** `minres-cg solve` under a limit, which is in KiB. */
function solveUnder(limit, problem, ...flags) {
  const command = [process.execPath, ...flags, inject('cli'), 'solve', problem, '--backend', 'cpu'];
  return spawnSync('sh', ['-c', `ulimit ${limit} && exec "$@"`, 'sh', ...command], { encoding: 'utf8' });
}

test.runIf(process.platform === 'linux').each([
  ['-v 8388608', 'gallery:helmholtz:8', /^error: .*ulimit -v\) is limited to 8192 MiB.*disable-wasm-trap-handler/m],
  ['-d 1048576', 'gallery:helmholtz:300', /^error: .*ulimit -d\) is limited to 1024 MiB: raise the limit/m],
])('under ulimit %s the command names the limit and the way out', (limit, problem, message) => {
  const { status, stderr } = solveUnder(limit, problem);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});

test.runIf(process.platform === 'linux')('under ulimit -v 4000000 the way out that the docs give works', () => {
  const { status, stdout, stderr } = solveUnder('-v 4000000', 'gallery:helmholtz:12', '--disable-wasm-trap-handler');
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^status +converged/m);
});

test('only a failed allocation becomes too-large, whether it is thrown or rejected', async () => {
  const refused = new RangeError('Array buffer allocation failed');
  const fail = (error) => {
    throw error;
  };
  expect(() => guarded(fail)(refused)).toThrow(expect.objectContaining({ code: 'too-large', cause: refused }));
  await expect(guarded(async () => fail(refused))()).rejects.toMatchObject({ code: 'too-large' });
  expect(() => guarded(fail)(new RangeError('offset is out of bounds'))).toThrow(RangeError);
});

test('the default budget is 2 GiB in a page, and a share of what the machine allows in Node', () => {
  expect(defaultMemoryBudget()).toBe(2 ** 31);
  setMemoryProvider({ ...nodeMemory, available: () => 1e9 });
  expect(defaultMemoryBudget()).toBe(6e8);
  expect(nodeMemory.available()).toBeLessThanOrEqual(totalmem());
});
