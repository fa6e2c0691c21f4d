// What is never disposed gives its memory back once it is collected, and not while any of its methods is kept.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { bundleProgram } from '../../scripts/bundle.mjs';

const program = await bundleProgram('test/helpers/collecting-program.ts');

test.each([
  ['a solver with multigrid frees its memories and threads', 'onCpu amg', 1e-8],
  ['a solver with a complete factor frees its memories and threads', 'onCpu ldl', 1e-8],
  ['a factor frees its memories and threads', 'onCpu factor', 1e-8],
  ['a solver on WebGPU destroys its buffers', 'onGpu ilu0', 1e-8],
  ["a solver with the device's factor destroys its buffers", 'onGpu ldl', 1e-8],
  ['a device solver lets go of its buffers, and what it has encoded still runs', 'inFrame', 1e-4],
])('%s', (_, scene, rtol) => {
  const words = ['--expose-gc', program, ...scene.split(' ')];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', timeout: 100_000 });
  expect(status, stderr).toBe(0);
  const { residual, before, after } = JSON.parse(stdout);
  expect(residual).toBeLessThanOrEqual(rtol);
  for (const name in before) {
    expect(before[name], name).toBeGreaterThan(0);
    expect(after[name], name).toBe(0);
  }
});
