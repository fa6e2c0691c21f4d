// The GPU in a process of the user's: how it is found, kept, waited for and left.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bundleProgram } from '../../../scripts/bundle.mjs';
import { runCli } from '../../helpers/cli.js';

const AS_HARDWARE = `--import=${pathToFileURL('test/helpers/as-hardware.mjs')}`;
const withEnv = (env) => ({ env: { ...process.env, ...env } });
const NO_ADAPTER = withEnv({ MINRES_CG_ADAPTER: '', VK_ICD_FILENAMES: 'none.json', VK_DRIVER_FILES: 'none.json' });

const program = await bundleProgram('test/helpers/gpu-program.ts');

/** What the program printed. It must end by itself. */
function run(scene, ...flags) {
  const options = { encoding: 'utf8', timeout: 100_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, program, scene], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('npm start runs on hardware if there is any, and otherwise on the CPU', () => {
  const [, , ...words] = JSON.parse(readFileSync('package.json', 'utf8')).scripts.start.split(' ');
  // The smallest problem is the one that a choice by speed would most surely keep on the CPU.
  const start = [...words.map((word) => word.replace(/^gallery:helmholtz$/, '$&:3')), '--json'];
  const backendIn = (options) => {
    const { status, stdout, stderr } = runCli(start, options);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout).backend;
  };
  expect([withEnv({ NODE_OPTIONS: AS_HARDWARE }), {}, NO_ADAPTER].map(backendIn)).toEqual(['webgpu', 'cpu', 'cpu']);
});

test('the software adapter prints no errors on a machine without a desktop', () => {
  const solve = [
    'solve',
    'gallery:helmholtz:3',
    '--backend',
    'webgpu',
    '--method',
    'minres',
    '--preconditioner',
    'none',
  ];
  const headless = withEnv({ XDG_RUNTIME_DIR: undefined, NODEVICE_SELECT: undefined });
  expect(runCli(solve, headless)).toMatchObject({ status: 0, stderr: '' });
});

test('a second solve compiles and tests nothing, and the kept device leaves Node idle and free to end', () => {
  const { first, second, third, idleShare } = run('again');
  expect(first).toMatchObject({ devices: 1, blocking: 0 });
  expect(first.shaders).toBeGreaterThan(0);
  expect(second).toMatchObject({ devices: 0, shaders: 0 });
  expect(second).toEqual(third);
  expect(second.submissions).toBeLessThan(first.submissions);
  expect(idleShare).toBeLessThan(0.2);
});

test('waiting for hardware lets the event loop turn about once a millisecond, not without pause', () => {
  const { turns, milliseconds } = run('wait', AS_HARDWARE);
  expect(turns).toBeLessThan(200 + 2 * milliseconds);
});

test('in a worker auto leaves hardware alone, so the worker can be terminated in mid-solve', () => {
  expect(run('worker', AS_HARDWARE)).toEqual({ inMain: true, inWorker: false, terminated: true });
});

test('doctor reports on the adapter, and says so if there is none', () => {
  const { status, stdout, stderr } = runCli(['doctor']);
  expect(status, stderr).toBe(0);
  for (const line of [/^adapter +SwiftShader/m, /^self-test +passed$/m, /^probe .* GB\/s/m, /^ +1728( +[\d.]+){6}$/m])
    expect(stdout).toMatch(line);
  expect(stdout).toMatch(/complete factor.*\n.*\n( +[\d.]+){7}\n\n/);
  expect(stdout).toMatch(/adapter is software.*\n$/);
  const without = runCli(['doctor', '--json'], NO_ADAPTER);
  expect([without.status, JSON.parse(without.stdout).adapter]).toEqual([0, 'none']);
});

test.each(['swiftshader', ''])("if Dawn does not load, the loader's reason is given (adapter: '%s')", (adapter) => {
  const NODE_OPTIONS = `--import=${pathToFileURL('test/helpers/broken-dawn.mjs')}`;
  const broken = withEnv({ NODE_OPTIONS, MINRES_CG_ADAPTER: adapter, VK_ICD_FILENAMES: '', VK_DRIVER_FILES: '' });
  const reason = /libc.so.6:\s+version\s+`GLIBC_2.34'\s+not\s+found/;
  const solveOn = (backend) => runCli(['solve', 'gallery:helmholtz:3', '--backend', backend], broken);
  expect(runCli(['doctor'], broken)).toMatchObject({ status: 1, stdout: expect.stringMatching(reason) });
  expect(solveOn('webgpu').stderr).toMatch(reason);
  expect(solveOn('prefer-webgpu').status).toBe(0);
});
