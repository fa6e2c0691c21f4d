// Checks the package as users get it, in empty folders outside the checkout. `--no-git` leaves out the clone and the
// two installs from a git URL, which take most of the time because npm builds the package for each.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { program } from 'commander';
import { launchBrowser } from './browser.mjs';
import { BUNDLERS, checkOnlySolver, checkSize, MOST_BYTES, runInBrowser } from './package/bundles.mjs';
import {
  checkBrowserImports,
  checkInstalledSize,
  checkManifest,
  checkSourceMaps,
  checkTypes,
} from './package/contents.mjs';
import { checkFrameEntry } from './package/frame.mjs';
import { buildBareClone, gitUrl, install, pack, useFromNode } from './package/installs.mjs';
import { checkNext } from './package/next.mjs';

const { git } = program.name('npm run test:package --').option('--no-git', 'check the tarball only').parse().opts();

const temporary = realpathSync(mkdtempSync(join(tmpdir(), 'minres-cg-')));
process.on('exit', () => rmSync(temporary, { recursive: true, force: true }));
const tally = { passed: 0, failed: 0 };

async function check(name, work) {
  const start = performance.now();
  try {
    const figure = await work();
    console.log(`ok    ${name}${figure ? `: ${figure}` : ''} (${((performance.now() - start) / 1000).toFixed(1)} s)`);
    tally.passed++;
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.message.replace(/^/gm, '      ')}`);
    tally.failed++;
  }
}

const specs = { tarball: pack(temporary), ...(git && { git: gitUrl(join(temporary, 'repository')) }) };
for (const [source, spec] of Object.entries(specs)) {
  for (const flags of [[], ['--omit=optional']]) {
    await check(`the command and a script work from ${[source, ...flags].join(' ')}`, () => {
      const folder = join(temporary, flags.length > 0 ? `${source}-bare` : source);
      install(folder, spec, flags);
      useFromNode(folder, { optional: flags.length === 0 });
    });
  }
}

if (git) await check('a clone builds with --omit=optional', () => buildBareClone(join(temporary, 'clone'), specs.git));

await check('Next.js builds with no configuration', () => checkNext(join(temporary, 'tarball')));

// With no `webgpu` package beside it, a consumer cannot lean on that package's types.
const consumer = join(temporary, 'tarball-bare');
await check('an install takes under 10 MB', () => checkInstalledSize(consumer));
await check('publint has nothing to say', () => checkManifest(consumer));
await check('a consumer passes tsc --strict', () => checkTypes(consumer));
await check("every script has a source map, and the browser's hold the sources", () => checkSourceMaps(consumer));
await check('the browser build imports nothing from Node', () => checkBrowserImports(consumer));

const browser = await launchBrowser();
for (const [name, bundle] of Object.entries(BUNDLERS)) {
  await check(`${name}'s bundle solves in Chromium, on the CPU and on WebGPU`, async () =>
    runInBrowser(browser, await bundle(consumer, 'index.html')),
  );
  await check(
    `with ${name}, solve costs at most ${MOST_BYTES.imported / 1000} kB to import and ${MOST_BYTES.reachable / 1000} kB in all`,
    async () => checkSize(await bundle(consumer, 'solve.mjs')),
  );
  await check(`with ${name}, minres-cg/gpu solves in Chromium, and is light`, async () =>
    checkFrameEntry(browser, await bundle(consumer, 'frame.mjs')),
  );
}
await browser.close();
await check('solve brings no formats, plots or quadratic code', async () =>
  checkOnlySolver(await BUNDLERS.esbuild(consumer, 'solve.mjs')),
);

console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
