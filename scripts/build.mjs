// Builds dist/: the browser's modules, Node's modules with the command, and the type declarations.
import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { build as rolldown } from 'rolldown';
import { releaseOptions, rolldownAssets, root } from './assets.mjs';
import { buildHdf5, HDF5_FROM_A_CHUNK, sharedHdf5 } from './hdf5.mjs';

rmSync(join(root, 'dist'), { recursive: true, force: true });

await buildHdf5();

// Rolldown keeps what an entry has loaded in one chunk. esbuild would cut it up by the lazy modules that use each part.
await rolldown({
  cwd: root,
  input: { index: 'src/index.ts', quadratic: 'src/quadratic/index.ts', gpu: 'src/gpu/index.ts' },
  platform: 'browser',
  transform: { target: 'es2022' },
  preserveEntrySignatures: 'strict',
  // A module that only some entries load lazily is no fault.
  checks: { ineffectiveDynamicImport: false },
  external: ['h5wasm'],
  plugins: [rolldownAssets],
  output: {
    dir: 'dist/browser',
    paths: { h5wasm: HDF5_FROM_A_CHUNK },
    chunkFileNames: 'chunks/[name]-[hash].js',
    minify: true,
    sourcemap: true,
  },
});

// Rolldown's own helpers have no source, and get no map. Some tools warn of a script without one.
for (const name of readdirSync(join(root, 'dist/browser/chunks')).filter((name) =>
  name.startsWith('rolldown-runtime'),
)) {
  const script = join(root, 'dist/browser/chunks', name);
  writeFileSync(`${script}.map`, JSON.stringify({ version: 3, sources: [], names: [], mappings: '' }));
  appendFileSync(script, `\n//# sourceMappingURL=${name}.map\n`);
}

/** What a factor of a saddle point loads. A page saves their bytes, but in Node a chunk costs a first call 5 ms. */
const LOADED_AT_ONCE = /await import\(('[./\w]*\/(?:matched-scaling|matching|second-look)\.js')\)/g;

const withoutSmallChunks = {
  name: 'loaded-at-once',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const imports = [];
      const text = readFileSync(path, 'utf8').replace(LOADED_AT_ONCE, (_, from) => {
        imports.push(`import * as loaded${imports.length} from ${from};`);
        return `loaded${imports.length - 1}`;
      });
      return imports.length > 0 ? { contents: text + imports.join('\n'), loader: 'ts' } : undefined;
    });
  },
};

await build({
  ...releaseOptions,
  splitting: true,
  sourcemap: true,
  // These scripts are not minified, and the browser's maps hold the sources once.
  sourcesContent: false,
  plugins: [...releaseOptions.plugins, sharedHdf5, withoutSmallChunks],
  chunkNames: 'chunks/[name]-[hash]',
  entryPoints: {
    index: 'src/node/index.ts',
    quadratic: 'src/node/quadratic.ts',
    gpu: 'src/gpu/index.ts',
    cli: 'src/node/cli.ts',
  },
  outdir: 'dist/node',
  platform: 'node',
  external: ['webgpu', 'commander', '@sparticuz/chromium'],
});
chmodSync(join(root, 'dist/node/cli.js'), 0o755);

// What is marked @internal names WebGPU's types, which the main entry's declarations must do without.
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
execFileSync(
  process.execPath,
  [tsc, '--declaration', '--emitDeclarationOnly', '--stripInternal', '--outDir', 'dist/types'],
  {
    cwd: root,
    stdio: 'inherit',
  },
);

// Only the declarations that an entry leads to are shipped.
const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const entries = Object.values(exports).flatMap((conditions) => Object.values(conditions));
const needed = new Set(entries.filter((path) => path.endsWith('.d.ts')).map((path) => join(root, path)));
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/['"](\.\.?\/[^'"]+)\.js['"]/g))
    needed.add(join(dirname(file), `${path}.d.ts`));
}
for (const name of readdirSync(join(root, 'dist/types'), { recursive: true })) {
  const file = join(root, 'dist/types', name);
  if (name.endsWith('.d.ts') && !needed.has(file)) rmSync(file);
}
