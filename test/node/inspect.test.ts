// The commands that describe a matrix: compare, eigs and info.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { runCli } from '../helpers/cli.js';
import { dataPath, hasData } from '../helpers/data.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const HTML_NAME = '<b>&.mtx';
writeFileSync(join(cwd, HTML_NAME), '%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 -3\n2 2 2\n');
writeFileSync(join(cwd, 'U.mtx'), '%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 4\n2 1 1\n1 2 2\n2 2 3\n');

const run = (line) => runCli(line.split(' '), { cwd });
const json = (line) => JSON.parse(run(`${line} --json`).stdout);

test('compare runs every method, and gives the nested ones their outer and inner counts', () => {
  const rows = json('compare gallery:helmholtz:6 --preconditioner ilu0 --restart 100');
  expect(rows.map(({ label }) => label).join(' ')).toBe(
    'minres-cg minres-cg-smw deflated-cg sqmr minres cg gmres(100) fgmres(100) bicgstab',
  );
  expect(rows.filter(({ residual }) => residual > 1e-8)).toEqual([]);
  expect(rows[0].meanInner).toBe(rows[0].iterations / rows[0].innerSolves);
  expect(run('compare gallery:helmholtz:4 --method minres-cg').stdout).toMatch(
    /outer.*inner.*total.*vectors\nminres-cg .*converged/,
  );
});

test('compare says which methods cannot take an unsymmetric matrix', () => {
  const { status, stdout } = run('compare U.mtx');
  expect([status, /gmres\(20\).*converged/.test(stdout), /needs a symmetric matrix/.test(stdout)]).toEqual([
    0,
    true,
    true,
  ]);
});

test("a file's name stays text in the plot", () => {
  expect(run(`compare ${HTML_NAME} --plot h.svg`).status).toBe(0);
  expect(readFileSync(join(cwd, 'h.svg'), 'utf8')).not.toContain('<b>');
});

test('eigs gives the eigenvalues of the shifted matrix, and says whether the count is certain', () => {
  expect(json(`eigs ${HTML_NAME} --shift 4`)).toMatchObject({
    values: [expect.closeTo(-7, 10), expect.closeTo(-2, 10)],
    certain: true,
  });
  expect(run('eigs gallery:helmholtz:10 --certify').stdout).toMatch(/17 eigenvalues\. The count is certain/);
  expect(run('eigs U.mtx')).toMatchObject({ status: 2, stderr: expect.stringMatching(/symmetric/) });
});

test('info gives the size, the symmetry and the levels', () => {
  const { factors, ...profile } = json('info gallery:helmholtz:5');
  expect(profile).toMatchObject({ rows: 125, nonzeros: 725, bandwidth: 25, symmetry: 'symmetric' });
  const levels = (ordering) => factors.find((factor) => factor.ordering === ordering).levels;
  expect([levels('natural'), levels('multicolor')]).toEqual([13, 2]);
  expect(run('info U.mtx').stdout).toMatch(/unsymmetric: A\[\d, \d\] is/);
});

test('info knows multigrid and nested dissection, and fits a terminal', () => {
  const multigrid = run('info gallery:helmholtz:12 --preconditioner amg').stdout;
  expect(multigrid).toMatch(/rows on each grid: 1728, \d+/);
  const dissected = run('info gallery:helmholtz:6 --preconditioner ldl --ordering nd').stdout;
  expect(dissected).toMatch(/^ldl +nd +\d+ .* 17 +0$/m);
  expect(`${multigrid}${dissected}`.split('\n').filter(({ length }) => length > 80)).toEqual([]);
});

describe.skipIf(!hasData)('a triangular solve takes at most 300 dependent steps', () => {
  test.each(['bcsstm10', 'bcsstm27', 'meg4', 'benzene', 'Si10H16'])('on %s', (name) => {
    const { factors } = json(`info ${dataPath('matrices', `${name}.mtx.gz`)}`);
    // meg4 has no ILU(0).
    const merged = factors.filter(({ preconditioner }) => preconditioner !== 'ilu0' || name !== 'meg4');
    expect(merged.length).toBeGreaterThan(0);
    for (const { dependentSteps } of merged) expect(dependentSteps).toBeLessThanOrEqual(300);
  });
});
