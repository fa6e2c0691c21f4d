// What an installed copy holds: its manifest, its declarations and its source maps.
import assert from 'node:assert/strict';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { root } from '../assets.mjs';
import { sh } from './shell.mjs';

const installed = (folder) => join(folder, 'node_modules/minres-cg');
const scriptsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(folder, name));

export async function checkManifest(folder) {
  const { messages, pkg } = await publint({ pkgDir: installed(folder), pack: false, level: 'suggestion' });
  assert.deepEqual(
    messages.map((message) => formatMessage(message, pkg)),
    [],
  );
}

export function checkTypes(folder) {
  const tsc = [process.execPath, join(root, 'node_modules/typescript/bin/tsc'), '--strict', '--noEmit', 'typed.mts'];
  sh(folder, [...tsc, 'typed-gpu.mts', '--lib', 'esnext,dom']);
  sh(folder, [...tsc, '--module', 'nodenext']);
  // A project for Node alone has Node's types, and none of the browser's.
  const nodeOnly = ['--lib', 'es2022', '--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  sh(folder, [...tsc, '--module', 'nodenext', ...nodeOnly]);
}

export function checkSourceMaps(folder) {
  const scripts = scriptsIn(join(installed(folder), 'dist'));
  const mapped = scripts.flatMap((script) => {
    const [, name] = /^\/\/# sourceMappingURL=(.+)$/m.exec(readFileSync(script, 'utf8')) ?? [];
    assert(name, `${script} names no source map`);
    const { sources, sourcesContent } = JSON.parse(readFileSync(join(dirname(script), name), 'utf8'));
    if (script.includes(join('dist', 'browser')))
      assert.equal(sourcesContent?.filter((text) => text !== null).length ?? 0, sources.length, `sources of ${name}`);
    return sources;
  });
  assert(mapped.some((source) => source.endsWith('src/krylov/minres.ts')));
  return `${scripts.length} files`;
}

/** Every dependency counts, but `webgpu`, which this install lacks. */
export function checkInstalledSize(folder) {
  const modules = join(folder, 'node_modules');
  const files = readdirSync(modules, { recursive: true }).map((name) => lstatSync(join(modules, name)));
  const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
  const size = `${(bytes / 1e6).toFixed(1)} MB`;
  assert(bytes < 10e6, `it takes ${size}`);
  return size;
}

/** The browser build must import nothing but its own files, even on a branch that a browser never takes. */
export async function checkBrowserImports(folder) {
  const entryPoints = scriptsIn(join(installed(folder), 'dist/browser'));
  const options = { bundle: true, packages: 'external', format: 'esm', outdir: folder, logLevel: 'error' };
  const { metafile } = await build({ ...options, entryPoints, write: false, metafile: true });
  const imports = Object.values(metafile.inputs).flatMap((input) => input.imports.map((to) => to.original ?? to.path));
  assert(imports.length > 0);
  assert.deepEqual(
    imports.filter((path) => !path.startsWith('.')),
    [],
  );
  for (const script of entryPoints) {
    assert(!/["'`]node:|\brequire\(|\bprocess\./.test(readFileSync(script, 'utf8')), `${script} refers to Node`);
  }
}
