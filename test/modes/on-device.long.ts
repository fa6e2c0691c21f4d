import { afterAll, expect, test } from 'vitest';
import { fromTriplets, modes } from '../../src/index.js';
import { identity } from '../../src/sparse/csr.js';
import { countingDevice } from '../helpers/gpu.js';
import { freeGrid, grid, scaled } from '../helpers/problems.js';

const { device, counts } = await countingDevice();
afterAll(() => device.destroy());

const options = { device, backend: 'webgpu' };
const closeTo = (values) => values.map((value) => expect.closeTo(value, 9));
const lowestSums = (first, second, count) =>
  first
    .flatMap((a) => second.map((b) => a + b))
    .sort((a, b) => a - b)
    .slice(0, count);
/** The eigenvalues of a chain of m nodes, with its ends held or free. */
const held = (m) => Array.from({ length: m }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (m + 1)));
const free = (m) => Array.from({ length: m }, (_, k) => 2 - 2 * Math.cos((k * Math.PI) / m));

test.each([
  ['a held body', grid(9, 0), lowestSums(held(9), held(9), 4)],
  ['a free body', scaled(freeGrid([9, 7]).A, 1.1), lowestSums(free(9), free(7), 4).map((value) => 1.1 * value)],
])("the modes of %s are certain by the device's factors alone", async (_, K, values) => {
  const found = await modes(K, identity(K.rows), { ...options, count: 4 });
  expect(found).toMatchObject({ values: closeTo(values), certain: true, factor: { backend: 'webgpu' } });
  expect(found.message).not.toMatch(/host/);
  expect(counts.alive).toBe(0);
});

test("a count too near an eigenvalue for f32 is the host's", async () => {
  const values = lowestSums(held(9), held(9), 4);
  const top = Math.sqrt(values[3] * (1 - 0.99e-7)) / (2 * Math.PI);
  const found = await modes(grid(9, 0), identity(81), { ...options, hz: [0, top] });
  expect(found).toMatchObject({ values: closeTo(values.slice(0, 3)), certain: true, factor: { backend: 'webgpu' } });
  expect(found.message).toMatch(/The host's factor took over at 1 of \d+ shifts/);
});

test("a constraint's multiplier needs the host's pivoting", async () => {
  const matrix = (i, j, values) => fromTriplets({ rows: 3, cols: 3, i, j, values, symmetric: true });
  const [K, M] = [matrix([0, 1, 2, 2], [0, 1, 0, 1], [2, 4, 1, -1]), matrix([0, 1], [0, 1], [1, 1])];
  const found = await modes(K, M, { ...options, count: 1 });
  expect(found).toMatchObject({ values: closeTo([3]), certain: true, factor: { backend: 'cpu' } });
  expect(found.message).toMatch(/needs pivoting/);
});
