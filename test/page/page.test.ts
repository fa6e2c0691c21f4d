import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { residualOf } from '../helpers/check.js';
import {
  choose,
  colorsOf,
  downloaded,
  downloadFrom,
  downloadX,
  drop,
  expectBlueAndRed,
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

serveDemo();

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
    expect(await textOf(row('minres'))).toMatch(/Cancelled.*Download unconverged x/s);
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

  test('an uploaded saddle point is solved as the page starts, and the reader says what it decided', async () => {
    await upload('matrix', `${HTML}.txt`, '1 1 2\n2 2 3\n3 1 1\n3 2 1\n');
    expect(await textOf('#notes')).toContain(`${HTML}.txt: Only one triangle is stored, so it was mirrored`);
    expect(await textOf('#notes')).not.toContain('--triangle');
    expect(await textOf('#facts')).toMatch(/Symmetric.*ones, as none was given/s);
    await press('#solve .start');
    expect(await textOf('#solve [role=status]')).toBe('1 of 1 converged.');
    expect(await downloadX('auto')).toEqual([near([0.6, 0.4, -0.2])]);
  });

  test('an uploaded complex system is solved, and x comes back complex', async () => {
    await upload(
      'matrix',
      'Z.mtx',
      '%%MatrixMarket matrix coordinate complex symmetric\n2 2 3\n1 1 1 1\n2 1 0 1\n2 2 1 0\n',
    );
    await upload('rhs', 'z.csv', 're,im\n1,1\n0,3\n');
    expect(await textOf('#facts')).toMatch(/Nonzeros\s+4\s+Structure\s+Complex symmetric/);
    await press('#solve .start');
    const [banner, , ...lines] = (await downloaded(`${row('auto')} button`)).trim().split('\n');
    expect(banner).toBe('%%MatrixMarket matrix array complex general');
    expect(lines.flatMap((line) => line.split(' ').map(Number))).toEqual(near([1.8, -0.4, -0.4, 1.2]));
    await choose(['auto'], { rhs: 'own' });
  });

  test('a second thread shares the work', async () => {
    // Each thread that the solver's Worker starts is made to report once a kernel has returned in it.
    const spy = () => {
      const { Instance } = WebAssembly;
      let channel = new BroadcastChannel('threads');
      const watched =
        (kernel) =>
        (...values) => {
          kernel(...values);
          channel = channel?.postMessage('done');
        };
      WebAssembly.Instance = class {
        constructor(...given) {
          const { exports } = new Instance(...given);
          this.exports = Object.fromEntries(Object.entries(exports).map(([name, kernel]) => [name, watched(kernel)]));
        }
      };
    };
    await page.workers()[0].evaluate((source) => {
      Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
      globalThis.Blob = class extends Blob {
        constructor(parts, options) {
          super(options?.type === 'text/javascript' ? [`(${source})();`, ...parts] : parts, options);
        }
      };
    }, String(spy));
    await page.evaluate(() => {
      globalThis.channel = new BroadcastChannel('threads');
      channel.onmessage = ({ data }) => Object.assign(globalThis, { heard: data });
    });
    expect(await textOf('#threads')).toMatch(/threads on/);
    await page.check('[value=helmholtz]');
    await choose(['minres'], { 'helmholtz-size': '48', rhs: 'ones', preconditioner: 'none' });
    const heardAfterSolve = () => press('#solve .start').then(() => page.evaluate(() => globalThis.heard));
    await expect.poll(heardAfterSolve, { timeout: 60_000 }).toBe('done');
    const [x] = await downloadX('minres');
    expect(residualOf(helmholtz(48), x, new Array(48 ** 3).fill(1))).toBeLessThanOrEqual(1e-8);
  });

  test('an x that failed says so on its button and in its name', async () => {
    await choose(['minres'], { 'helmholtz-size': '16' });
    await page.fill('#limit', '3');
    await press('#solve .start');
    await page.fill('#limit', '20000');
    expect(await textOf(row('minres'))).toMatch(/Hit the limit.*Download unconverged x/s);
    await downloadFrom(row('minres'), 'x-minres-unconverged.mtx');
  });

  test('the page says so, and solves the gallery problem on the CPU from the keyboard', async () => {
    expect(await textOf('#adapter')).toBe('WebGPU is not available here, so the CPU does the work');
    expect(await page.isDisabled('#benchmark .start')).toBe(true);
    await choose(['minres-cg'], { 'helmholtz-size': '16', rhs: 'ones', preconditioner: 'auto' });
    await page.press('#limit', 'Enter');
    await idle();
    expect(await textOf(row('minres-cg'))).toMatch(/CPU.*Converged/s);
    const [x] = await downloadX('minres-cg');
    expect(residualOf(helmholtz(16), x, new Array(16 ** 3).fill(1))).toBeLessThanOrEqual(1e-8);
    await expectBlueAndRed('#slice');
  });

  test("the disc's modes are listed and drawn, and its growth rate against speed", async () => {
    await page.check('[value=brake]');
    await choose(['sqmr'], { 'brake-size': '4' });
    expect(await colorsOf('#disc-picture')).toEqual({ blue: 0, red: 0 });
    await press('#modes .start');
    await page.click('[aria-label="Draw mode 6"]');
    expect(await textOf('#answer-label')).toMatch(/^Mode 6, at [\d,.]+ Hz$/);
    await expectBlueAndRed('#disc-picture');
    await press('#sweep .start');
    expect(await textOf('#sweep [role=status]')).toMatch(/squeals at 2,\d{3} Hz: λ = \d/);
    expect(await textOf('#answer-label')).toMatch(/^The unstable mode/);
    await expectBlueAndRed('#disc-picture');
    await page.click('[aria-label="Draw mode 1"]');
    await page.click('#draw-squeal');
    expect(await textOf('#answer-label')).toMatch(/^The unstable mode/);
    expect((await colorsOf('#growth canvas')).red).toBeGreaterThan(100);
  });

  test('nothing is wider than a phone', async () => {
    await press('#solve .start');
    await page.setViewportSize({ width: 320, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
  });

  test('K and M give the frequencies of a chain, and its response by multigrid and by a complete factor', async () => {
    const n = 60;
    const lines = (line) => Array.from({ length: n }, (_, i) => line(i + 1)).join('\n');
    const K = lines((i) => `${i} ${i} 2000${i < n ? `\n${i} ${i + 1} -1000` : ''}`);
    const M = lines((i) => `${i} ${i} 0.1`);
    await upload('matrix', 'chain.sti', K);
    expect(await page.isVisible('#vibration')).toBe(false);
    await upload('mass', 'other.mtx', matrixMarket());
    expect(await textOf('#solve [role=alert]')).toBe('other.mtx has 125 rows, but chain.sti has 60.');
    await upload('mass', 'chain.mas', M);
    await press('#modes .start');
    const listed = await page.locator('#frequencies tbody td:first-of-type').allInnerTexts();
    const exact = Array.from({ length: 8 }, (_, k) => (100 / Math.PI) * Math.sin(((k + 1) * Math.PI) / (2 * n + 2)));
    expect(listed.map(Number.parseFloat)).toEqual(exact.map((hz) => expect.closeTo(hz, 4)));
    expect(await downloadFrom('#shapes', 'modes.mtx')).toHaveLength(8);

    await upload('coordinates', 'few.csv', 'x,y,z\n0,0,0\n1,1,2\n');
    expect(await textOf('#solve [role=alert]')).toMatch(/^few\.csv: /);
    await upload('coordinates', 'xyz.csv', `x,y,z,direction\n${lines((i) => `${i},0,0,1`)}`);
    await page.fill('#hz', '2');
    const diagonal = 2000 - 0.1 * (4 * Math.PI) ** 2;
    for (const [preconditioner, name] of Object.entries({ amg: 'Multigrid', ldl: 'Complete LDL' })) {
      await choose(['auto'], { preconditioner, ordering: 'nd' });
      await press('#solve .start');
      expect(await textOf(row('auto'))).toContain(name);
      const [x] = await downloadX('auto');
      const forces = x.map((u, i) => diagonal * u - 1000 * ((x[i - 1] ?? 0) + (x[i + 1] ?? 0)));
      expect(forces).toEqual(x.map(() => expect.closeTo(1, 6)));
    }

    await upload('rhs', 'f.csv', 'node,direction,load\n160,1,61000\n');
    expect(await textOf('#solve [role=alert]')).toMatch(/^f\.csv: .*no labels.*the box “Labels”/);
    await upload(
      'labels',
      'chain.dof',
      lines((i) => `${100 + i}.1`),
    );
    await upload('coordinates', 'chain.inp', `*NODE\n${lines((i) => `${100 + i},${i},0,0`)}`);
    await page.fill('#hz', '0');
    await press('#solve .start');
    expect(await downloadX('auto')).toEqual([near(Array.from({ length: n }, (_, i) => i + 1))]);

    const bars = lines((i) => `${i},${100 + Math.max(1, i - 1)},${100 + i}`);
    await upload(
      'coordinates',
      'bars.inp',
      `*NODE\n${lines((i) => `${100 + i},${i},${i % 2},0`)}\n*ELEMENT,TYPE=T3D2\n${bars}`,
    );
    await press('#modes .start');
    await page.click('[aria-label="Draw mode 2"]');
    await expectBlueAndRed('#disc-picture');
    const picture = () => page.locator('#disc-picture').evaluate((canvas) => canvas.toDataURL());
    const before = await picture();
    await page.press('#disc-picture', 'ArrowLeft');
    await expect.poll(picture).not.toBe(before);
    expect(await downloaded('#shapes :text("CSV")')).toMatch(
      /^node,direction,mode 1 at 0\.81958\d Hz,mode 2 .*\n101,1,/,
    );
    expect(await downloaded('#shapes :text("ParaView")')).toMatch(/NumberOfCells="60".*Name="mode 8 at 6\.5/s);
    await page.selectOption('#rhs', 'ones');
    for (const role of ['coordinates', 'labels', 'mass']) await press(`#${role}-drop .remove`);
    expect(await page.isVisible('#vibration')).toBe(false);
    await choose(['auto'], { preconditioner: 'auto', ordering: 'auto' });
  });

  test('one file holds K and M, whose modes outlast a frequency that is solved as soon as it is typed', async () => {
    const matrix = (name, a, b) => `DMIG,${name},0,6,2\nDMIG,${name},1,1,,1,1,${a}\nDMIG,${name},2,1,,2,1,${b}\n`;
    for (const role of ['matrix', 'mass'])
      await upload(role, 'both.pch', matrix('KAA', '8.', '18.') + matrix('MAA', '2.', '2.'));
    expect(await textOf('#solve [role=alert]')).toMatch(/Several arrays.*pick it from the list/);
    await page.selectOption('#matrix-drop select', 'KAA');
    await page.selectOption('#mass-drop select', 'MAA');
    await press('#modes .start');
    await page.fill('#hz', String(1 / (2 * Math.PI)));
    await page.press('#hz', 'Enter');
    await page.locator('#solve [role=status]', { hasText: '1 of 1' }).waitFor();
    expect(await downloadX('auto')).toEqual([near([1 / 6, 1 / 16])]);
    expect(await textOf('#frequencies')).toMatch(/0\.31831 Hz.*0\.477465 Hz/s);

    await upload('mass', 'half.mtx', '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n');
    expect(await textOf('#solve [role=alert]')).toMatch(/^half\.mtx: .*symmetric.*“Mirror it” under “A lone triangle”/);
    await page.fill('#hz', '-1');
    await press('#mass-drop .remove');
    await upload('matrix', 'free.txt', '1 1 1\n1 2 -1\n2 2 1\n3 3 1\n');
    await upload('rhs', 'b.txt', '1\n-1\n1\n');
    await press('#solve .start');
    expect(await textOf(row('auto'))).toMatch(/Converged.*singular/s);
    await page.check('[value=helmholtz]');
    await idle();
    expect(await textOf('#solve [role=status]')).toBe('Ready.');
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
    expect(await downloadX('gmres')).toEqual([near([1, 1]), near([1, 0])]);
  });
});
