import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readPart } from '../../src/node/part-file.js';
import { joinedSpeeds, sweepsOf } from '../../src/node/shares.js';
import { runCli } from '../helpers/cli.js';
import { mismatch } from '../helpers/quadratic.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const run = (line) => runCli(line.split(' '), { cwd });
const write = (name, text) => writeFileSync(join(cwd, name), text);
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const diagonal = (...values) => values.map((value, i) => `${i + 1} ${i + 1} ${value}\n`).join('');

write('M.txt', diagonal(1, 1, 1));
write('K.txt', diagonal(5, 10, 2));
write('D.txt', diagonal(-2, 2, 2));
write('model.json', '{ "M": "M.txt", "KE": "K.txt", "DM": "D.txt" }');
write('other.json', '{ "M": "M.txt", "KE": "K.txt" }');

describe('a sweep in parts', () => {
  const squeal = (part, out, model = 'model') =>
    run(`squeal ${model}.json --omega 1,2 --region -2,2,0,4 --part ${part}/3 --out ${out}`);
  beforeAll(() => expect([1, 2, 3].map((part) => squeal(part, `${part}.json`).status)).toEqual([0, 0, 0]));

  test('merges to the roots, though one lies on the edge between the two bands', () => {
    const { status, stdout } = run('merge 3.json 1.json 2.json --json --plot growth.svg --plot-kind growth');
    const roots = [
      { re: -1, im: 1 },
      { re: 1, im: 2 },
      { re: -1, im: 3 },
    ];
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject([1, 2].map((omega) => ({ omega, covered: true })));
    for (const { eigenvalues } of JSON.parse(stdout)) expect(mismatch(eigenvalues, roots)).toBeLessThan(1e-10);
    expect(read('growth.svg')).toMatch(/angular speed.*0\.31831 Hz/s);
  });

  test('skips a part that is done, and replaces no other file', () => {
    const before = statSync(join(cwd, '2.json')).ino;
    expect(squeal(2, '2.json')).toMatchObject({ status: 0, stderr: expect.stringMatching(/already done/) });
    expect(squeal(2, '2.json', 'other')).toMatchObject({ status: 2, stderr: expect.stringMatching(/another model/) });
    expect(statSync(join(cwd, '2.json')).ino).toBe(before);
  });

  test('names what is missing, given twice or from another model', () => {
    squeal(3, 'foreign.json', 'other');
    const { status, stdout, stderr } = run('merge foreign.json 1.json 1.json');
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/foreign.json is from another model.*both part 1.*Parts 2,3 of 3 are missing/s);
  });

  test.each([
    [(text) => text.slice(0, -30), /cut short/],
    [(text) => text.replace('"version":1', '"version":2'), /format version 2/],
    [(text) => text.replace('"eigenvalues"', '"values"'), /damaged/],
    [(text) => text.replace('"part":1', '"part":2'), /damaged/],
    [() => read('model.json'), /not a part/],
  ])('refuses a bad file: %#', async (change, message) => {
    write('bad.json', change(read('1.json')));
    await expect(readPart(join(cwd, 'bad.json'))).rejects.toThrow(message);
  });
});

test('however a sweep is cut, its parts join to each eigenvalue of each speed once', () => {
  const heights = Array.from({ length: 61 }, (_, k) => k / 5);
  const region = { reMin: -1, reMax: 1, imMin: 0, imMax: 12 };
  for (const [bands, parts] of [
    [1, 1],
    [1, 2],
    [2, 5],
    [3, 2],
    [4, 12],
    [1, 7],
  ]) {
    const job = { omega: [3, 1, 2], region, bands, parts };
    const results = Array.from({ length: parts }, (_, k) => sweepsOf(job, k + 1))
      .flat()
      .flatMap(({ omega, region: { imMin, imMax } }) =>
        omega.map((speed) => {
          const eigenvalues = heights.filter((im) => im >= imMin && im <= imMax).map((im) => ({ re: speed, im }));
          return { omega: speed, eigenvalues, covered: true, uncovered: [], shifts: [], counts: {} };
        }),
      );
    expect(joinedSpeeds(job, results).map(({ eigenvalues }) => eigenvalues)).toEqual(
      job.omega.map((re) => heights.map((im) => ({ re, im }))),
    );
  }
});

test('a model and parts of version 1, as the first release wrote them, are merged, skipped and mixed with new ones', () => {
  cpSync(new URL('version-1', import.meta.url), join(cwd, 'old'), { recursive: true });
  const squeal = (part) =>
    run(`squeal old/model.json --omega 1,2 --region -2,2,0,4 --part ${part}/3 --out old/${part}.part`);
  const merged = () => JSON.parse(run('merge old/1.part old/2.part old/3.part --json').stdout);
  const roots = [-1, 1, -1].map((re, k) => ({ re: expect.closeTo(re, 9), im: expect.closeTo(k + 1, 9), mode: k + 1 }));
  const expected = [1, 2].map((omega) => ({ omega, eigenvalues: roots, covered: true }));
  expect(merged()).toMatchObject(expected);
  expect(squeal(1).stderr).toMatch(/already done/);
  rmSync(join(cwd, 'old/2.part'));
  expect(squeal(2).status).toBe(0);
  expect(merged()).toMatchObject(expected);
});

test('the parts of a sweep over a parameter follow modes that cross', () => {
  write('first.txt', '1 1 1.0\n');
  write('crossing.json', '{ "M": "M.txt", "KE": ["K.txt", { "file": "first.txt", "scale": "k" }] }');
  const squeal = (part, high) =>
    run(`squeal crossing.json --sweep k=0,${high},2 --region -1,1,0,4 --part ${part}/2 --out k${part}.json`);
  expect([squeal(1, 8).status, squeal(2, 8).status]).toEqual([0, 0]);
  expect(squeal(2, 9).stderr).toMatch(/other values of the parameters/);
  const points = JSON.parse(run('merge k1.json k2.json --json --plot c.svg --plot-kind campbell').stdout);
  const found = points.map(({ parameters, eigenvalues }) => [
    parameters.k,
    ...eigenvalues.map(({ mode, im }) => `${mode}: ${Math.round(im ** 2)}`),
  ]);
  expect(found).toEqual([
    [0, '1: 2', '2: 5', '3: 10'],
    [8, '1: 2', '3: 10', '2: 13'],
  ]);
  expect(read('c.svg')).toMatch(/Frequency.*>k<.*mode 2/s);
});

describe('response', () => {
  const response = (flags) => run(`response K.txt --mass M.txt --rhs ones ${flags}`);

  test('reports 1/(k − ω² + iωd) at the chosen rows, in 80 columns', () => {
    const { status, stdout } = response('--damping D.txt --hz 0,1,3 --at 2,3 --csv x.csv --plot x.svg');
    expect([status, stdout.split('\n').every((line) => line.length <= 80)]).toEqual([0, true]);
    const [head, ...rows] = read('x.csv')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(head.join()).toBe('hz,row,re,im,magnitude,phase,residual,status');
    expect(rows.map((row) => row.slice(0, 2).join())).toEqual(['0,2', '0,3', '0.5,2', '0.5,3', '1,2', '1,3']);
    for (const [hz, row, , , magnitude, phase] of rows.map((cells) => cells.map(Number))) {
      const [a, b] = [(row === 2 ? 10 : 2) - (2 * Math.PI * hz) ** 2, 4 * Math.PI * hz];
      expect(magnitude * Math.hypot(a, b)).toBeCloseTo(1, 7);
      expect(phase).toBeCloseTo((-180 * Math.atan2(b, a)) / Math.PI, 5);
    }
    expect(read('x.svg')).toMatch(/Magnitude.*Phase.*row 3/s);
  });

  test("takes a node and direction, and Rayleigh's damping", () => {
    write('job.dof', '7.1\n7.3\n9.2\n');
    const { stdout } = response('--dofs job.dof --rayleigh 1,0.2 --hz 0.5,0.5,1 --at 7.3 --csv x.csv');
    expect(stdout).toMatch(/node\.dir.*\n *0\.5 +7\.3 /);
    const [head, line] = read('x.csv').split('\n');
    expect(`${head}\n${line}`).toMatch(/status,node,direction\n0\.5,2,.*,converged,7,3$/);
    expect(line.split(',')[4] * Math.hypot(10 - Math.PI ** 2, 3 * Math.PI)).toBeCloseTo(1, 7);
  });

  test.each([
    ['--hz 0,1,3 --at 1.1', /no labels.*--dofs/],
    ['--hz 0,1,3 --at 4', /row 4, but the matrices have 3/],
    ['--hz 0,1,3 --csv K.txt', /also the input/],
  ])('%s is refused', (flags, message) => {
    expect(response(flags)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});
