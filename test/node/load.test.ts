// How the files that a command names become one system.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { inputPaths, loadCoordinates, loadMatrices, loadRhs, loadSystem, loadVectors } from '../../src/node/load.js';
import { distance } from '../helpers/check.js';
import { runCli } from '../helpers/cli.js';
import { abaqus, abaqusLoad, calculix, labelOf, upper } from '../helpers/exports.js';
import { coordinate, mat, rowsOf, transposed, triplets } from '../helpers/formats.js';
import { K, refused } from '../helpers/reading.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
const at = (name) => join(cwd, name);
const stderr = vi.spyOn(console, 'error').mockImplementation(() => {});
const told = () => stderr.mock.calls.join('\n');
beforeEach(() => void stderr.mockClear());
afterAll(() => rmSync(cwd, { recursive: true }));

/** Without mass in its first and third rows. */
const M = K.map((row, i) => row.map((_, j) => (i === j && i !== 0 && i !== 2 ? 2 : Number(i * j === 3))));
const shifted = K.map((row, i) => row.map((value, j) => value - 2 * M[i][j]));
const x = [1, 2, 3, 4, 5];
const b = shifted.map((row) => row.reduce((sum, value, j) => sum + value * x[j], 0));

for (const [name, content] of Object.entries({
  'K.mtx': coordinate(K),
  'K.sti': calculix(K),
  'K.dof': x.map((_, row) => labelOf(row).join('.')).join('\n'),
  'M.mas': calculix(M),
  'M-general.mtx': coordinate(upper(M)),
  'short.txt': triplets([
    [3, 0],
    [0, 4],
  ]),
  'STIF.mtx': abaqus(upper(K)),
  'MASS.mtx': abaqus(upper(M)),
  'LOAD.mtx': abaqusLoad(b),
  'all.mat': mat({ K, M, F: transposed([b]), u: transposed([x]) }),
  'all.mat:u': '7 7 7 7 7',
  'xyz.csv': 'node,x,y,z\n20,1,0,0\n10,0,0,0\n',
  'few.csv': 'x,y,z\n0.5,0,0\n1,0,0\n',
  'empty.mtx': '%%MatrixMarket matrix coordinate real general\n3000000 3000000 1\n1 1 1\n',
})) {
  writeFileSync(at(name), content);
}

const shiftedBy = async (source, mass) => rowsOf((await loadSystem(at(source), { shift: 2, mass: at(mass) })).matrix);
const pair = (first, source, symmetry) =>
  loadMatrices({ K: { source: at(first) }, D: { source: at(source), symmetry } });

test('a mass matrix of one triangle is mirrored, or refused if its file calls it general', async () => {
  expect(await shiftedBy('K.sti', 'M.mas')).toEqual(shifted);
  expect(told()).toMatch(/note: .*K.sti: .*mirrored.*\nnote: .*M.mas: .*mirrored/);
  await refused(shiftedBy('K.mtx', 'M-general.mtx'), /must be symmetric, but only its upper/, 'not-symmetric');
  await refused(loadSystem(at('K.mtx'), { shift: 2, mass: at('M.mas'), triangle: 'keep' }), /M.mas/, 'not-symmetric');
});

test('a matrix that need not be symmetric is never mirrored', async () => {
  expect(rowsOf((await pair('K.mtx', 'K.sti', 'general')).matrices.D)).toEqual(upper(K));
  expect(told()).toMatch(/^warning: .*upper triangle/);
  await refused(pair('K.mtx', 'K.sti', 'skew-symmetric'), /must be skew-symmetric/, 'not-symmetric');
});

test('a short list is padded, with a note', async () => {
  const { D } = (await pair('K.mtx', 'short.txt', 'symmetric')).matrices;
  expect(rowsOf(D)).toEqual(K.map((row, i) => row.map((_, j) => (i === j && i < 2 ? 3 + i : 0))));
  expect(told()).toMatch(/reach only 2×2/);
});

test('matrices are aligned by label, whichever has the fewer', async () => {
  expect(await shiftedBy('STIF.mtx', 'MASS.mtx')).toEqual(shifted);
  const { matrices } = await pair('MASS.mtx', 'STIF.mtx', 'symmetric');
  expect([rowsOf(matrices.K), rowsOf(matrices.D)]).toEqual([M, K]);
  await refused(shiftedBy('K.mtx', 'MASS.mtx'), /K.mtx has 5 rows, but no labels/, 'invalid-matrix');
});

test("CalculiX's .dof file labels the rows, for loads and for coordinates", async () => {
  const loaded = await loadSystem(at('K.sti'), { dofs: at('K.dof') });
  expect([...(await loadRhs(at('LOAD.mtx'), loaded)).vectors[0].re]).toEqual(b);
  expect([...(await loadCoordinates(at('xyz.csv'), loaded)).x]).toEqual([0, 0, 0, 1, 1]);
  await refused(loadCoordinates(at('few.csv'), loaded), /few.csv: .*2 nodes/, 'invalid-option');
  await refused(loadSystem(at('short.txt'), { dofs: at('K.dof') }), /labels 5 rows/, 'invalid-matrix');
});

test('each argument names its own variable, unless a file has that whole name', async () => {
  expect(await shiftedBy('all.mat:K', 'all.mat:M')).toEqual(shifted);
  expect([...(await loadVectors(at('all.mat:F'), { length: 5 }))[0]]).toEqual(b);
  expect([...(await loadVectors(at('all.mat:u'), { length: 5 }))[0]]).toEqual([7, 7, 7, 7, 7]);
  expect(inputPaths(at('all.mat:F'), 'ones')).toEqual([at('all.mat')]);
});

test('b = ones is said, with what was passed over', async () => {
  const { description } = await loadRhs(undefined, await loadSystem(at('all.mat'), { variable: 'K' }));
  expect([description, told()]).toEqual([
    'ones, not "F" (5×1), "u" (5×1)',
    expect.stringMatching(/^warning: .*all ones/),
  ]);
});

test('millions of empty rows are refused', () =>
  refused(loadSystem(at('empty.mtx'), {}), /2999999 empty rows/, 'too-large'));

test("Abaqus's three files are solved, and x carries its labels", async () => {
  const line = 'solve STIF.mtx --shift 2 --mass MASS.mtx --rhs LOAD.mtx --coordinates xyz.csv --out x.csv --labels';
  const { status, stdout } = runCli(line.split(' '), { cwd });
  expect([status, /^b +LOAD.mtx$/m.test(stdout), /converged\W+converged/i.test(stdout)]).toEqual([0, true, false]);
  expect(stdout.split('\n').filter(({ length }) => length > 80)).toEqual([]);
  const [names, ...rows] = readFileSync(at('x.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  expect([names, rows.map((row) => row.slice(0, 2).map(Number))]).toEqual([
    ['node', 'direction', 'value'],
    x.map((_, row) => labelOf(row)),
  ]);
  expect(
    distance(
      rows.map((row) => Number(row[2])),
      x,
    ),
  ).toBeLessThan(1e-7);
});
