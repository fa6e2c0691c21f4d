// The page's live scene, in headless Chromium on its software adapter.
import { expect, onTestFinished, test } from 'vitest';
import { channel } from '../../examples/page/scene/grid.js';
import { launchBrowser } from '../../scripts/browser.mjs';
import { buildPage, serve } from '../../scripts/site.mjs';
import { solve } from '../../src/index.js';
import { distance, residualOf } from '../helpers/check.js';

/** Runs in the page, and lets `read` copy any buffer of the scene by its label. */
function watchBuffers() {
  const { createBuffer } = GPUDevice.prototype;
  const made = new Map();
  GPUDevice.prototype.createBuffer = function (descriptor) {
    const buffer = createBuffer.call(this, descriptor);
    made.set(descriptor.label, [this, buffer]);
    return buffer;
  };
  globalThis.read = async (name) => {
    const [device, buffer] = made.get(`scene ${name}`);
    const staging = device.createBuffer({
      size: buffer.size,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    return [...new Float32Array(staging.getMappedRange())];
  };
}

/** Runs in the page: how far down the picture the disc, which alone is nearly white, has its centre. */
function depthOfDisc(canvas) {
  const { width, height } = canvas;
  const copy = new OffscreenCanvas(width, height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, width, height);
  const white = Array.from({ length: width * height }, (_, k) => k).filter(
    (k) => data[4 * k] > 220 && data[4 * k + 2] > 235,
  );
  return white.reduce((sum, k) => sum + Math.floor(k / width), 0) / white.length / height;
}

test('the scene follows the pointer, and its x is the CPU’s for the matrix and b that its shader wrote', async () => {
  const site = await serve(await buildPage());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close().finally(site.close));
  const page = await browser.newPage();
  const complaints = [];
  page.setDefaultTimeout(100_000);
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()));
  await page.addInitScript(watchBuffers);
  await page.goto(site.url);
  const figure = (name) => page.innerText(`#flow-${name}`);

  /** Lets the scene, which is running, reach a frame. Then pauses it, and checks and returns its matrix. */
  async function checkAt(frame, mostIterations) {
    await page.waitForFunction((least) => Number(document.querySelector('#flow-frame').textContent) >= least, frame);
    await page.click('#flow-toggle');
    await page.locator('#scene [role=status]', { hasText: 'Paused' }).waitFor();
    const [values, b, x] = await page.evaluate(`Promise.all(['values', 'b', 'x'].map(read))`);
    const A = { ...channel(144, 48), values: Float64Array.from(values) };
    const residual = residualOf(A, x, b);
    expect(residual).toBeLessThanOrEqual(1e-4);
    expect(Number(await figure('residual')) / residual).toBeCloseTo(1, 0.9);
    expect(await figure('outcome')).toBe('Reached');
    expect(Number(await figure('iterations'))).toBeLessThanOrEqual(mostIterations);
    expect(distance(x, (await solve(A, b, { backend: 'cpu' })).x)).toBeLessThan(5e-3);
    return A;
  }

  await page.click('#flow-toggle');
  const first = await checkAt(2, 15);
  const before = await page.locator('#flow').evaluate(depthOfDisc);
  expect(before).toBeGreaterThan(0.42);

  await page.selectOption('#flow-preconditioner', 'ldl');
  await page.selectOption('#flow-limit', '5');
  await page.click('#flow', { position: { x: 100, y: 5 } });
  const second = await checkAt(Number(await figure('frame')) + 4, 3);
  expect(await page.locator('#flow').evaluate(depthOfDisc)).toBeLessThan(before - 0.05);
  expect(second.values).not.toEqual(first.values);
  expect(complaints).toEqual([]);
}, 300_000);
