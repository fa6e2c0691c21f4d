// Drives the page in headless Chromium, as `npm run demo` serves it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchBrowser } from '../../scripts/browser.mjs';

export let url: string;
export let page: Page;

export let browser: Browser;

/** Serves the page for a file of tests. */
export function serveDemo() {
  let demo: ChildProcess;
  beforeAll(async () => {
    demo = spawn(process.execPath, ['scripts/demo.mjs', '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
    const [line] = await Promise.race([once(demo.stdout, 'data'), once(demo, 'exit')]);
    [url] = /http:\S+/.exec(line) ?? expect.fail('the demo did not start');
  });
  afterAll(() => demo.kill());
}

/** Opens the page for a suite. Any error or warning in its console, or a request to elsewhere, fails the test. */
export function openPage(options) {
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

export const idle = () => page.locator('#solve .start[aria-disabled=false]').waitFor();
export const textOf = (selector) => page.locator(selector).innerText();
export const near = (x) => x.map((value) => expect.closeTo(value, 7));
export const row = (method) => `#results [data-method="${method}"]`;

export async function press(selector) {
  await page.click(selector);
  await idle();
}

export async function upload(role, name, content) {
  await page.setInputFiles(`#${role}-file`, { name, mimeType: 'text/plain', buffer: Buffer.from(content) });
  await idle();
}

export function drop(selector, name, content) {
  const dispatch = (target, file) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([file.content], file.name));
    target.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  };
  return page.locator(selector).evaluate(dispatch, { name, content });
}

export async function choose(methods, selects = {}) {
  for (const box of await page.locator('#methods :checked').evaluateAll((boxes) => boxes.map(({ value }) => value))) {
    if (!methods.includes(box)) await page.uncheck(`#methods [value="${box}"]`);
  }
  for (const method of methods) await page.check(`#methods [value="${method}"]`);
  for (const [id, value] of Object.entries(selects)) await page.selectOption(`#${id}`, value);
  await idle();
}

/** The columns of the file that a button downloads. */
export async function downloadFrom(holder, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`${holder} button`)]);
  expect(download.suggestedFilename()).toBe(name);
  const [banner, size, ...values] = (await text(await download.createReadStream())).trim().split('\n');
  expect(banner).toBe('%%MatrixMarket matrix array real general');
  const [rows, columns] = size.split(' ').map(Number);
  expect(values).toHaveLength(rows * columns);
  return Array.from({ length: columns }, (_, k) => values.slice(k * rows, (k + 1) * rows).map(Number));
}

export async function downloaded(button) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return text(await download.createReadStream());
}

export const downloadX = (method, name = `x-${method}.mtx`) => downloadFrom(row(method), name);

/** How many of a canvas's pixels are clearly blue, and how many clearly red. */
export function colorsOf(selector) {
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

export async function expectBlueAndRed(selector) {
  await expect
    .poll(async () => Math.min(...Object.values(await colorsOf(selector))), { timeout: 20_000 })
    .toBeGreaterThan(100);
}
