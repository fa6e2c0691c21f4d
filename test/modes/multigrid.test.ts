import { describe, expect, test } from 'vitest';
import { modes } from '../../src/index.js';
import { identity } from '../../src/sparse/csr.js';
import { diagonalOf, expectModes, fixedGridValues, freeGrid, freeGridValues, hzOf } from '../helpers/pencils.js';
import { list } from '../helpers/spectrum.js';

const NO_FACTOR = { memoryBudget: 1 };
const UNPROVED = { certain: false };

describe('modes with no room for a factor', () => {
  const [K, M, known] = [freeGrid(14, 3), identity(14 ** 3), freeGridValues(14, 3)];

  test('gives the lowest of a free cube, and says why the count is not proved', async () => {
    const result = await modes(K, M, { count: 14, ...NO_FACTOR });
    expectModes(K, M, result, known.slice(0, 14), UNPROVED);
    expect(result.message).toMatch(/not proved.*memoryBudget/);
  });

  test('gives a band, with the modes on its ends', async () => {
    const result = await modes(K, M, { hz: [hzOf(known[4]), hzOf(known[8])], ...NO_FACTOR });
    expectModes(K, M, result, known.slice(4, 11), UNPROVED);
  });

  test('takes a penalty of 1e30', async () => {
    const [fixed, mass] = [freeGrid(50, 2, (edge) => (edge ? 1e30 : 0)), identity(2500)];
    const result = await modes(fixed, mass, { count: 6, ...NO_FACTOR });
    expectModes(fixed, mass, result, fixedGridValues(50, 2).slice(0, 6), UNPROVED);
  });

  test('takes a chain that has mass at only five points', async () => {
    const [chain, mass] = [freeGrid(599, 1, (end) => (end ? 1 : 0)), diagonalOf(list(599, (i) => +(i % 100 === 99)))];
    const expected = fixedGridValues(7, 1).map((value) => value / 100);
    expectModes(chain, mass, await modes(chain, mass, { count: 8, ...NO_FACTOR }), expected, UNPROVED);
  });

  test('stops at maxCount', async () => {
    await expect(modes(K, M, { hz: [0, 0.2], maxCount: 10, ...NO_FACTOR })).rejects.toMatchObject({
      code: 'too-large',
      message: expect.stringContaining('at least'),
    });
  });
});
