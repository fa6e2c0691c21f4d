import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readVectorsFile } from '../../src/node/files.js';
import { runCli } from '../helpers/cli.js';
import { hzOf } from '../helpers/pencils.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const run = (line) => runCli(line.split(' '), { cwd });

// det(K − λM) = 2(λ − 2)(λ − 5), with the shapes (1, 1) and (1, −2).
const BANNER = '%%MatrixMarket matrix coordinate real symmetric\n';
const MASS = `${BANNER}2 2 2\n1 1 2\n2 2 1\n`;
writeFileSync(join(cwd, 'K.mtx'), `${BANNER}2 2 3\n1 1 6\n2 1 -2\n2 2 4\n`);
writeFileSync(join(cwd, 'M.mtx'), MASS);
const near = (values) => values.map((value) => expect.closeTo(value, 10));

test('modes prints the frequencies, and writes them and the shapes', async () => {
  const { status, stdout } = run('modes K.mtx --mass M.mtx --count 2 --out V.npy --csv f.csv');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/certain.*0\.225079079.*0\.355881272/s)]);
  const [header, ...rows] = readFileSync(join(cwd, 'f.csv'), 'utf8').trim().split('\n');
  expect([header, ...rows.map((row) => row.split(',').map(Number))]).toEqual([
    'mode,hz,eigenvalue,residual',
    near([1, hzOf(2), 2, 0]),
    near([2, hzOf(5), 5, 0]),
  ]);
  const shapes = (await readVectorsFile(join(cwd, 'V.npy'))).map((shape) => [...shape]);
  expect(shapes).toEqual([near([3 ** -0.5, 3 ** -0.5]), near([-(6 ** -0.5), 2 * 6 ** -0.5])]);
});

test('modes gives a band as JSON, without the vectors', () => {
  expect(JSON.parse(run('modes K.mtx --mass M.mtx --hz 0.3,1 --json').stdout)).toEqual({
    values: near([5]),
    frequencies: near([hzOf(5)]),
    residuals: near([0]),
    certain: true,
    converged: true,
    message: 'The count is certain.',
    backend: 'cpu',
  });
});

test.each([
  ['modes K.mtx --mass M.mtx', /--count N or --hz/],
  ['modes K.mtx --mass M.mtx --count 1 --out M.mtx', /also the input/],
  ['eigs K.mtx --mass M.mtx', /minres-cg modes/],
])('%s is refused', (line, message) => {
  expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readFileSync(join(cwd, 'M.mtx'), 'utf8')).toBe(MASS);
});

test('eigs --mass says that its values are no frequencies', () => {
  expect(run('eigs K.mtx --shift 3 --mass M.mtx').stdout).toMatch(/not\s+the\s+λ.*minres-cg\s+modes/s);
});
