import { expect, test } from 'vitest';
import { assigning } from '../../src/sparse/assignment.js';
import { diagonal, find } from '../../src/sparse/csr.js';
import { atOnce } from '../../src/support/pacer.js';
import { randomSource } from '../../src/support/random.js';
import { assemble } from '../helpers/problems.js';

const GRAIN = 4;

/** A symmetric matrix with a hidden perfect matching, other entries nearby, and magnitudes over so many powers of ten. */
function hidden(seed, n, powers) {
  const random = randomSource(seed);
  const entry = () => 10 ** (-powers * random()) / 4;
  return assemble(2 * n, (put) => {
    for (let i = 0; i < n; i++) {
      for (const j of new Set([i, ...[0, 0].map(() => Math.min(n - 1, i + Math.floor(30 * random())))]))
        put(n + i, j, 2 * entry());
    }
  });
}

// By duality, scales under which no entry exceeds 1 and each matched one is near 1 prove that the product is the largest.
test.each([0.2, 3, 12])('the prices prove the matching best, with entries over %d powers of ten', (powers) => {
  for (let seed = 0; seed < 20; seed++) {
    const A = hidden(seed, 20 + 10 * seed, powers);
    const [row, column] = [0, 0].map(() => new Float64Array(A.rows).fill(1));
    const { columnOf, changes } = atOnce(assigning(A, diagonal(A), { row, column }, GRAIN));
    const scaled = (i, p) => A.values[p] * changes.row[i] * changes.column[A.colIdx[p]];
    let [largest, leastMatched] = [0, 1];
    for (let i = 0; i < A.rows; i++) {
      for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) largest = Math.max(largest, scaled(i, p));
      leastMatched = Math.min(leastMatched, scaled(i, find(A, i, columnOf[i])));
    }
    expect(new Set(columnOf).size).toBe(A.rows);
    expect(largest).toBeLessThanOrEqual(1);
    expect(leastMatched).toBeGreaterThan(0.8 / GRAIN);
  }
});
