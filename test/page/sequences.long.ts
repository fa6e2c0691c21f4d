// What the page does after a change of mind, a cancel or a failure, and on a phone.
import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { residualOf } from '../helpers/check.js';
import {
  choose,
  downloadX,
  idle,
  near,
  openPage,
  page,
  press,
  row,
  serveDemo,
  textOf,
  upload,
  url,
} from '../helpers/page.js';

const BANNER = '%%MatrixMarket matrix coordinate real general\n';
const diagonal = (...values) =>
  `${BANNER}${values.length} ${values.length} ${values.length}\n${values.map((v, i) => `${i + 1} ${i + 1} ${v}\n`).join('')}`;
const zip = (files) => zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));
const alert = () => textOf('#solve [role=alert]');

serveDemo();
openPage({ webgpu: true });
beforeEach(async () => {
  await page.setViewportSize({ width: 1280, height: 900 });
  await page.goto(url);
  await idle();
});

async function chooseDisc() {
  await page.check('[value=brake]');
  await choose(['auto'], { 'brake-size': '4' });
}

test('after Back with a reload, the problem that is solved is the one that the form shows', async () => {
  await chooseDisc();
  await page.evaluate(() => Object.assign(globalThis, { wasHere: true }));
  await page.goto('about:blank');
  await page.goBack();
  expect(await page.evaluate(() => globalThis.wasHere)).toBeUndefined();
  await idle();
  await press('#solve .start');
  const shown = await page.inputValue('[name=source]:checked');
  const size = Number(await page.inputValue(`#${shown}-size`));
  expect([shown, await page.isVisible('#helmholtz-size')]).toEqual(['helmholtz', true]);
  expect((await downloadX('auto'))[0]).toHaveLength(size ** 3);
});

test("a b that is chosen is solved, though the matrix's file has one that is unusable", async () => {
  await upload('matrix', 'A.zip', zip({ 'A.mtx': diagonal(2, 4), 'b.txt': '1\n2\n3\n' }));
  expect(await alert()).toMatch(/^A\.zip: Its right-hand side/);
  await upload('rhs', 'b.txt', '2\n2\n');
  await press('#solve .start');
  expect(await downloadX('auto')).toEqual([near([1, 0.5])]);
});

test('each box lists the arrays of an archive, and a frequency is solved as soon as Solve is pressed', async () => {
  const archive = zip({ 'K.mtx': diagonal(8, 18), 'M.mtx': diagonal(2, 2), 'F.txt': '6\n8\n', 'G.txt': '1\n1\n' });
  for (const role of ['matrix', 'mass', 'rhs']) await upload(role, 'all.zip', archive);
  await page.selectOption('#matrix-drop select', 'K.mtx');
  await page.selectOption('#mass-drop select', 'M.mtx');
  await page.selectOption('#rhs-drop select', 'F.txt');
  await page.fill('#hz', String(1 / (2 * Math.PI)));
  await page.click('#solve .start');
  await page.locator('#solve [role=status]', { hasText: '1 of 1' }).waitFor();
  expect(await downloadX('auto')).toEqual([near([1, 0.5])]);

  await page.fill('#hz', '-1');
  await chooseDisc();
  await press('#solve .start');
  expect(await textOf('#solve [role=status]')).toBe('1 of 1 converged.');
});

test('a bare list of masses that ends early is filled up with zeros, as the command does', async () => {
  await upload('matrix', 'K.mtx', diagonal(8, 18, 4));
  await upload('mass', 'M.txt', '1 1 2\n2 2 2\n');
  expect(await textOf('#notes')).toMatch(/^M\.txt: The entries reach only 2×2/);
  await page.fill('#hz', String(1 / (2 * Math.PI)));
  await press('#solve .start');
  expect(await downloadX('auto')).toEqual([near([1 / 6, 1 / 16, 1 / 4])]);
});

test.each([
  ['matrix', diagonal(2, 4), diagonal(0.2, 0.4)],
  ['rhs', '2\n2\n', '20\n20\n'],
])(
  'a chosen %s file that has been edited on disk is asked for again, and then read anew',
  async (role, old, edited) => {
    const folder = mkdtempSync(join(tmpdir(), 'minres-cg-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const path = join(folder, 'mine.txt');
    await upload('matrix', 'A.mtx', diagonal(2, 4));
    await upload('rhs', 'b.txt', '2\n2\n');
    writeFileSync(path, old);
    await page.setInputFiles(`#${role}-file`, path);
    await idle();
    writeFileSync(path, edited);
    utimesSync(path, 1, 1);
    await press('#solve .start');
    expect(await textOf(row('auto'))).toMatch(/mine\.txt .*changed.*choose it again/);
    await page.setInputFiles(`#${role}-file`, path);
    await press('#solve .start');
    expect(await downloadX('auto')).toEqual([near([10, 5])]);
  },
);

test('a solve that is cancelled on WebGPU keeps its best x', async () => {
  await choose(['minres'], { rhs: 'ones', preconditioner: 'none', backend: 'webgpu', rtol: '1e-12' });
  await page.click('#solve .start');
  await page.locator(`${row('minres')} [data-label=Iterations]`, { hasText: /\d\d/ }).waitFor();
  await press('#solve .cancel');
  expect(await textOf(row('minres'))).toMatch(/WebGPU.*Cancelled/s);
  const [x] = await downloadX('minres', 'x-minres-unconverged.mtx');
  const residual = residualOf(helmholtz(32), x, new Array(32 ** 3).fill(1));
  expect(residual).toBeLessThan(0.9);
  expect(await textOf(`${row('minres')} [data-label=Residual]`)).toBe(residual.toExponential(1));
});

test('a row says that the host took over from the GPU', async () => {
  await upload('matrix', 'A.mtx', diagonal(2, -4));
  await choose(['auto'], { preconditioner: 'ldl', backend: 'webgpu' });
  await page.fill('#limit', '3');
  await press('#solve .start');
  expect(await textOf(row('auto'))).toMatch(/Converged.*The host's factor took over/s);
});

test("CG that is stopped says that its x is the best one kept, and advises the page's own controls", async () => {
  await choose(['cg'], { preconditioner: 'none' });
  await page.fill('#limit', '40');
  await press('#solve .start');
  const said = await textOf(row('cg'));
  expect(said).toMatch(/Hit the limit.*that of the best x, which was kept/s);
  expect(said).toMatch(/raise “Iteration limit”.*Choose “Automatic” under “Methods” and “Preconditioner”/);
});

test('refusals and notes name controls, and following them works', async () => {
  await upload('matrix', 'A.mtx', `${BANNER}2 2 2\n2 1 1\n2 2 1\n`);
  expect(await textOf('#solve [role=status]')).toMatch(/warnings under “Matrix”/);
  expect(await textOf('#notes')).toMatch(/use “Mirror it” under “A lone triangle”\.$/);
  await choose(['minres', 'gmres'], { preconditioner: 'ilu0' });
  await press('#solve .start');
  expect(await textOf(row('minres'))).toContain('use “Automatic”, “GMRES” or “BiCGStab” under “Methods”.');
  expect(await textOf(row('gmres'))).toContain('Use “MILU” under “Preconditioner”');
  await choose(['minres'], { triangle: 'mirror', preconditioner: 'auto', precision: 'double', backend: 'webgpu' });
  await press('#solve .start');
  expect(await textOf(row('minres'))).toContain('“Double” under “Precision” cannot go with “WebGPU” under “Run on”');
  await choose(['minres'], { backend: 'cpu' });
  await press('#solve .start');
  expect(await downloadX('minres')).toEqual([near([0, 1])]);
});

test('modes and a sweep outlast a change of load, and a second run that is cancelled leaves nothing of the first', async () => {
  const cancel = async (card) => {
    await page.locator(card).evaluate(async (buttons) => {
      buttons.querySelector('.start').click();
      await new Promise((resolve) => setTimeout(resolve));
      buttons.querySelector('.cancel').click();
    });
    await idle();
    expect(await textOf(`${card} [role=status]`)).toBe('Cancelled.');
  };
  await chooseDisc();
  await press('#sweep .start');
  await press('#modes .start');
  await choose(['auto'], { rhs: 'ones' });
  for (const kept of ['#frequencies', '#growth', '#draw-squeal']) expect(await page.isVisible(kept), kept).toBe(true);

  await page.click('[aria-label="Draw mode 2"]');
  await cancel('#modes');
  expect(await textOf('#answer-label')).toMatch(/at rest/);
  for (const gone of ['#frequencies', '#shapes button']) expect(await page.isVisible(gone), gone).toBe(false);

  await page.click('#draw-squeal');
  await cancel('#sweep');
  expect(await textOf('#answer-label')).toMatch(/at rest/);
  for (const gone of ['#growth', '#draw-squeal']) expect(await page.isVisible(gone), gone).toBe(false);
});

test('at 320 px no button is clipped, and the sticky bar never covers the field that has the focus', async () => {
  await page.setViewportSize({ width: 320, height: 560 });
  await upload('matrix', 'K.mtx', diagonal(8, 18));
  await upload('mass', 'M.mtx', diagonal(2, 2));
  await upload('labels', 'K.dof', '1.1\n2.1\n');
  await upload('coordinates', 'K.inp', '*NODE\n1,0,0,0\n2,1,0,0\n');
  await press('#modes .start');
  await press('#solve .start');
  const isClipped = (button) =>
    button.scrollWidth > button.clientWidth ||
    button.getBoundingClientRect().right > button.closest('.card').getBoundingClientRect().right;
  for (const button of await page.locator('button:visible').all())
    expect(await button.evaluate(isClipped), await button.innerText()).toBe(false);

  // An error makes the bar taller.
  await upload('mass', 'half.mtx', `${BANNER}2 2 3\n1 1 2\n2 1 1\n2 2 2\n`);
  expect(await alert()).toContain('symmetric');
  await page.focus('[name=source]:checked');
  const covered = [];
  while (
    await page
      .locator('#solve :focus')
      .count()
      .then((count) => count === 0)
  ) {
    const [field, bar] = await Promise.all([':focus', '#solve'].map((name) => page.locator(name).boundingBox()));
    if (field.y + field.height > bar.y)
      covered.push(await page.locator(':focus').evaluate(({ id, value }) => id || value));
    await page.keyboard.press('Tab');
  }
  expect(covered).toEqual([]);
});
