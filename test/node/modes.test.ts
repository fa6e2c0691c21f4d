import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readComplexVectors } from '../../src/index.js';
import { readVectors } from '../../src/io/read.js';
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
  const shapes = (await readVectors(readFileSync(join(cwd, 'V.npy')))).map((shape) => [...shape]);
  expect(shapes).toEqual([near([3 ** -0.5, 3 ** -0.5]), near([-(6 ** -0.5), 2 * 6 ** -0.5])]);
});

test('modes gives a band as JSON, without the vectors', () => {
  expect(JSON.parse(run('modes K.mtx --mass M.mtx --hz 0.3,1 --json').stdout)).toEqual({
    values: near([5]),
    frequencies: near([hzOf(5)]),
    residuals: near([0]),
    certain: true,
    converged: true,
    factor: { backend: 'cpu' },
    message: 'The count is certain.',
    backend: 'cpu',
  });
});

test('modes prints and writes the modal report', () => {
  writeFileSync(join(cwd, 'at.csv'), 'x,y,z,direction\n0,0,0,1\n1,0,0,1\n');
  const { stdout } = run('modes K.mtx --mass M.mtx --count 2 --coordinates at.csv --participation --csv r.csv');
  expect(stdout).toMatch(/Participation.*1\.732e\+0.*Effective.*total +3\.000e\+0.*Running.*100\.00%/s);
  const [header, first] = readFileSync(join(cwd, 'r.csv'), 'utf8')
    .split('\n')
    .map((line) => line.split(','));
  expect(Number(first[header.indexOf('effective_mass_x')])).toBeCloseTo(3, 10);
});

test('modes takes a Hermitian K, and writes complex shapes', async () => {
  writeFileSync(
    join(cwd, 'H.mtx'),
    '%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 6 0\n2 1 0 2\n2 2 4 0\n',
  );
  expect(JSON.parse(run('modes H.mtx --mass M.mtx --count 2 --json --out H.npy').stdout).values).toEqual(near([2, 5]));
  const [{ re, im }] = await readComplexVectors(readFileSync(join(cwd, 'H.npy')));
  expect([0, 1].map((i) => Math.hypot(re[i], im[i]))).toEqual(near([3 ** -0.5, 3 ** -0.5]));
});

test('buckle takes KG, or K + KG', () => {
  expect(JSON.parse(run('buckle K.mtx --geometric M.mtx --count 2 --json').stdout)).toEqual({
    factors: near([-2, -5]),
    residuals: near([0, 0]),
    certain: true,
    converged: true,
    message: 'The count is certain.',
    backend: 'cpu',
  });
  writeFileSync(join(cwd, 'P.mtx'), `${BANNER}2 2 3\n1 1 4\n2 1 -2\n2 2 3\n`);
  expect(run('buckle K.mtx --preloaded P.mtx --count 1 --csv b.csv').stdout).toMatch(/certain.* 2\.00000000/s);
  expect(readFileSync(join(cwd, 'b.csv'), 'utf8')).toMatch(/^mode,factor,residual\n1,(2|1\.9999)/);
});

test.each([
  ['buckle K.mtx --count 1', /--geometric KG, or --preloaded/],
  ['buckle K.mtx --geometric M.mtx --count 1 --csv M.mtx', /also the input/],
  ['modes K.mtx --mass M.mtx --count 1 --participation', /--participation needs --coordinates/],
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
