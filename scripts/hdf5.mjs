// Builds the HDF5 library once for both platforms, with its WebAssembly compressed: as it comes, it is most of the package.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from './assets.mjs';

/** Where the chunks of dist/browser and dist/node find it. */
export const HDF5_FROM_A_CHUNK = '../../hdf5.js';

/** Points esbuild to it. */
export const sharedHdf5 = {
  name: 'hdf5',
  setup: (bundler) => bundler.onResolve({ filter: /^h5wasm$/ }, () => ({ path: HDF5_FROM_A_CHUNK, external: true })),
};

/** Emscripten embeds the binary as one string, with a character for each byte. */
function compressed(text) {
  const call = 'return binaryDecode(';
  const start = text.indexOf(`${call}'`) + call.length;
  let end = start + 1;
  while (end < text.length && text[end] !== "'") end += text[end] === '\\' ? 2 : 1;
  const binary = Buffer.from(runInNewContext(text.slice(start, end + 1)), 'latin1');
  assert(WebAssembly.validate(binary), 'h5wasm no longer embeds its WebAssembly as scripts/hdf5.mjs expects');
  const packed = JSON.stringify(gzipSync(binary, { level: 9 }).toString('base64'));
  const unpacked = `return gunzipSync(binaryDecode(atob(${packed}))`;
  return `import { gunzipSync } from 'fflate';${text.slice(0, start - call.length)}${unpacked}${text.slice(end + 1)}`;
}

export function buildHdf5() {
  const load = ({ path }) => ({ contents: compressed(readFileSync(path, 'utf8')) });
  return build({
    absWorkingDir: root,
    stdin: { contents: "export * from 'h5wasm';", resolveDir: root },
    outfile: 'dist/hdf5.js',
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    sourcemap: true,
    sourcesContent: false,
    plugins: [{ name: 'compress', setup: (bundler) => bundler.onLoad({ filter: /hdf5_util\.js$/ }, load) }],
  });
}
