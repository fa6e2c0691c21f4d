// A chain along x of four nodes: the first is held, the next two are a shell's, and the last is tied to others.
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runCli } from '../helpers/cli.js';
import { vtuArrays } from '../helpers/vtu.js';

const cwd = mkdtempSync(join(tmpdir(), 'shapes-'));
afterAll(() => rmSync(cwd, { recursive: true }));
mkdirSync(join(cwd, 'mesh'));
const DECK = `*NODE
*INCLUDE, INPUT=mesh/nodes.csv
*ELEMENT, TYPE=T3D2, INPUT="mesh/bars.inp"
*ELEMENT, TYPE=U7
9,10,20
*NSET, NSET=Base, GENERATE
1,10,9
*BOUNDARY
base,1,3
*TRANSFORM, NSET=Base
`;
for (const [name, text] of Object.entries({
  'job.sti': '1 1 1.0\n2 2 2.0\n3 3 4.0\n4 4 8.0\n',
  'job.mas': '1 1 1.0\n2 2 1.0\n3 3 1.0\n4 4 1.0\n',
  'job.dof': '20.3\n20.3\n30.3\n30.3\n',
  'job.inp': DECK,
  'loop.inp': '*NODE\n*INCLUDE, INPUT=loop.inp\n',
  'mesh/nodes.csv': '10,0,0,0\n20,1,0,0\n30,2,0,0\n40,3,0,0\n',
  'mesh/bars.inp': '1,10,20\n2,20,\n30\n3,30,40\n',
  'f.csv': 'node,direction,load\n30,Z,16\n',
})) {
  writeFileSync(join(cwd, name), text);
}
const run = (command, flags) =>
  runCli([command, ...`job.sti --mass job.mas --dofs job.dof ${flags}`.split(' ')], { cwd });

test('a response at a node, and on the mesh', () => {
  const { stdout, stderr } = run('response', '--coordinates job.inp --rhs f.csv --hz 0,0,1 --json --out x.vtu');
  // Each face takes half the load, so they move by 8/4 and 8/8.
  expect(JSON.parse(stdout)[0].at[0]).toMatchObject({ node: 30, direction: 3, re: expect.closeTo(1.5, 7) });
  expect(stderr).toMatch(/TRANSFORM.*"U7" cannot be drawn.*estimated/s);
  expect(vtuArrays(join(cwd, 'x.vtu'))).toMatchObject({
    Points: [0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 0, 0],
    connectivity: [0, 1, 1, 2, 2, 3],
    types: [3, 3, 3],
    node: [10, 20, 30, 40],
    estimated: [0, 0, 0, 1],
    frequency: [0],
    'response 1 at 0 Hz re': [0, 0, 0, 0, 0, 0, 0, 0, 1.5, 0, 0, 1.5].map((value) => expect.closeTo(value, 7)),
  });
});

test('modes carry their frequencies', () => {
  expect(run('modes', '--coordinates job.inp --count 2 --out m.vtu').status).toBe(0);
  const arrays = vtuArrays(join(cwd, 'm.vtu'));
  expect(arrays.frequency).toEqual([1, 2].map((k) => expect.closeTo(Math.sqrt(k) / (2 * Math.PI), 9)));
  expect(Math.abs(arrays['mode 1 at 0.159155 Hz'][5])).toBeCloseTo(0.5, 7);
});

test('the deck beside the labels warns of its local axes, though no flag names it', () =>
  expect(run('response', '--rhs f.csv --hz 0,0,1').stderr).toMatch(/warning: job.inp: .*TRANSFORM/));

test.each([
  ['--out m.vtu', /needs the mesh.*--coordinates/],
  ['--coordinates loop.inp', /includes itself/],
  ['--coordinates job.inp --csv mesh/nodes.csv', /also the input/],
])('%s is refused', (flags, message) => {
  expect(run('modes', `--count 1 ${flags}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readFileSync(join(cwd, 'mesh/nodes.csv'), 'utf8')).toMatch(/^10,0/);
});

test.skipIf(!existsSync('/dev/full'))('a full disk under the standard output is one line', () => {
  const full = openSync('/dev/full', 'w');
  const { status, stderr } = runCli(['info', 'job.sti', '--json'], { cwd, stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([status, stderr]).toEqual([2, 'error: The standard output cannot be written: no space left on device.\n']);
});
