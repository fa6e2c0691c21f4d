import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { esbuildOptions, root } from './assets.mjs';

/** Bundles a TypeScript program that imports from src/ into files that live as long as this process. */
export async function bundleProgram(entry) {
  mkdirSync(join(root, 'build'), { recursive: true });
  const folder = mkdtempSync(join(root, 'build', 'run-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  await build({
    ...esbuildOptions,
    entryPoints: { main: entry },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    // In one file, the packages that a lazy module imports would load at the start.
    splitting: true,
    platform: 'node',
    external: ['webgpu', 'h5wasm', 'commander', 'mathjs', 'esbuild', 'playwright-core', '@sparticuz/chromium'],
    sourcemap: true,
    logLevel: 'error',
  });
  return join(folder, 'main.mjs');
}
