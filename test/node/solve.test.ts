import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { readComplexVectors, readVectors } from '../../src/io/read.js';
import { distance, residualOf } from '../helpers/check.js';
import { runCli } from '../helpers/cli.js';
import { ones } from '../helpers/problems.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const BANNER = '%%MatrixMarket matrix coordinate real symmetric\n';
const FILES = {
  'K.mtx': `${BANNER}2 2 3\n1 1 4\n2 1 1\n2 2 3\n`,
  'M.mtx': `${BANNER}2 2 2\n1 1 1\n2 2 2\n`,
  'singular.mtx': `${BANNER}2 2 1\n1 1 1\n`,
  'lower.mtx': '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 4\n2 1 1\n2 2 3\n',
  'B.csv': '3,1\n0,-1\n',
  'Z.mtx': '%%MatrixMarket matrix coordinate complex symmetric\n2 2 3\n1 1 3 1\n2 1 0 1\n2 2 3 0\n',
  'z.csv': 're,im\n1,1\n0,3\n',
  'long.csv': '1\n2\n3\n',
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);

const solve = (line, env) => runCli(['solve', ...line.split(' ')], { cwd, env: { ...process.env, ...env } });
const vectorsIn = (name) => readVectors(readFileSync(join(cwd, name)));

test.each(['cpu', 'webgpu'])(
  'MINRES-CG on %s prints one JSON value, writes x and a plot, and exits',
  async (backend) => {
    const { status, stdout } = solve(
      `gallery:helmholtz:6 --method minres-cg --preconditioner ilu0 --backend ${backend} --json --out x.mtx --plot h.svg`,
    );
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ status: 'converged', method: 'minres-cg', backend, negativeCount: 17 });
    expect(JSON.parse(stdout)).not.toHaveProperty('x');
    expect(residualOf(helmholtz(6), (await vectorsIn('x.mtx'))[0], ones(216))).toBeLessThanOrEqual(1e-8);
    expect(readFileSync(join(cwd, 'h.svg'), 'utf8')).toContain('minres-cg');
  },
);

test('the summary names the backend, and there is no progress bar off a terminal', () => {
  const { stdout, stderr } = solve('gallery:helmholtz:4');
  expect([stderr, /backend +CPU/.test(stdout), /status +converged/.test(stdout)]).toEqual(['', true, true]);
});

test('--shift and --mass, with a right-hand side of two columns', async () => {
  const { status, stdout } = solve('K.mtx --shift 2 --mass M.mtx --rhs B.csv --out X.npy --json');
  expect([status, JSON.parse(stdout).length]).toEqual([0, 2]);
  const [first, second] = await vectorsIn('X.npy');
  expect(distance([...first, ...second], [1, 1, 0, 1])).toBeLessThan(1e-8);
});

test('--x0 and --eigenpairs take what solve and eigs wrote', () => {
  solve('gallery:helmholtz:5 --out guess.csv');
  expect(JSON.parse(solve('gallery:helmholtz:5 --x0 guess.csv --json').stdout).iterations).toBe(0);
  const { values } = JSON.parse(runCli(['eigs', 'gallery:helmholtz:5', '--out', 'V.npy', '--json'], { cwd }).stdout);
  const result = JSON.parse(solve('gallery:helmholtz:5 --eigenpairs V.npy --method deflated-cg --json').stdout);
  expect([result.status, result.negativeCount, result.vectors]).toEqual([
    'converged',
    values.length,
    4 + 2 * values.length,
  ]);
});

test('not converging is exit status 1', () => {
  const { status, stdout } = solve('singular.mtx');
  expect([status, /singular/.test(stdout)]).toEqual([1, true]);
});

test.each([
  ['missing.mtx', /missing\.mtx/],
  ['gallery:poisson', /no gallery:poisson/],
  ['gallery:helmholtz:0', /from 1 to/],
  ['K.mtx --rtol 1,5', /decimal point/],
  ['K.mtx --inner-rtol 2', /--inner-rtol.*between 0 and 1/],
  ['K.mtx --method lu', /minres-cg/],
  ['K.mtx --tolerance 1', /unknown option/],
  ['K.mtx --mass M.mtx', /--mass needs --shift/],
  ['K.mtx --shift 1 --mass gallery:helmholtz:2', /has 8 rows/],
  ['K.mtx --rhs long.csv', /long\.csv.*3/],
  ['K.mtx --out K.mtx', /K\.mtx/],
  ['K.mtx --out x.xlsx', /x\.xlsx/],
  ['K.mtx --out y.csv --plot y.csv', /y\.csv/],
  ['lower.mtx --method minres-cg', /one triangle/],
])('%s is exit status 2, with a message and no stack trace', (line, expected) => {
  const { status, stdout, stderr } = solve(line);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(expected);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(readFileSync(join(cwd, 'K.mtx'), 'utf8')).toBe(FILES['K.mtx']);
});

test.each([
  ['Z.mtx --shift 2 --rhs z.csv', 'z.npy', [1.8, -0.4, -0.4, 1.2]],
  ['Z.mtx --shift 2', 'z.mtx', [0.2, 0.4, -0.6, -0.2]],
  ['K.mtx --shift 2 --rhs z.csv', 'x.csv', [1, -1, -2, 5]],
])('solve %s writes a complex x', async (line, out, expected) => {
  const { status, stdout, stderr } = solve(`${line} --out ${out} --json`);
  expect([status, JSON.parse(stdout).status], stderr).toEqual([0, 'converged']);
  const [{ re, im }] = await readComplexVectors(readFileSync(join(cwd, out)));
  expect(distance([...re, ...im], expected)).toBeLessThan(1e-12);
});
