// Builds dist/: the browser's modules, Node's modules with the command, and the type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { releaseOptions, root } from './assets.mjs';

rmSync(join(root, 'dist'), { recursive: true, force: true });

const shared = { ...releaseOptions, splitting: true, sourcemap: true, chunkNames: 'chunks/[name]-[hash]' };

await build({
  ...shared,
  entryPoints: { index: 'src/index.ts', quadratic: 'src/quadratic/index.ts', gpu: 'src/gpu/index.ts' },
  outdir: 'dist/browser',
  platform: 'browser',
  minify: true,
});

await build({
  ...shared,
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

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'], {
  cwd: root,
  stdio: 'inherit',
});
