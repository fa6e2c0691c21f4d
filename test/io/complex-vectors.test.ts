import { expect, test } from 'vitest';
import { readComplexVectors, readVectors, writeVectors } from '../../src/index.js';
import { writeLabelled } from '../../src/io/write.js';
import { randomVector } from '../../src/support/random.js';

const joined = (chunks) => Buffer.concat([...chunks]);
const plain = (vectors) => vectors.map(({ re, im }) => [[...re], [...im]]);
const vector = (n, seed) => ({ re: randomVector(n, seed, -1, 1), im: randomVector(n, seed + 9, -1, 1) });

test.each(['mtx', 'npy', 'csv'])('complex vectors come back from %s as they were', async (format) => {
  const counting = { re: Float64Array.of(1, 2, 3), im: Float64Array.of(0, 1, 2) };
  for (const vectors of [[vector(5, 1)], [vector(4, 1), vector(4, 2)], [vector(1, 1)], [counting]]) {
    expect(await readComplexVectors(joined(writeVectors(vectors, format)))).toEqual(vectors);
  }
  const mixed = await readComplexVectors(joined(writeVectors([[1.5, 2], vector(2, 1)], format)));
  expect(mixed).toEqual([{ re: Float64Array.of(1.5, 2), im: new Float64Array(2) }, vector(2, 1)]);
});

test('labelled parts are placed by node and direction', async () => {
  const file = joined(writeLabelled([{ re: [1, 2], im: [3, 4] }], { node: [7, 5], direction: [1, 2] }));
  const labels = { node: Int32Array.of(5, 6, 7), direction: Uint8Array.of(2, 1, 1) };
  expect(plain(await readComplexVectors(file, { labels }))).toEqual([
    [
      [2, 0, 1],
      [4, 0, 3],
    ],
  ]);
});

test.each([
  [
    '%%MatrixMarket matrix coordinate complex general\n2 1 1\n2 1 3 4\n',
    [
      [
        [0, 3],
        [0, 4],
      ],
    ],
  ],
  [
    'Imag,Real\n1.5,2\n3,4\n',
    [
      [
        [2, 4],
        [1.5, 3],
      ],
    ],
  ],
  [
    're im\n1.5 2\n3 4\n',
    [
      [
        [1.5, 3],
        [2, 4],
      ],
    ],
  ],
  [
    'index,b_re,b_im,load\n2,1.5,2,7\n1,3,4,8\n',
    [
      [
        [3, 1.5],
        [4, 2],
      ],
      [
        [8, 7],
        [0, 0],
      ],
    ],
  ],
  [
    '1.5 2\n3 4\n',
    [
      [
        [1.5, 3],
        [0, 0],
      ],
      [
        [2, 4],
        [0, 0],
      ],
    ],
  ],
])('%j is read', async (text, expected) => {
  expect(plain(await readComplexVectors(text))).toEqual(expected);
});

test('real vectors stay what they were, and a stray part is refused', async () => {
  expect(await readVectors('re,im\n1.5,2\n3,4\n')).toEqual([Float64Array.of(1.5, 3), Float64Array.of(2, 4)]);
  await expect(readVectors(joined(writeVectors([vector(2, 1)], 'mtx')))).rejects.toThrow(/readComplexVectors/);
  await expect(readComplexVectors('re1,im2\n1.5,2\n3,4\n')).rejects.toThrow(/"im2" holds imaginary parts/);
  expect(() => writeVectors([{ re: [1], im: [1, 2] }], 'csv')).toThrow(/columns\[0\].im has length 2/);
});
