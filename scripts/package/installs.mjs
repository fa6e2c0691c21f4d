// Installs the package as users do, and uses it from Node.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../assets.mjs';
import { MATLAB_FILE } from './matlab.mjs';
import { sh } from './shell.mjs';

export function pack(folder) {
  const { stdout } = sh(root, ['npm', 'pack', '--pack-destination', folder]);
  return join(folder, stdout.trim().split('\n').at(-1));
}

/** The URL of a new repository that holds the working tree, so that changes are checked before they are committed. */
export function gitUrl(folder) {
  const { stdout } = sh(root, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of stdout.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  const git = ['git', '-c', 'user.name=check', '-c', 'user.email=', '-c', 'commit.gpgsign=false'];
  for (const words of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) sh(folder, [...git, ...words]);
  return `git+${pathToFileURL(folder)}`;
}

export function install(folder, spec, flags) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  sh(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...flags, spec]);
  cpSync(join(root, 'test/consumer'), folder, { recursive: true });
}

/** Builds a clone of the repository without its optional packages, and runs the command there. */
export function buildBareClone(folder, url) {
  sh(root, ['git', 'clone', '--quiet', url.replace(/^git\+/, ''), folder]);
  sh(folder, ['npm', 'ci', '--omit=optional', '--prefer-offline', '--no-audit', '--no-fund']);
  assert(!existsSync(join(folder, 'node_modules/webgpu')), 'webgpu was installed');
  assert.match(sh(folder, ['npm', 'start']).stdout, /^status +converged/m);
}

/** Judges what test/consumer/solve.mjs returned. */
export function checkAnswer({ residual, ...facts }, backend) {
  assert.deepEqual(facts, { backend, negativeCount: 3 });
  assert(residual <= 1e-8, `the residual is ${residual}`);
}

function runScript(folder, backend, cwd = folder, env = {}) {
  const url = JSON.stringify(pathToFileURL(join(folder, 'solve.mjs')));
  const script = `import(${url}).then(async ({ run }) => console.log(JSON.stringify(await run('${backend}'))))`;
  return JSON.parse(sh(cwd, [process.execPath, '-e', script], { env }).stdout);
}

export function useFromNode(folder, { optional }) {
  assert.equal(existsSync(join(folder, 'node_modules/webgpu')), optional, 'whether webgpu is installed');
  const command = ['npx', '--no', 'minres-cg', 'solve'];
  const { stdout, stderr } = sh(folder, [...command, 'gallery:helmholtz']);
  assert.match(stdout, /^status +converged/m);
  assert.equal(stderr, '');
  writeFileSync(join(folder, 'A.mat'), MATLAB_FILE);
  assert.match(sh(folder, [...command, 'A.mat']).stdout, /2 rows, 2 entries/);
  checkAnswer(runScript(folder, optional ? 'cpu' : 'auto'), 'cpu');
  if (!optional) {
    assert.match(stdout, /^backend +CPU$/m);
    const refusal = sh(folder, [...command, 'gallery:helmholtz:4', '--backend', 'webgpu'], { status: 2 });
    assert.match(refusal.stderr, /optional package "webgpu"/);
  } else if (process.platform === 'linux' && process.arch === 'x64') {
    // With no Chromium, the software driver is looked for from the working directory, and the checkout has one.
    checkAnswer(runScript(folder, 'webgpu', root, { MINRES_CG_ADAPTER: 'swiftshader' }), 'webgpu');
  }
}
