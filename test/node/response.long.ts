import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runCli } from '../helpers/cli.js';

const cwd = mkdtempSync(join(tmpdir(), 'minres-cg-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const write = (name, ...lines) => writeFileSync(join(cwd, name), `${lines.join('\n')}\n`);
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const response = (flags, K = 'K.txt', M = 'M.txt') => runCli(`response ${K} --mass ${M} ${flags}`.split(' '), { cwd });

write('K.txt', '1 1 8', '2 2 50', '3 3 18');
write('M.txt', '1 1 2', '2 2 2', '3 3 2');
write('job.dof', '7.1', '7.3', '9.3');
/** The frequency at which ω = 1. */
const ONE = 1 / (2 * Math.PI);
const near = (re, im) => ({ re: expect.closeTo(re, 7), im: expect.closeTo(im, 7) });

test('columns are load cases, and each entry then names its case', () => {
  write('cases.csv', 'load1,load2', '6,0', '0,96', '0,0');
  const { status, stdout } = response(
    `--rhs cases.csv --frequencies ${ONE},0 --at 1,2 --json --csv x.csv --plot x.svg`,
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject([
    { hz: ONE, case: 1, at: [near(1, 0), near(0, 0)] },
    { hz: ONE, case: 2, at: [near(0, 0), near(2, 0)] },
    { hz: 0, case: 1, at: [near(0.75, 0), near(0, 0)] },
    { hz: 0, case: 2, at: [near(0, 0), near(1.92, 0)] },
  ]);
  expect(read('x.csv')).toMatch(/^hz,.*,status,case\n.*,1\n.*,1\n.*,2\n/);
  expect(read('x.svg')).toMatch(/case 1, row 1.*case 2, row 2/s);
});

test.each([
  ['parts.csv', ['re,im', '0,0', '48,50', '0,0']],
  ['complex.mtx', ['%%MatrixMarket matrix array complex general', '3 1', '0 0', '48 50', '0 0']],
])('%s is one complex load, here on a stiffness with a loss factor, as a velocity', (name, lines) => {
  write(name, ...lines);
  const [entry, ...others] = JSON.parse(
    response(`--rhs ${name} --frequencies ${ONE} --loss-factor 1 --quantity velocity --json`).stdout,
  );
  expect([Object.keys(entry).sort().join(), others]).toEqual(['at,counts,hz,message,residual,status', []]);
  expect(entry.at).toMatchObject([{ row: 2, ...near(0, 1) }]);
});

test('a shaken base moves the rows of its direction, with modal damping', () => {
  const { stdout } = response(
    `--dofs job.dof --base z --modal-damping 0.1 --frequencies ${3 * ONE} --at 7.1,7.3,9.3 --json`,
  );
  expect(JSON.parse(stdout)[0].at).toMatchObject([near(0, 0), near(-16 / 265, 3 / 265), near(0, 1 / 1.8)]);
});

test('responses at the rounding level are drawn, and the tolerance in the one note passes them', () => {
  // A slender beam by fourth differences.
  const rows = Array.from({ length: 600 }, (_, i) => i + 1);
  const band = rows.flatMap((i) => [6, -4, 1].flatMap((entry, k) => (i > k ? [`${i} ${i - k} ${entry * 1e9}`] : [])));
  write('beam.txt', ...band);
  write('masses.txt', ...rows.map((i) => `${i} ${i} 1`));
  const beam = (more) => response(`--rhs random --rayleigh 0.1,0 --hz 0,0.5,6 ${more}`, 'beam.txt', 'masses.txt');
  const { status, stdout } = beam('--plot beam.svg');
  const notes = [...stdout.replaceAll('\n', ' ').matchAll(/rounding level.*?(--rtol \S+) passes/g)];
  expect([status, notes.length, stdout.includes('stagnated')]).toEqual([1, 1, true]);
  expect(read('beam.svg')).not.toContain('not converged');
  expect(beam(notes[0][1]).status).toBe(0);
});

test.each([
  ['--rhs ones', /--hz.*--frequencies/],
  ['--frequencies 1', /--rhs.*--base/],
  ['--frequencies 1 --base z', /--dofs or --coordinates/],
  ['--frequencies 1 --base y --dofs job.dof', /--base is y, but no row/],
  ['--rhs ones --frequencies 1,-2', /frequency in --frequencies/],
])('%s is refused', (flags, message) => {
  expect(response(flags)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
