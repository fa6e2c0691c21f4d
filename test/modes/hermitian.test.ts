import { expect, test } from 'vitest';
import { fromTriplets, modes } from '../../src/index.js';
import { identity } from '../../src/sparse/csr.js';
import { length, times } from '../helpers/check.js';
import { hzOf } from '../helpers/pencils.js';
import { list } from '../helpers/spectrum.js';

/** A ring of n points whose neighbours are coupled by coupling·e^(±i·phase). */
function ring(n, diagonal, coupling, phase, sign = -1) {
  const [re, im] = [coupling * Math.cos(phase), coupling * Math.sin(phase)];
  const entries = list(n, (k) => [
    [k, k, diagonal, 0],
    [k, (k + 1) % n, re, im],
    [(k + 1) % n, k, re, sign * im],
  ]).flat();
  const [i, j, values, imag] = list(4, (part) => entries.map((entry) => entry[part]));
  return fromTriplets({ rows: n, cols: n, i, j, values, imag });
}

const cosines = (n, phase) => list(n, (k) => Math.cos((2 * Math.PI * k) / n + phase));
const ascending = (values) => values.sort((a, b) => a - b);
const inner = (x, y) => x.reduce((sum, entry, i) => sum + entry * y[i], 0);

function product(A, { re, im }) {
  const C = { ...A, values: A.imag ?? A.values.map(() => 0) };
  const [Cr, Ci] = [times(C, re), times(C, im)];
  return { re: times(A, re).map((entry, i) => entry - Ci[i]), im: times(A, im).map((entry, i) => entry + Cr[i]) };
}

function expectComplexModes(K, M, { values, vectors, certain, converged }, expected, isCertain = true) {
  expect([values, certain, converged]).toEqual([expected.map((value) => expect.closeTo(value, 9)), isCertain, true]);
  vectors.forEach((x, k) => {
    const [Kx, Mx] = [product(K, x), product(M, x)];
    const residual = ['re', 'im'].flatMap((part) => [...Kx[part]].map((entry, i) => entry - values[k] * Mx[part][i]));
    expect(length(residual)).toBeLessThan(1e-8);
    for (const [j, { re, im }] of vectors.entries()) {
      const along = [inner(re, Mx.re) + inner(im, Mx.im) - +(j === k), inner(re, Mx.im) - inner(im, Mx.re)];
      expect(length(along)).toBeLessThan(1e-9);
    }
  });
}

test.each([
  ['simple values', 0.3, 7],
  ['a zero and double values, one of them cut in two', Math.PI / 10, 6],
  ['all values', 0.3, 40],
])('a Hermitian K and M have %s', async (_, phase, count) => {
  const [K, M] = [ring(40, 2, -1, phase), ring(40, 4, 1, phase)];
  const known = ascending(cosines(40, phase).map((c) => (1 - c) / (2 + c)));
  expectComplexModes(K, M, await modes(K, M, { count }), known.slice(0, count));
});

test('a band counts each mode once', async () => {
  const [K, M] = [ring(60, 2, -1, 0.2), identity(60)];
  const known = ascending(cosines(60, 0.2).map((c) => 2 - 2 * c)).filter((value) => value > 0.5 && value < 1.5);
  const hz = [hzOf(0.5), hzOf(1.5)];
  expectComplexModes(K, M, await modes(K, M, { hz, maxCount: known.length }), known);
  await expect(modes(K, M, { hz, maxCount: 3 })).rejects.toThrow(`There are ${known.length} modes`);
});

test('one value that fills the space has as many complex shapes as are asked for', async () => {
  const M = ring(30, 4, 1, 0.4);
  expectComplexModes(M, M, await modes(M, M, { count: 9 }), Array(9).fill(1));
});

test('multigrid serves where no factor fits', async () => {
  const [K, M] = [ring(150, 2.001, -1, 0.01), identity(150)];
  const known = ascending(cosines(150, 0.01).map((c) => 2.001 - 2 * c));
  expectComplexModes(K, M, await modes(K, M, { count: 3, memoryBudget: 1 }), known.slice(0, 3), false);
});

test('a complex symmetric K is refused', async () => {
  await expect(modes(ring(5, 2, -1, 0.3, 1), identity(5), { count: 1 })).rejects.toMatchObject({
    code: 'not-symmetric',
    message: expect.stringContaining('Hermitian'),
  });
});
