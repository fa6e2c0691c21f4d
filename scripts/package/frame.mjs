// Runs a consumer of minres-cg/gpu in the browser, and weighs what it fetches.
import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { serve } from '../site.mjs';
import { gzipped, reachable } from './bundles.mjs';

/** Gzipped: what importing the entry loads, and all that has been loaded once a solver with `none`, `jacobi` or `fsai` exists. */
export const FRAME_BYTES = { imported: 30_000, loaded: 52_000 };

/** The scripts that a page fetches for a solve. */
async function fetchedFor(browser, files, entry, preconditioner) {
  const html = `<link rel="icon" href="data:,"><script type="module" src="${entry}"></script>`;
  const site = await serve(new Map([...files, ['index.html', html]]));
  const page = await browser.newPage();
  const fetched = new Set();
  page.on('request', (request) => fetched.add(basename(request.url())));
  try {
    await page.goto(site.url);
    const x = await page.evaluate(`frame('${preconditioner}')`);
    assert(x.length === 40 && x.every((value) => Math.abs(value - 1) < 1e-5), `with ${preconditioner}, x is ${x}`);
    return [...fetched].filter((name) => files.has(name));
  } finally {
    await page.close();
    site.close();
  }
}

export async function checkFrameEntry(browser, files) {
  const imported = reachable(files, 'frame', 'imported');
  const sizes = { imported: gzipped(files, imported) };
  for (const preconditioner of ['none', 'jacobi', 'fsai', 'amg']) {
    const names = await fetchedFor(browser, files, imported[0], preconditioner);
    const hasWasm = names.some((name) => files.get(name).includes('WebAssembly'));
    assert.equal(hasWasm, preconditioner === 'amg', `whether ${preconditioner} loads WebAssembly`);
    sizes[preconditioner] = gzipped(files, names);
  }
  const figures = Object.entries(sizes)
    .map(([name, bytes]) => `${name} ${(bytes / 1000).toFixed(1)} kB`)
    .join(', ');
  assert(sizes.imported < FRAME_BYTES.imported, figures);
  assert(Math.max(sizes.none, sizes.jacobi, sizes.fsai) < FRAME_BYTES.loaded, figures);
  return figures;
}
