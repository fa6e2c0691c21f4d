import { expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { orderMatrix } from '../../src/ordering/ordering.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { Pacer } from '../../src/support/pacer.js';
import { isPermutation, randomOrder, randomSparse } from '../helpers/factor.js';

const pacer = new Pacer();

/** The places, in the order, of the two ends of each off-diagonal entry. */
function edges(A, order) {
  const position = new Map(Array.from(order, (i, k) => [i, k]));
  const columns = (i) => [...A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1])].filter((j) => j !== i);
  return [...order].flatMap((i) => columns(i).map((j) => [position.get(i), position.get(j)]));
}

test.each(['natural', 'rcm', 'amd', 'nd', 'multicolor'])('%s orders every row once', async (name) => {
  for (let seed = 0; seed < 60; seed++) {
    const [n, symmetric] = [seed % 30, seed < 30];
    const { A } = randomSparse(seed, n, { symmetric, density: (seed % 4) / n });
    expect(isPermutation(await orderMatrix(A, name, symmetric, pacer), n)).toBe(true);
  }
});

test.each([true, false])('rcm straightens two shuffled paths (symmetric: %s)', async (symmetric) => {
  const nodes = [...randomOrder(1, 100)];
  const links = nodes
    .slice(1)
    .map((node, k) => [node, nodes[k]].sort((a, b) => a - b))
    .toSpliced(40, 1);
  const [i, j] = [0, 1].map((end) => links.map((link) => link[end]));
  const A = fromTriplets({ rows: 100, cols: 100, i, j, values: i.map(() => 1), symmetric });
  const widths = edges(A, await orderMatrix(A, 'rcm', symmetric, pacer)).map(([k, l]) => Math.abs(k - l));
  expect(Math.max(...widths)).toBe(1);
});

test('multicolor makes a grid red and black', async () => {
  const A = helmholtz(6);
  const order = await orderMatrix(A, 'multicolor', true, pacer);
  expect(edges(A, order).every(([k, l]) => k < 108 !== l < 108)).toBe(true);
});
