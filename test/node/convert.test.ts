import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, inject, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { checkOutput, readMatrixFile, replaceFile } from '../../src/node/files.js';
import { runCli } from '../helpers/cli.js';
import { array, coordinate, mat, rowsOf, tar } from '../helpers/formats.js';
import { A, read } from '../helpers/reading.js';

let cwd = '';
const at = (name) => join(cwd, name);
const text = (name) => fs.readFileSync(at(name), 'utf8');
const convert = (line) => runCli(['convert', ...line.split(' ')], { cwd });

beforeEach(() => {
  cwd = fs.mkdtempSync(join(tmpdir(), 'minres-cg-'));
  fs.writeFileSync(at('A.mtx'), coordinate(A));
  fs.writeFileSync(at('old.mtx'), 'old');
});
afterEach(() => fs.rmSync(cwd, { recursive: true }));

function expectUntouched() {
  expect([text('A.mtx'), text('old.mtx')]).toEqual([coordinate(A), 'old']);
  expect(fs.readdirSync(cwd).filter((name) => name.startsWith('.'))).toEqual([]);
}

test('a variable goes through every format unchanged, whatever its file is called', async () => {
  fs.writeFileSync(
    at('misnamed.csv'),
    mat({
      K: { sparse: A },
      M: [
        [1, 0],
        [0, 1],
      ],
    }),
  );
  for (const line of ['misnamed.csv K.csv --variable K', 'K.csv K.NPY', 'K.NPY old.mtx']) {
    expect(convert(line)).toMatchObject({ status: 0, stdout: expect.stringContaining('4×4') });
  }
  expect(await read(text('old.mtx'))).toEqual(A);
});

test('a gallery matrix is written', async () => {
  expect(convert('gallery:helmholtz:3 H.mtx').status).toBe(0);
  expect(await readMatrixFile(at('H.mtx'))).toEqual(helmholtz(3));
});

test('--vectors takes the right-hand side, and a table that looks like entries keeps its meaning', async () => {
  const B = [
    [1, 1, 5],
    [2, 2, 6],
    [3, 1, 7],
    [4, 4, 8],
  ];
  fs.writeFileSync(at('K.tar.gz'), gzipSync(await tar({ 'K/K.mtx': coordinate(A), 'K/K_b.mtx': array(B) })));
  expect(convert('K.tar.gz b.csv --vectors').status).toBe(0);
  expect(text('b.csv')).toBe('1,1,5\n2,2,6\n3,1,7\n4,4,8\n');
  expect(convert('K.tar.gz B.csv --variable b').status).toBe(0);
  expect(rowsOf(await readMatrixFile(at('B.csv')))).toEqual(B);
});

test.each([
  ['A.mtx ./A.mtx', /also the input/],
  ['old.mtx A.mtx', /old.mtx: The file has no rows of numbers/],
  ['missing.mtx old.mtx', /missing.mtx: cannot be read: no such file/],
  ['A.mtx A.xlsx', /must end in .mtx, .npy or .csv/],
])('convert %s is refused, and changes nothing', (line, message) => {
  expect(convert(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expectUntouched();
});

test('an input is recognised under any of its names', () => {
  fs.symlinkSync('A.mtx', at('soft.mtx'));
  fs.linkSync(at('A.mtx'), at('hard.mtx'));
  fs.symlinkSync(cwd, at('here'));
  for (const name of ['soft.mtx', 'hard.mtx', 'here/A.mtx', 'here/soft.mtx']) {
    expect(() => checkOutput(at(name), [at('old.mtx'), at('A.mtx')])).toThrow(/also the input/);
    expect(() => checkOutput(at('A.mtx'), [at(name)])).toThrow(/also the input/);
  }
  expect(() => checkOutput(at('here/new.mtx'), [at('new.mtx')])).toThrow(/also the input/);
  expect(() => checkOutput(at('old.mtx'), [at('A.mtx'), at('missing.mtx')])).not.toThrow();
});

test('an output that cannot be written is refused at once', () => {
  fs.symlinkSync('loop.mtx', at('loop.mtx'));
  expect(() => checkOutput(cwd, [])).toThrow(/this is a folder/);
  expect(() => checkOutput(at('nowhere/x.mtx'), [])).toThrow(/does not exist/);
  expect(() => checkOutput(at('loop.mtx'), [])).toThrow(/symbolic links/);
});

test('the old file stays until the new one is whole, and after a failure', async () => {
  function* failing() {
    yield 'the first half';
    expect(text('old.mtx')).toBe('old');
    throw new Error('no second half');
  }
  await expect(replaceFile(at('old.mtx'), failing())).rejects.toThrow('no second half');
  expectUntouched();
});

test('a link stays a link, and the file keeps its mode', async () => {
  fs.chmodSync(at('old.mtx'), 0o640);
  fs.symlinkSync('old.mtx', at('link.mtx'));
  await replaceFile(at('link.mtx'), 'new');
  expect([text('old.mtx'), fs.readlinkSync(at('link.mtx'))]).toEqual(['new', 'old.mtx']);
  expect(fs.statSync(at('old.mtx')).mode & 0o777).toBe(0o640);
});

test('an interrupt in the middle of writing leaves the old file and nothing else', async () => {
  const watcher = fs.watch(cwd);
  const child = spawn(process.execPath, [inject('cli'), 'convert', 'gallery:helmholtz:100', 'old.mtx'], { cwd });
  const exit = once(child, 'exit');
  await Promise.race([once(watcher, 'change'), exit]);
  watcher.close();
  child.kill('SIGINT');
  expect(await exit).toEqual([null, 'SIGINT']);
  expectUntouched();
});
