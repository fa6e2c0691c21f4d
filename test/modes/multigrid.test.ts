import { describe, expect, test } from 'vitest';
import { modes } from '../../src/index.js';
import { identity } from '../../src/sparse/csr.js';
import { diagonalOf, expectModes, fixedGridValues, freeGrid, freeGridValues, hzOf } from '../helpers/pencils.js';
import { list } from '../helpers/spectrum.js';

const NO_FACTOR = { memoryBudget: 1 };
const UNCERTAIN = { certain: false };

describe('modes with no room for a factor', () => {
  const [K, M, known] = [freeGrid(14, 3), identity(14 ** 3), freeGridValues(14, 3)];

  test('gives the lowest of a free cube, and says why the count is not certain', async () => {
    const result = await modes(K, M, { count: 14, ...NO_FACTOR });
    expectModes(K, M, result, known.slice(0, 14), UNCERTAIN);
    expect(result.message).toMatch(/not certain.*memoryBudget/);
  });

  test('gives a band, with the modes on its ends', async () => {
    const result = await modes(K, M, { hz: [hzOf(known[4]), hzOf(known[8])], ...NO_FACTOR });
    expectModes(K, M, result, known.slice(4, 11), UNCERTAIN);
  });

  test('takes a penalty of 1e30', async () => {
    const [fixed, mass] = [freeGrid(50, 2, (edge) => (edge ? 1e30 : 0)), identity(2500)];
    const result = await modes(fixed, mass, { count: 6, ...NO_FACTOR });
    expectModes(fixed, mass, result, fixedGridValues(50, 2).slice(0, 6), UNCERTAIN);
  });

  test('takes a chain that has mass at only five points', async () => {
    const [chain, mass] = [freeGrid(599, 1, (end) => (end ? 1 : 0)), diagonalOf(list(599, (i) => +(i % 100 === 99)))];
    const expected = fixedGridValues(7, 1).map((value) => value / 100);
    expectModes(chain, mass, await modes(chain, mass, { count: 8, ...NO_FACTOR }), expected, UNCERTAIN);
  });

  test.each([{ count: 3 }, { hz: [0, hzOf(2e-4)] }, { hz: [0, hzOf(5e-3)] }])(
    'finds an uncoupled oscillator: %j',
    async (options) => {
      const grid = freeGrid(70, 2, (edge) => (edge ? 1e30 : 0));
      const rowPtr = Int32Array.of(...grid.rowPtr, grid.values.length + 1);
      const entries = { colIdx: Int32Array.of(...grid.colIdx, 4900), values: Float64Array.of(...grid.values, 1e-4) };
      const [both, mass] = [{ rows: 4901, cols: 4901, rowPtr, ...entries }, identity(4901)];
      const all = [1e-4, ...fixedGridValues(70, 2)];
      const expected = options.hz ? all.filter((value) => hzOf(value) < options.hz[1]) : all.slice(0, options.count);
      expectModes(both, mass, await modes(both, mass, { ...options, ...NO_FACTOR }), expected, UNCERTAIN);
    },
  );

  test('stops at maxCount', async () => {
    await expect(modes(K, M, { hz: [0, 0.2], maxCount: 10, ...NO_FACTOR })).rejects.toMatchObject({
      code: 'too-large',
      message: expect.stringContaining('at least'),
    });
  });
});
