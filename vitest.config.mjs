import { dirname, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { ASSET, assetText } from './scripts/assets.mjs';

const assets = {
  name: 'assets',
  enforce: 'pre',
  resolveId: (id, importer) => (ASSET.test(id) ? `\0${resolve(dirname(importer), id)}.js` : undefined),
  async load(id) {
    const path = id.slice(1, -'.js'.length);
    return id.startsWith('\0') && ASSET.test(path) ? `export default ${JSON.stringify(await assetText(path))}` : null;
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [assets],
  test: {
    include: [`test/**/*.${mode}.ts`],
    globalSetup: ['test/helpers/global-setup.ts'],
    // Dawn is not safe in worker threads.
    pool: 'forks',
    maxWorkers: '100%',
    testTimeout: mode === 'slow' ? 3_600_000 : 120_000,
    hookTimeout: 120_000,
  },
}));
