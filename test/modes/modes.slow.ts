import { describe, expect, test } from 'vitest';
import { buckling, modes, solve } from '../../src/index.js';
import { readMatrixFile } from '../../src/node/files.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { dataPath, hasData } from '../helpers/data.js';
import { bendingBeam, diagonalOf, expectModes, freeGrid, freeGridValues } from '../helpers/pencils.js';
import { beam } from '../helpers/solid.js';
import { list } from '../helpers/spectrum.js';
import '../helpers/gpu.js';

const NO_FACTOR = { memoryBudget: 1 };

const pencil = (name) =>
  Promise.all([name, `${name}_M`].map((stem) => readMatrixFile(dataPath('corpus', `${stem}.mtx.gz`))));

test.skipIf(!hasData)('the free cube16 has six rigid modes', async () => {
  const [K, M] = await pencil('cube16');
  const { values, certain, converged } = await modes(K, M, { count: 8 });
  expect([certain, converged, values.filter((value) => Math.abs(value) < 1e-9).length]).toEqual([true, true, 6]);
  expect(values[6]).toBeGreaterThan(1);
});

test.skipIf(!hasData)("bcsstk25's lowest 20 modes end inside a cluster whose values differ by 1e-8", async () => {
  const [K, M] = await pencil('bcsstk25');
  const { values, certain, converged } = await modes(K, M, { count: 20 });
  expect([certain, converged, values.length]).toEqual([true, true, 20]);
  // The first and the sixteenth of the cluster, from ARPACK with a shift just below it.
  expect(values[4] / 9.858008246928568e-4).toBeCloseTo(1, 10);
  expect(values[19] / 9.858031190716258e-4).toBeCloseTo(1, 10);
});

test('multigrid gives a free solid its six rigid modes, and the others as a factor does', async () => {
  const { A, coordinates } = beam([24, 4, 5], { fixed: () => false });
  const mass = identity(A.rows);
  const { values } = await modes(A, mass, { count: 10 });
  const result = await modes(A, mass, { count: 10, coordinates, ...NO_FACTOR });
  expectModes(A, mass, result, [...list(6, () => 0), ...values.slice(6)], { certain: false });
});

test.each([
  ['multigrid', NO_FACTOR, false],
  ['a factor', {}, true],
])('modes runs on WebGPU with %s', async (_, options, certain) => {
  const [K, M] = [freeGrid(24, 2), diagonalOf(list(576, () => 1e-9))];
  const result = await modes(K, M, { count: 3, backend: 'webgpu', ...options });
  const expected = freeGridValues(24, 2).map((value) => 1e9 * value);
  expect(result.backend).toBe('webgpu');
  expectModes(K, M, result, expected.slice(0, 3), { certain, zero: 1e6 });
});

test('buckling runs on WebGPU', async () => {
  const { K, KG } = bendingBeam(40, { fixed: [0, 80] });
  const { factors, certain, backend } = await buckling(K, KG, { count: 3, backend: 'webgpu' });
  const known = [1, 2, 3].map((k) => expect.closeTo(-((k * Math.PI) ** 2), 2));
  expect([factors, certain, backend]).toEqual([known, true, 'webgpu']);
});

describe('the negative subspace from multigrid', () => {
  const [grid, known] = [freeGrid(16, 3), freeGridValues(16, 3)];

  test.each([
    ['far from both', 20, 0.5],
    ['just above the last', 20, 0.02],
    ['just below the next', 20, 0.98],
    ['past sixty', 60, 0.5],
  ])('has the right dimension with the shift %s', async (_, count, share) => {
    const last = known[count - 1];
    const next = known.find((value) => value > last + 1e-9);
    const A = add(1, grid, -last - share * (next - last), identity(grid.rows));
    const b = randomVector(A.rows, 1);
    const result = await solve(A, b, { method: 'deflated-cg', preconditioner: 'amg', backend: 'cpu' });
    expect(result).toMatchObject({ status: 'converged', negativeCount: known.indexOf(next) });
    expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  });
});
