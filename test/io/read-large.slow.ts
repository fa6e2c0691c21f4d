import { constants } from 'node:buffer';
import { expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read.js';

test('a Matrix Market file larger than the longest string loads from a stream', async () => {
  const [rows, cols] = [1_000_000, 17];
  const entryAt = (i, j) => (j + 1) / 3 + (i % 4);
  let length = 0;
  function* file() {
    yield `%%MatrixMarket matrix coordinate real general\n${rows} ${cols} ${rows * cols}\n`;
    for (let j = 0; j < cols; j++) {
      const ends = [0, 1, 2, 3].map((i) => ` ${j + 1} ${entryAt(i, j).toExponential(17)}\n`);
      const text = Array.from({ length: rows }, (_, i) => i + 1 + ends[i % 4]).join('');
      length += text.length;
      yield text;
    }
  }
  const A = await readMatrix(file());
  expect(length).toBeGreaterThan(constants.MAX_STRING_LENGTH);
  expect([A.rows, A.cols, A.values.length]).toEqual([rows, cols, rows * cols]);
  expect(A.rowPtr.every((start, i) => start === i * cols)).toBe(true);
  expect(
    A.values.every((value, p) => A.colIdx[p] === p % cols && value === entryAt(Math.floor(p / cols), p % cols)),
  ).toBe(true);
});
