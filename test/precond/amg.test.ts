import { describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, solve } from '../../src/index.js';
import { add, identity } from '../../src/sparse/csr.js';
import { scaleMatrix } from '../../src/sparse/scaling.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { poisson } from '../helpers/elements.js';
import { countingDevice } from '../helpers/gpu.js';
import {
  assemble,
  diag,
  grid,
  gridNegatives,
  SUBSPACE_METHODS,
  SYMMETRIC_METHODS,
  saddlePoint,
  scaled,
} from '../helpers/problems.js';
import { beam } from '../helpers/solid.js';

/** Solves with multigrid, and checks the answer. */
async function solved(A, options = {}, b = randomVector(A.rows, 1, -1, 1)) {
  const result = await solve(A, b, { preconditioner: 'amg', method: 'cg', backend: 'cpu', ...options });
  expect([result.status, result.preconditioner, result.attempts.length]).toEqual(['converged', 'amg', 1]);
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result;
}

const iterations = async (...parameters: Parameters<typeof solved>) => (await solved(...parameters)).iterations;

function entriesOf({ rows, rowPtr, colIdx, values }, visit) {
  for (let i = 0; i < rows; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && colIdx[p] <= i; p++) visit(i, colIdx[p], values[p]);
}

test.each([...SYMMETRIC_METHODS, 'gmres', 'bicgstab'])('%s solves an indefinite grid', async (method) => {
  const { iterations, innerSolves = 1, negativeCount } = await solved(grid(50, 0.035), { method });
  expect(iterations / innerSolves).toBeLessThan(60);
  if (SUBSPACE_METHODS.includes(method)) expect(negativeCount).toBe(gridNegatives(50, 0.035));
});

test("deflated CG's iterations do not grow with the grid", async () => {
  for (const m of [12, 24]) expect(await iterations(helmholtz(m), { method: 'deflated-cg' })).toBeLessThanOrEqual(30);
});

describe('a scalar field in multilinear elements', () => {
  const atOneEnd = (axis) => (at) => at[axis] === 0;

  test.each([
    ['cells 10 times thinner in z', [14, 14, 14], [1, 1, 0.1]],
    ['cells 100 times thinner in z, with free faces', [14, 14, 14], [1, 1, 0.01], atOneEnd(0)],
    ['cells 100 times thinner in x', [14, 14, 14], [0.01, 1, 1], atOneEnd(2)],
    ['cells 30 times longer in z', [14, 14, 14], [1, 1, 30], atOneEnd(2)],
    ['one thin layer', [30, 30, 1], [1, 1, 0.01], atOneEnd(0)],
    ['three thin layers', [30, 30, 3], [1, 1, 0.01], atOneEnd(0)],
    ['squares, in lines of odd length', [41, 40], [1, 1]],
    ['flat rectangles', [60, 60], [1, 0.01], atOneEnd(0)],
  ])('takes few iterations, and is not taken for a structure: %s', async (_, ...mesh) => {
    const { iterations, message } = await solved(poisson(...mesh));
    expect(iterations).toBeLessThan(30);
    expect(message).not.toMatch(/coordinates/);
  });

  test('is still scalar with a mass that outweighs its stiffness', async () => {
    const A = poisson([41, 40], [1, 1]);
    expect((await solved(add(1, A, 10, identity(A.rows)))).message).not.toMatch(/coordinates/);
  });
});

test('uncoupled rows of either sign cost no iterations, and count among the negative eigenvalues', async () => {
  const [coupled, alone] = [grid(40, 0.035), [1e-4, -1e-4, 3, -2]];
  const A = assemble(coupled.rows + alone.length, (put) => {
    entriesOf(coupled, put);
    for (const [k, value] of alone.entries()) put(coupled.rows + k, coupled.rows + k, value);
  });
  const options = { method: 'deflated-cg' };
  const result = await solved(A, options);
  expect(result.negativeCount).toBe(gridNegatives(40, 0.035) + 2);
  expect(result.iterations).toBeLessThanOrEqual((await iterations(coupled, options)) + 2);
});

describe('a solid', () => {
  const SHAPE = [24, 4, 4];
  const { A, coordinates } = beam(SHAPE);
  const { x, y, z, direction } = coordinates;
  /** Smoothed aggregation with all rigid motions gains a digit in two or three iterations. */
  const FEW = 24;

  test('needs its rotations', async () => {
    const nearNullSpace = [1, 2, 3].map((axis) => direction.map((d) => +(d === axis)));
    const given = await solved(A, { coordinates });
    expect(given.iterations).toBeLessThanOrEqual(FEW);
    expect(given.message).not.toMatch(/coordinates/);
    expect(await iterations(A, { nearNullSpace })).toBeGreaterThan(2 * given.iterations);
  });

  const onRollers = (shape) => beam(shape, { held: 'kept', fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) }).A;
  const twice = () =>
    assemble(2 * A.rows, (put) =>
      entriesOf(A, (i, j, value) => {
        put(i, j, value);
        put(A.rows + i, A.rows + j, 100 * value);
      }),
    );

  test.each([
    ['as it is', () => A],
    ['negated, in other units', () => scaled(A, -2e11)],
    ['on rollers', () => onRollers([24, 8, 3])],
    ['in two bodies', twice],
  ])('shows its rotations in its entries: %s', async (_, matrix) => {
    const { iterations, message } = await solved(matrix());
    expect(iterations).toBeLessThanOrEqual(FEW);
    expect(message).toMatch(/worked out the solid's shape.*coordinates/);
  });

  test('asks for coordinates if so many nodes are next to a support that its shape does not show', async () => {
    expect((await solved(onRollers(SHAPE))).message).toMatch(/Give their coordinates/);
  });

  test('takes coordinates by node, far from the origin and in any unit', async () => {
    const byNode = (values) => values.filter((_, i) => i % 3 === 0).map((value) => 1e-3 * value + 1e4);
    expect(await iterations(A, { coordinates: { x: byNode(x), y: byNode(y), z: byNode(z) } })).toBeLessThanOrEqual(FEW);
  });

  test('takes a near null space in the unscaled unknowns, with a vector too many', async () => {
    const s = randomVector(A.rows, 2, -1, 1).map((exponent) => 10 ** exponent);
    const fields = [(_) => [1, 0, 0], (_) => [0, 1, 0], (_) => [0, 0, 1], (_) => [1, 1, 0]];
    fields.push(
      (i) => [-y[i], x[i], 0],
      (i) => [0, -z[i], y[i]],
      (i) => [z[i], 0, -x[i]],
    );
    const nearNullSpace = fields.map((field) => s.map((scale, i) => field(i)[direction[i] - 1] / scale));
    expect(await iterations(scaleMatrix(A, s, s), { nearNullSpace })).toBeLessThanOrEqual(FEW);
  });

  test.each(['removed', 'kept', 'penalty'])('may stand on rollers whose rows are: %s', async (held) => {
    const model = beam(SHAPE, { held, fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) });
    expect(await iterations(model.A, { coordinates: model.coordinates })).toBeLessThanOrEqual(FEW);
  });

  test('may be numbered direction by direction', async () => {
    const place = (i) => (i % 3) * (A.rows / 3) + Math.floor(i / 3);
    const moved = (values) => values.map((_, k) => values[3 * (k % (A.rows / 3)) + Math.floor((3 * k) / A.rows)]);
    const B = assemble(A.rows, (put) => entriesOf(A, (i, j, value) => put(place(i), place(j), value)));
    const given = { x: moved(x), y: moved(y), z: moved(z), direction: moved(direction) };
    expect(await iterations(B, { coordinates: given })).toBeLessThanOrEqual(FEW);
  });

  test('may have stiff links between some nodes, as slivers make', async () => {
    const links = assemble(A.rows, (put) => {
      // Each ties a node to the next along x, in z alone.
      const next = 3 * 25;
      for (let i = 2; i + next < A.rows; i += 3 * 7) {
        put(i, i, 1e3);
        put(i + next, i + next, 1e3);
        put(i + next, i, -1e3);
      }
    });
    expect(await iterations(add(1, A, 1, links), { coordinates })).toBeLessThanOrEqual(FEW);
  });

  test('may be held nowhere, and shifted', async () => {
    const free = beam(SHAPE, { shift: 1e-5, fixed: () => false });
    const { negativeCount } = await solved(free.A, { coordinates: free.coordinates, method: 'deflated-cg' });
    expect(negativeCount).toBe(6);
  });

  test('is solved for several right-hand sides, and again after an update', async () => {
    const solver = await createSolver(A, { preconditioner: 'amg', method: 'sqmr', coordinates, backend: 'cpu' });
    const bs = [1, 2, 3, 4, 5].map((seed) => randomVector(A.rows, seed));
    for (const matrix of [A, add(1, A, -1e-3, identity(A.rows))]) {
      await solver.update(matrix);
      for (const [k, result] of (await solver.solveMany(bs)).entries()) {
        expect(residualOf(matrix, result.x, bs[k])).toBeLessThanOrEqual(1e-8);
        expect(result.iterations).toBeLessThanOrEqual(2 * FEW);
      }
    }
    solver.dispose();
  });

  test.each([
    [{ coordinates: { x, y: y.slice(1), z, direction } }, /coordinates.y has 1799 entries, but needs 1800/],
    [{ coordinates: { x: x.slice(3), y: y.slice(3), z: z.slice(3) } }, /1797 nodes.*1800 rows/],
    [{ coordinates: { x, y, z: z.map((value, i) => (i === 7 ? Number.NaN : value)), direction } }, /z\[7\] is NaN/],
    [{ coordinates: { x, y, z, direction: direction.map((d) => d - 1) } }, /direction\[0\] is 0/],
    [{ nearNullSpace: [x, new Float64Array(A.rows)] }, /nearNullSpace\[1\] is zero/],
    [{ nearNullSpace: x }, /nearNullSpace/],
  ])('refuses what does not fit (%#)', async (options, message) => {
    await expect(solved(A, options)).rejects.toMatchObject({
      code: 'invalid-option',
      message: expect.stringMatching(message),
    });
  });
});

test('three coupled fields are not taken for a solid', async () => {
  const scalar = grid(24, 0);
  const A = assemble(3 * scalar.rows, (put) =>
    entriesOf(scalar, (i, j, value) => {
      for (const a of [0, 1, 2]) {
        for (const b of [0, 1, 2]) if (i > j || a >= b) put(3 * i + a, 3 * j + b, a === b ? value : value / 10);
      }
    }),
  );
  expect((await solved(A)).message).toMatch(/nodes of 3 rows.*Give their coordinates/);
});

test('a truss in the plane has one rotation', async () => {
  const [columns, rows] = [80, 8];
  const n = 2 * columns * rows;
  const A = assemble(n, (put) => {
    for (let a = 0; a < n / 2; a++) {
      if (a < rows) for (const d of [0, 1]) put(2 * a + d, 2 * a + d, 1);
      for (const [dx, dy] of [
        [1, 0],
        [0, 1],
        [1, 1],
        [1, -1],
      ]) {
        const b = a + dx * rows + dy;
        if (b >= n / 2 || (a % rows) + dy < 0 || (a % rows) + dy >= rows) continue;
        const bar = [
          [2 * a, dx],
          [2 * a + 1, dy],
          [2 * b, -dx],
          [2 * b + 1, -dy],
        ];
        for (const [i, u] of bar) for (const [j, v] of bar) if (i >= j) put(i, j, u * v);
      }
    }
  });
  const x = Float64Array.from({ length: n / 2 }, (_, a) => Math.floor(a / rows));
  const coordinates = { x, y: x.map((_, a) => a % rows) };
  expect(await iterations(A, { coordinates })).toBeLessThan((await iterations(A)) / 2);
});

describe('a matrix that is not meant for it', () => {
  test.each([
    ['one row', diag(-2)],
    ['a diagonal', diag(1, 2, -3, 4)],
    ['negative definite', scaled(grid(30, 0), -1)],
    ['tiny', scaled(grid(30, 0.1), 1e-200)],
    ['many negative eigenvalues', grid(12, 3.1)],
  ])('is solved all the same: %s', async (_, A) => {
    await solved(A, { method: 'sqmr' });
  });

  test('gets advice if it is a saddle point', async () => {
    expect((await solved(saddlePoint(200, 20), { method: 'minres' })).message).toMatch(/20 of its entries are zero/);
  });

  test('is refused if its levels fill in', async () => {
    const A = assemble(3000, (put) => {
      for (let i = 0; i < 3000; i++) put(i, i, 4);
      for (let i = 2; i < 3000; i++) put(i, i - 1, -1);
      for (let i = 1; i < 3000; i++) put(i, 0, 0.01);
    });
    await expect(solved(A)).rejects.toMatchObject({ code: 'too-large' });
  });
});

test('on WebGPU the cycle needs no readback, few dispatches, and no more iterations', async () => {
  const { device, during } = await countingDevice();
  const { A, coordinates } = beam([12, 3, 3], { shift: 1e-3 });
  const b = randomVector(A.rows, 1);
  const options = { preconditioner: 'amg', method: 'deflated-cg', coordinates };
  const solver = await createSolver(A, { ...options, backend: 'webgpu', device, precision: 'double-single' });
  const [short, long] = [
    await during(() => solver.solve(b, { maxIterations: 2 })),
    await during(() => solver.solve(b, { maxIterations: 6 })),
  ];
  const result = await solver.solve(b);
  solver.dispose();
  device.destroy();
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  expect(result.iterations).toBeLessThanOrEqual(1.25 * (await iterations(A, options, b)));
  expect((long.dispatches - short.dispatches) / 4).toBeLessThanOrEqual(60);
  expect(long.readbacks - short.readbacks).toBeLessThan(4);
});
