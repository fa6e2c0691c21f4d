import { expect, test } from 'vitest';
import { assembler, fromTriplets } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';
import { rowsOf } from '../helpers/formats.js';

test.each([false, true])(
  'lists with duplicates give their sums, at first and refilled (symmetric: %s)',
  (symmetric) => {
    for (let seed = 0; seed < 20; seed++) {
      const random = randomSource(seed);
      const below = (count) => Math.floor(random() * count);
      // Rows both shorter and longer than those sorted by insertion.
      const rows = 1 + below(90);
      const cols = symmetric ? rows : 1 + below(120);
      const places = Array.from({ length: below(6000) }, () => [below(rows), below(cols)]);
      if (symmetric) for (const place of places) place.sort((p, q) => (seed % 2 ? p - q : q - p));
      const pattern = { rows, cols, symmetric, i: places.map(([i]) => i), j: places.map(([, j]) => j) };
      const refill = assembler(pattern);
      const lists = [0, 1].map(() => places.map(() => random() - 0.5));
      for (const [k, A] of lists.map(refill).entries()) {
        const sums = Array.from({ length: rows }, () => Array(cols).fill(0));
        for (const [p, [i, j]] of places.entries()) {
          sums[i][j] += lists[k][p];
          if (symmetric && i !== j) sums[j][i] += lists[k][p];
        }
        expect(rowsOf(A).join(';')).toBe(sums.join(';'));
        expect(A.values.join()).toBe(sums.flat().filter(Boolean).join());
        expect(JSON.stringify(fromTriplets({ ...pattern, values: lists[k] }))).toBe(JSON.stringify(A));
      }
    }
  },
);

test('a bad pattern and bad values are named', () => {
  const pattern = { rows: 2, cols: 2, i: [0, 1], j: [1, 1] };
  expect(() => assembler({ ...pattern, j: [1, 2] })).toThrow(/j\[1\] is 2/);
  expect(() => assembler({ rows: 2, cols: 2 })).toThrow(/i must be an array/);
  expect(() => assembler(pattern)([1])).toThrow(/2, 2 and 1/);
  expect(() => assembler(pattern)([1, Number.NaN])).toThrow(/values\[1\], at \(1, 1\), is NaN/);
  expect(() => assembler(pattern)(undefined)).toThrow(/values must be an array/);
});
