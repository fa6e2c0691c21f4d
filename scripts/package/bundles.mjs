// Bundles a consumer for the browser with no set-up, runs the bundles, and weighs them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build as esbuild } from 'esbuild';
import { build as vite } from 'vite';
import { serve } from '../site.mjs';
import { checkAnswer } from './installs.mjs';
import { MATLAB_FILE } from './matlab.mjs';

/** Gzipped: what importing `solve` loads, and that with all that loads only when it is used. */
export const MOST_BYTES = { imported: 110_000, reachable: 225_000 };
const NOT_FOR_SOLVE = /src\/(io|plot|quadratic|gallery|node)\/|node_modules\/(fflate|h5wasm|modern-tar)\//;

/** Each turns an entry of the consumer into a map from name to content. Any warning is a failure. */
export const BUNDLERS = {
  async esbuild(folder, entry) {
    const { outputFiles, warnings } = await esbuild({
      absWorkingDir: folder,
      entryPoints: [entry === 'index.html' ? 'page.mjs' : entry],
      outdir: 'out',
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      format: 'esm',
      minify: true,
      sourcemap: true,
      write: false,
    });
    assert.deepEqual(warnings, []);
    const files = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
    return files.set('index.html', readFileSync(join(folder, 'index.html'), 'utf8'));
  },

  async Vite(folder, entry) {
    const warnings = [];
    const onwarn = ({ message }) => warnings.push(message);
    const rolldownOptions = { input: join(folder, entry), preserveEntrySignatures: 'allow-extension', onwarn };
    const build = { write: false, assetsDir: '', rolldownOptions };
    const { output } = await vite({ root: folder, configFile: false, logLevel: 'warn', build });
    assert.deepEqual(warnings, []);
    return new Map(output.map(({ fileName, code, source }) => [fileName, code ?? source]));
  },
};

export async function runInBrowser(browser, files) {
  const site = await serve(files);
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  try {
    await page.goto(site.url);
    assert.deepEqual(errors, []);
    for (const backend of ['cpu', 'webgpu']) checkAnswer(await page.evaluate(`consumer.run('${backend}')`), backend);
    assert.deepEqual(await page.evaluate(String.raw`consumer.read('1 1 5\n2 2 -7\n')`), [5, -7]);
    assert.deepEqual(await page.evaluate(`consumer.read(Uint8Array.of(${MATLAB_FILE.join()}))`), [5, -7]);
    assert.equal(await page.evaluate('consumer.discUnknowns()'), 192);
    assert.deepEqual(errors, []);
  } finally {
    await page.close();
    site.close();
  }
}

/** Whether a script loads another at once, and whether it ever does. */
const LOADS = {
  imported: (text, name) =>
    ['"', "'", '`'].some((quote) => ['from', 'import'].some((word) => text.includes(`${word}${quote}./${name}`))),
  reachable: (text, name) => text.includes(name),
};

/** The entry's script and the chunks that it loads. */
export function reachable(files, entry, kind = 'reachable') {
  const loads = LOADS[kind];
  const scripts = [...files.keys()].filter((name) => /\.m?js$/.test(name));
  const found = new Set([scripts.find((name) => name.startsWith(entry))]);
  for (const name of found) for (const other of scripts) if (loads(files.get(name), other)) found.add(other);
  return [...found];
}

/** The source files that have code in a script. A map may list more: those whose code was shaken out. */
function sourcesIn(files, name) {
  const map = new SourceMap(JSON.parse(files.get(`${name}.map`)));
  const sources = new Set();
  for (const [line, { length }] of files.get(name).split('\n').entries()) {
    for (let column = 0; column < length; column += 4) sources.add(map.findEntry(line, column).originalSource);
  }
  return [...sources].filter(Boolean);
}

export const gzipped = (files, names) => names.reduce((sum, name) => sum + gzipSync(files.get(name)).length, 0);

export function checkSize(files) {
  const sizes = Object.entries(MOST_BYTES).map(([kind, most]) => {
    const names = reachable(files, 'solve', kind);
    const bytes = gzipped(files, names);
    const size = `${(bytes / 1000).toFixed(1)} kB ${kind} in ${names.length} files`;
    assert(bytes <= most, `it costs ${size}`);
    return size;
  });
  return sizes.join('; ');
}

export function checkOnlySolver(files) {
  const sources = reachable(files, 'solve').flatMap((name) => sourcesIn(files, name));
  for (const needed of ['src/krylov/minres.ts', 'src/backend/webgpu/device.ts']) {
    assert(
      sources.some((source) => source.endsWith(needed)),
      `${needed} was not counted`,
    );
  }
  assert.deepEqual(
    sources.filter((source) => NOT_FOR_SOLVE.test(source)),
    [],
  );
}
