// Real structures with the factor on the device: in Node, and a small one in Chromium.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { loadCorpusSystem, loadModel, modelFolder } from '../../../../bench/models.js';
import { esbuildOptions, root } from '../../../../scripts/assets.mjs';
import { launchBrowser } from '../../../../scripts/browser.mjs';
import { hasData } from '../../../helpers/data.js';
import '../../../helpers/gpu.js';
import { faultsOfModes, faultsOfSolve } from '../../../helpers/solid-on-device.js';

test.skipIf(!hasData).each(['s3rmt3m3', 'bcsstk25', 'gun', 'cube16'])('%s is solved', async (name) => {
  const { A, b } = await loadCorpusSystem(name);
  expect(await faultsOfSolve(A, {}, b)).toEqual([]);
});

describe.skipIf(!modelFolder('disc-14'))('disc 14', () => {
  test('is solved', async () => {
    expect(await faultsOfSolve((await loadModel('disc-14')).shifted())).toEqual([]);
  });

  test('has its 10 lowest modes found', async () => {
    const { K, M } = await loadModel('disc-14');
    expect(await faultsOfModes(K, M, 10)).toEqual([]);
  });
});

const IN_A_PAGE = `
  import { atFarCorner, brake } from './src/gallery/brake.js';
  import { faultsOfModes, faultsOfSolve } from './test/helpers/solid-on-device.js';
  const { model } = brake(5);
  globalThis.faults = async () => [await faultsOfSolve(atFarCorner(model)), await faultsOfModes(model.KE, model.M, 10)];`;

test('in Chromium, a brake disc is solved and has its 10 lowest modes found', async () => {
  const stdin = { contents: IN_A_PAGE, resolveDir: root };
  const { outputFiles } = await build({ ...esbuildOptions, stdin, write: false });
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', url === '/main.js' ? 'text/javascript; charset=utf-8' : 'text/html');
    response.end(url === '/main.js' ? outputFiles[0].text : '<script type="module" src="main.js"></script>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    expect(await page.evaluate('faults()')).toEqual([[], []]);
  } finally {
    await browser.close();
    server.close();
  }
});
