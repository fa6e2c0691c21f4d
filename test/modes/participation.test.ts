import { expect, test } from 'vitest';
import { modes } from '../../src/index.js';
import { diagonalOf } from '../helpers/pencils.js';

const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 10)));

// A mass of 4 at (1, 2, 3) on three springs, with an inertia of 9 about z and one row that no rigid motion moves.
const [K, M] = [diagonalOf([4, 8, 12, 36, 5]), diagonalOf([4, 4, 4, 9, 1])];
const [x, y, z] = [1, 2, 3].map((at) => Array(5).fill(at));
const coordinates = { x, y, z, direction: [1, 2, 3, 6, 1], internal: [0, 0, 0, 0, 1] };

test('the modal report is along the axes and about them, through the origin', async () => {
  const factors = [
    [2, 0, 0, 0, 6, -4],
    [0, 2, 0, -6, 0, 2],
    [0, 0, 2, 4, -2, 0],
    [0, 0, 0, 0, 0, 3],
    [0, 0, 0, 0, 0, 0],
  ];
  const result = await modes(K, M, { count: 5, coordinates, participation: true });
  expect(result.participation).toEqual(near(factors));
  expect(result.effectiveMass).toEqual(near(factors.map((row) => row.map((factor) => factor ** 2))));
  expect(result.cumulativeMass[1]).toEqual(near([[4, 4, 0, 36, 36, 20]])[0]);
  expect([result.totalMass, result.cumulativeMass[4]]).toEqual(near(Array(2).fill([4, 4, 4, 52, 40, 29])));
});

test('it comes only when asked for, and needs coordinates', async () => {
  expect(await modes(K, M, { count: 1, coordinates })).not.toHaveProperty('participation');
  await expect(modes(K, M, { count: 1, participation: true })).rejects.toThrow(/needs coordinates/);
});
