// The library in a page with a Content-Security-Policy.
import { build } from 'esbuild';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { esbuildOptions, root } from '../../scripts/assets.mjs';
import { launchBrowser } from '../../scripts/browser.mjs';
import { serve } from '../../scripts/site.mjs';

const contents = `
  import { helmholtz } from './src/gallery/helmholtz.js';
  import { solve } from './src/index.js';
  import { startThreads } from './src/support/team.js';
  Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
  startThreads();
  globalThis.outcome = solve(helmholtz(8), new Array(512).fill(1), { backend: 'cpu' }).then(
    ({ status }) => ({ status }),
    ({ name, message }) => ({ name, message }),
  );`;
const { outputFiles } = await build({ ...esbuildOptions, stdin: { contents, resolveDir: root }, write: false });
const browser = await launchBrowser({ webgpu: false });
afterAll(() => browser.close());

/** How a solve ends under a policy, and the list to which the page's warnings go. */
async function solveUnder(policy) {
  const html = `<meta http-equiv="Content-Security-Policy" content="${policy}"><script type="module" src="main.js"></script>`;
  const { url, close } = await serve(new Map(Object.entries({ 'index.html': html, 'main.js': outputFiles[0].text })));
  onTestFinished(close);
  const page = await browser.newPage();
  const warnings = [];
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
  await page.goto(url);
  return { page, warnings, outcome: await page.evaluate(() => globalThis.outcome) };
}

test("default-src 'self' gives a SolverError that names the directive", async () => {
  const { outcome } = await solveUnder("default-src 'self'");
  expect(outcome).toEqual({
    name: 'SolverError',
    message: expect.stringMatching(/'wasm-unsafe-eval' to its script-src/),
  });
});

const WITH_WASM = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";

test('without blob: in worker-src one thread solves, and the console says what is missing', async () => {
  const { outcome, warnings } = await solveUnder(WITH_WASM);
  expect(outcome).toEqual({ status: 'converged' });
  await expect.poll(() => warnings).toEqual([expect.stringMatching(/^minres-cg: .*blob: in its worker-src/)]);
});

test('with both, a thread starts', async () => {
  const { page, outcome, warnings } = await solveUnder(`${WITH_WASM}; worker-src blob:`);
  expect(outcome).toEqual({ status: 'converged' });
  await expect.poll(() => page.workers()).toHaveLength(1);
  expect(warnings).toEqual([]);
});
