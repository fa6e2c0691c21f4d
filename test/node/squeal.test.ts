import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runCli } from '../helpers/cli.js';
import { vtuArrays } from '../helpers/vtu.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const diagonal = (...values) =>
  `%%MatrixMarket matrix coordinate real general\n${values.length} ${values.length} ${values.length}\n` +
  values.map((value, i) => `${i + 1} ${i + 1} ${value}\n`).join('');
mkdirSync(join(cwd, 'disc'));
// λ² + dλ + k = 0 has the roots 1 ± 2i and −1 ± 3i.
const MATRICES = {
  M: diagonal(1, 1),
  K: diagonal(5, 10),
  D: diagonal(-2, 2),
  big: diagonal(1, 1, 1),
  bad: diagonal(1, -1),
};
for (const [name, text] of Object.entries(MATRICES)) writeFileSync(join(cwd, 'disc', `${name}.mtx`), text);

const MODEL = '{ "M": "M.mtx", "KE": "K.mtx", "DM": "D.mtx" }';
function squeal(model, flags = '') {
  writeFileSync(join(cwd, 'disc', 'model.json'), model);
  const speeds = flags.includes('--omega') ? '' : '--omega 1,2pi';
  return runCli(`squeal disc/model.json ${speeds} --region -2,2,0,4 ${flags}`.split(' ').filter(Boolean), { cwd });
}

test('the table marks the unstable eigenvalue, and the CSV and the plot hold every speed', () => {
  const { status, stdout } = squeal(MODEL, '--csv out.csv --plot out.svg');
  expect(status).toBe(0);
  expect(stdout.match(/1\.0000000 +2\.0000000 +0\.31830989 .* UNSTABLE/g)).toHaveLength(2);
  expect(stdout.match(/UNSTABLE/g)).toHaveLength(2);
  const rows = readFileSync(join(cwd, 'out.csv'), 'utf8').trim().split('\n').slice(1);
  const rounded = rows.map((row) =>
    row
      .split(',', 3)
      .map((cell) => Math.round(Number(cell)))
      .join(),
  );
  expect(rounded).toEqual(['1,1,2', '1,-1,3', '6,1,2', '6,-1,3']);
  expect(readFileSync(join(cwd, 'out.svg'), 'utf8')).toMatch(/<svg.*disc\/model\.json/s);
});

test('the unstable shapes of a sweep go on the mesh, and its table names the parameter', () => {
  writeFileSync(join(cwd, 'disc', 'job.dof'), '7.3\n8.3\n');
  writeFileSync(join(cwd, 'job.inp'), '*NODE\n7,0,0,0\n8,1,0,0\n*ELEMENT,TYPE=T3D2\n1,7,8\n');
  const model = MODEL.replace('"D.mtx"', '[{ "file": "D.mtx", "scale": "c" }], "dofs": "job.dof"');
  expect(squeal(model, '--omega 0 --sweep c=-1,1,3 --coordinates job.inp --out x.vtu --csv x.csv').status).toBe(0);
  expect(readFileSync(join(cwd, 'x.csv'), 'utf8')).toMatch(/^omega,.*,mode,c\n0,.*,1,-1\n/);
  expect(vtuArrays(join(cwd, 'x.vtu'))).toMatchObject({
    c: [-1, 1],
    mode: [2, 1],
    'point 3 (Ω = 0, c = 1) mode 1 at 0.31831 Hz re': [0, 0, 1, 0, 0, 0].map((value) => expect.closeTo(value, 8)),
  });
});

test.each([
  ['as it is', MODEL],
  ['with a byte order mark and CRLF', `\ufeff${MODEL.replaceAll(', ', ',\r\n')}\r\n`],
  ['in UTF-16', Buffer.from(`\ufeff${MODEL}`, 'utf16le')],
  ["with Windows' paths", MODEL.replace('M.mtx', '..\\\\disc\\\\M.mtx')],
])('a model file %s gives the same JSON', (_, model) => {
  const [{ omega, eigenvalues }] = JSON.parse(squeal(model, '--json').stdout);
  expect(omega).toBe(1);
  expect(eigenvalues).toMatchObject([
    { re: expect.closeTo(1, 8), im: expect.closeTo(2, 8), residual: expect.closeTo(0, 10) },
    { re: expect.closeTo(-1, 8), im: expect.closeTo(3, 8) },
  ]);
});

test.each([
  [MODEL.replace('D.mtx', 'big.mtx'), '', /DM is 3×3, but M is 2×2/],
  [MODEL.replace('M.mtx', 'bad.mtx'), '', /M must be positive definite/],
  [MODEL.replace('DM', 'D'), '', /unknown key "D"/],
  [MODEL.replace('DM', 'KE'), '', /"KE" is given twice/],
  [MODEL.replace('D.mtx', 'gone.mtx'), '', /DM in disc.model\.json.*gone\.mtx/],
  [MODEL.replace(' }', ', }'), '', /not valid JSON/],
  ['', '', /empty/],
  [MODEL, '--omega 3,-1', /positive.*-1/],
  [MODEL.replace('"D.mtx"', '[{ "file": "D.mtx", "scale": "c" }]'), '', /c has no value.*--sweep c=/],
  [MODEL.replace('"D.mtx"', '[{ "file": "D.mtx", "scale": "2*c" }]'), '', /scale of DM must be a number or a/],
  [MODEL, '--sweep mu=0,1,3', /no parameter "mu"/],
  [MODEL, '--sweep mu=0,1', /NAME=LOW,HIGH,COUNT/],
  [MODEL, '--out x.vtu', /needs the mesh/],
  [MODEL, '--csv disc/K.mtx', /K\.mtx.*input/],
])('%s %s is refused with its cause', (model, flags, message) => {
  const { status, stdout, stderr } = squeal(model, flags);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});
