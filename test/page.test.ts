// Drives the page in headless Chromium, as `npm run demo` serves it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { launchBrowser } from '../scripts/browser.mjs';
import { helmholtz } from '../src/gallery/helmholtz.js';
import { residualOf } from './support/check.js';

const HTML = '<img src=x onerror=console.error(1)><b>bold';
/** Four of its eigenvalues are negative. */
const A = helmholtz(5, 1.8);
const b = Array.from({ length: A.rows }, (_, i) => Math.sin(i + 1));

function matrixMarket(comment = '') {
  const lines = [
    '%%MatrixMarket matrix coordinate real general',
    `% ${comment}`,
    `${A.rows} ${A.cols} ${A.values.length}`,
  ];
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) lines.push(`${i + 1} ${A.colIdx[p] + 1} ${A.values[p]}`);
  }
  return lines.join('\n');
}

let demo: ChildProcess;
let url: string;
let page: Page;

beforeAll(async () => {
  demo = spawn(process.execPath, ['scripts/demo.mjs', '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
  const [line] = await Promise.race([once(demo.stdout, 'data'), once(demo, 'exit')]);
  [url] = /http:\S+/.exec(line) ?? expect.fail('the demo did not start');
});
afterAll(() => demo.kill());

/** Opens the page for a suite. Any error or warning in its console, or a request to elsewhere, fails the test. */
function openPage(options) {
  let browser: Browser;
  const complaints = [];
  beforeAll(async () => {
    browser = await launchBrowser(options);
    page = await browser.newPage({ reducedMotion: 'reduce' });
    page.setDefaultTimeout(100_000);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => request.url().includes(url) || complaints.push(request.url()));
    page.on('console', (message) => {
      // With WebGPU off, Chromium itself remarks on that.
      const expected = !options.webgpu && message.type() === 'warning' && /adapter|WebGPU/i.test(message.text());
      if (['error', 'warning'].includes(message.type()) && !expected) complaints.push(message.text());
    });
    await page.goto(url);
    await idle();
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => browser?.close());
}

const idle = () => page.locator('#solve .start[aria-disabled=false]').waitFor();
const textOf = (selector) => page.locator(selector).innerText();
const row = (method) => `#results [data-method="${method}"]`;

async function press(selector) {
  await page.click(selector);
  await idle();
}

async function upload(role, name, content) {
  await page.setInputFiles(`#${role}-file`, { name, mimeType: 'text/plain', buffer: Buffer.from(content) });
  await idle();
}

function drop(selector, name, content) {
  const dispatch = (target, file) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([file.content], file.name));
    target.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  };
  return page.locator(selector).evaluate(dispatch, { name, content });
}

async function choose(methods, selects = {}) {
  for (const box of await page.locator('#methods :checked').evaluateAll((boxes) => boxes.map(({ value }) => value))) {
    if (!methods.includes(box)) await page.uncheck(`#methods [value="${box}"]`);
  }
  for (const method of methods) await page.check(`#methods [value="${method}"]`);
  for (const [id, value] of Object.entries(selects)) await page.selectOption(`#${id}`, value);
  await idle();
}

/** The columns of the file that a row's button downloads. */
async function downloadX(method) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`${row(method)} button`)]);
  const [banner, size, ...values] = (await text(await download.createReadStream())).trim().split('\n');
  expect(banner).toBe('%%MatrixMarket matrix array real general');
  const [rows, columns] = size.split(' ').map(Number);
  expect(values).toHaveLength(rows * columns);
  return Array.from({ length: columns }, (_, k) => values.slice(k * rows, (k + 1) * rows).map(Number));
}

/** How many of a canvas's pixels are clearly blue, and how many clearly red. */
function colorsOf(selector) {
  return page.locator(selector).evaluate((canvas) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d', { willReadFrequently: true });
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    const found = { blue: 0, red: 0 };
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] > 50 && Math.abs(data[at] - data[at + 2]) > 60)
        found[data[at] > data[at + 2] ? 'red' : 'blue']++;
    }
    return found;
  });
}

async function expectBlueAndRed(selector) {
  await expect
    .poll(async () => Math.min(...Object.values(await colorsOf(selector))), { timeout: 20_000 })
    .toBeGreaterThan(100);
}

test('the demo listens on 127.0.0.1 and serves nothing but the page', async () => {
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect((await fetch(`${url}package.json`)).status).toBe(404);
});

describe('with WebGPU', () => {
  openPage({ webgpu: true });

  test('the adapter is named, and called software', async () => {
    expect(await textOf('#adapter')).toMatch(/^WebGPU: .*swiftshader.*a software adapter$/i);
  });

  test('HTML in a file name, a comment or an error stays text', async () => {
    await upload('matrix', `${HTML}.mtx.gz`, gzipSync(matrixMarket(HTML)));
    expect(await textOf('#matrix-label')).toBe(`${HTML}.mtx.gz`);
    expect(await textOf('#matrix-name')).toBe(`${HTML}.mtx.gz`);
    expect(await page.textContent('#comment-text')).toBe(HTML);
    await upload('rhs', `${HTML}.txt`, `1\n${HTML}\n`);
    expect(await textOf('#solve [role=alert]')).toContain(`${HTML}.txt: `);
    expect(await page.locator('main img').count()).toBe(0);
  });

  test('MINRES-CG solves an uploaded system on WebGPU, and the downloaded x satisfies it', async () => {
    await upload('matrix', 'A.mtx', matrixMarket());
    await upload('rhs', 'b.txt', b.join('\n'));
    expect(await textOf('#facts')).toMatch(/Unknowns\s+125\s+Nonzeros\s+725\s+Structure\s+Symmetric/);
    expect((await colorsOf('#pattern')).blue).toBeGreaterThan(725);
    await choose(['minres-cg'], { backend: 'webgpu', rtol: '1e-10' });
    await press('#solve .start');
    expect(await textOf(row('minres-cg'))).toMatch(/WebGPU · 4 negative.*Converged/s);
    const [x] = await downloadX('minres-cg');
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-10);
  });

  test('a long solve draws its curve as it runs, and can be cancelled', async () => {
    // With no preconditioner, MINRES needs about as many iterations as this chain has links.
    const n = 20_000;
    const links = Array.from({ length: n - 1 }, (_, i) => `${i + 2} ${i + 1} 1`);
    const header = `%%MatrixMarket matrix coordinate real symmetric\n${n} ${n} ${n - 1}`;
    await choose(['minres', 'gmres'], { rhs: 'random', preconditioner: 'none', rtol: '1e-12' });
    await upload('matrix', 'slow.mtx', [header, ...links].join('\n'));
    await page.click('#solve .start');
    await page.locator(`${row('minres')} [data-label=Iterations]`, { hasText: /\d\d/ }).waitFor();
    await expect.poll(async () => (await colorsOf('#chart canvas')).red, { timeout: 20_000 }).toBeGreaterThan(100);
    expect(await textOf(row('minres'))).toContain('Iterating');
    await press('#solve .cancel');
    expect(await textOf('#solve [role=status]')).toBe('Cancelled.');
    expect(await textOf(row('minres'))).toMatch(/Cancelled.*Download x/s);
    expect(await textOf(row('gmres'))).toContain('Cancelled');
  });

  test('the benchmark starts and can be cancelled', async () => {
    await page.click('#benchmark .start');
    await page.locator('#benchmark [role=status]', { hasText: /^(?!Starting)./ }).waitFor();
    await press('#benchmark .cancel');
    expect(await textOf('#benchmark [role=status]')).toBe('Cancelled.');
  });
});

describe('with WebGPU switched off', () => {
  openPage({ webgpu: false });

  test('the page says so, and solves the gallery problem on the CPU from the keyboard', async () => {
    expect(await textOf('#adapter')).toBe('WebGPU is not available here, so the CPU does the work');
    expect(await page.isDisabled('#benchmark .start')).toBe(true);
    await choose(['minres-cg'], { 'helmholtz-size': '16', rhs: 'ones' });
    await page.press('#limit', 'Enter');
    await idle();
    expect(await textOf(row('minres-cg'))).toMatch(/CPU.*Converged/s);
    const [x] = await downloadX('minres-cg');
    expect(residualOf(helmholtz(16), x, new Array(16 ** 3).fill(1))).toBeLessThanOrEqual(1e-8);
    await expectBlueAndRed('#slice');
  });

  test('nothing is wider than a phone', async () => {
    await page.setViewportSize({ width: 340, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(340);
  });

  test("the disc's unstable mode is found and drawn", async () => {
    await page.check('[value=brake]');
    await choose(['sqmr'], { 'brake-size': '4' });
    expect(await colorsOf('#disc-picture')).toEqual({ blue: 0, red: 0 });
    await press('#mode .start');
    expect(await textOf('#mode [role=status]')).toMatch(/squeals at 2,\d{3} Hz: λ = \d/);
    await expectBlueAndRed('#disc-picture');
  });

  test.each([
    ['an empty file', '', /empty/i],
    ['an index of 0', '%%MatrixMarket matrix coordinate real general\n2 2 1\n0 1 5\n', /line 3.*start at 1/i],
    ['a matrix that is not square', '%%MatrixMarket matrix coordinate real general\n2 3 1\n1 1 5\n', /square/],
    ['a cut-off gzip', gzipSync(matrixMarket()).subarray(0, 300), /cut/],
  ])('%s is refused by name, with the cause', async (_, content, cause) => {
    await upload('matrix', 'bad.mtx', content);
    const message = await textOf('#solve [role=alert]');
    expect(message).toMatch(/^bad\.mtx: /);
    expect(message).toMatch(cause);
    expect(await page.isVisible('#pattern')).toBe(false);
  });

  test('dropped files are read, every column of b is solved, and one refusal stops no other method', async () => {
    await drop('body', 'A.mtx', '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n1 2 2\n2 2 2\n');
    await page.selectOption('#rhs', 'file');
    await drop('#rhs-drop', 'b.txt', '3 1\n2 0\n');
    await choose(['minres', 'gmres']);
    await press('#solve .start');
    expect(await textOf(row('minres'))).toMatch(/Refused.*symmetric/s);
    const near = (x) => x.map((value) => expect.closeTo(value, 7));
    expect(await downloadX('gmres')).toEqual([near([1, 1]), near([1, 0])]);
  });
});
