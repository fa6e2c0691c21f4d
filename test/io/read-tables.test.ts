import { expect, test } from 'vitest';
import { npy } from '../helpers/formats.js';
import { read, refused, vectors } from '../helpers/reading.js';

test.each([',', '\t'])('rows may start with a text of several words, before %j', async (mark) =>
  expect(await vectors(`name${mark}load\npoint a${mark}1.5\nthe point b${mark}2.5\n`)).toEqual([[1.5, 2.5]]),
);

test('the numbers that pandas gives to columns are no row', async () => {
  expect(await read('0,1,2\n4.0,1.0,0.0\n1.0,3.0,2.0\n0.0,2.0,5.0\n')).toEqual([
    [4, 1, 0],
    [1, 3, 2],
    [0, 2, 5],
  ]);
  await refused(read('0,1,2\n4,1,0\n1,3,2\n0,2,5\n'), /may number the columns.*"row,column,value".*floats/);
  expect(await read('0,1,2\n0,0,3\n1,0,2\n1,1,5\n2,2,1\n')).toEqual([
    [3, 2, 0],
    [2, 5, 0],
    [0, 0, 1],
  ]);
});

test('a .npy file that could not be held is refused from its header', async () => {
  let chunks = 0;
  function* endless() {
    yield npy([], [20_000, 20_000]);
    for (; ; chunks++) yield new Uint8Array(2 ** 16);
  }
  await refused(read(endless()), /20000×20000.*save_npz/, 'too-large');
  expect(chunks).toBeLessThan(3);
});
