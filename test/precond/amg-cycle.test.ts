// The hierarchy and its cycle, below the solver.
import { beforeAll, describe, expect, test } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { dot } from '../../src/dense/vector.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import '../../src/node/index.js';
import { allRows, CsrRoom } from '../../src/precond/amg/blocks.js';
import { multigridOnHost } from '../../src/precond/amg/multigrid.js';
import { nodesOf } from '../../src/precond/amg/nodes.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { withoutZeros } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { startThreads } from '../../src/support/team.js';
import { distance, times } from '../helpers/check.js';
import { grid, ones } from '../helpers/problems.js';
import { beam } from '../helpers/solid.js';

const pacer = new Pacer();
const SOLID = beam([16, 4, 4], { shift: 0.01, fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) });

function setUp({ A, coordinates = undefined }, { symbolic = new SymbolicCache(undefined), threads = 1 } = {}) {
  const system = { unscaled: A, row: ones(A.rows), column: ones(A.rows), symmetric: true };
  return multigridOnHost(system, { geometry: { coordinates }, symbolic, threads, pacer });
}

async function applyCycle(multigrid, definite, lanes) {
  const backend = createCpuBackend(lanes[0].length);
  const T = await multigrid.on({ backend, definite, pacer });
  const space = backend.workspace(lanes.length);
  const [x, y] = [space.vector(), space.vector()];
  space.write(x, lanes);
  await T.apply(x, y);
  return space.read(y).finally(() => backend.dispose());
}

describe.each([
  ['a solid on rollers', SOLID, 1],
  ['a grid', { A: grid(130, 0.005) }, 2],
])('on %s', (_, problem, depth) => {
  const random = (seed) => randomVector(problem.A.rows, seed, -1, 1);
  let multigrid: Awaited<ReturnType<typeof setUp>>;
  beforeAll(async () => {
    multigrid = await setUp(problem);
  });

  test('each level is PᵀAP of the one before', async () => {
    const { levels } = multigrid.hierarchy;
    expect(levels).toHaveLength(depth);
    expect(multigrid.gridSizes).toEqual([
      problem.A.rows,
      ...levels.map(({ coarse }) => coarse.P.cols * coarse.P.width),
    ]);
    let A = problem.A;
    for (const { nodes, coarse } of levels) {
      const P = await new CsrRoom([coarse.P], pacer).rowsOf(coarse.P, nodes);
      const R = await new CsrRoom([coarse.P], pacer).columnsOf(coarse.P, nodes);
      const next = await new CsrRoom([coarse.A], pacer).rowsOf(coarse.A, allRows(coarse.A));
      const x = randomVector(next.rows, 1, -1, 1);
      expect(distance(times(next, x), times(R, times(A, times(P, x))))).toBeLessThan(1e-5);
      A = next;
    }
  });

  test.each(['no', 'required'])('the cycle is symmetric, and the same in four lanes (definite: %s)', async (form) => {
    const X = [1, 2, 3, 4].map(random);
    const Y = await applyCycle(multigrid, form, X);
    const [alone] = await applyCycle(multigrid, form, [X[2]]);
    expect(distance(alone, Y[2])).toBeLessThan(1e-10);
    expect(Math.abs(dot(X[0], Y[1]) / dot(X[1], Y[0]) - 1)).toBeLessThan(1e-9);
  });

  test('on the lowest modes A is negative, and so is the cycle but in its definite form', async () => {
    const [first] = await multigrid.lowestModes(1, pacer);
    const modes = await multigrid.lowestModes(4, pacer);
    expect(modes[0]).toEqual(first);
    expect(dot(first, times(problem.A, first))).toBeLessThan(0);
    const forms = async (form) => (await applyCycle(multigrid, form, modes)).map((y, k) => dot(modes[k], y));
    expect((await forms('no'))[0]).toBeLessThan(0);
    expect(Math.min(...(await forms('required')))).toBeGreaterThan(0);
  });
});

test.each([
  ['a grid', helmholtz(24)],
  ['a solid without its coordinates', beam([16, 4, 4]).A],
])('the hierarchy of %s does not depend on the threads', async (_, A) => {
  startThreads(2);
  const [alone, shared] = [await setUp({ A }), await setUp({ A }, { threads: 2 })];
  const bytes = ({ hierarchy }) => hierarchy.levels.map(({ coarse }) => Buffer.from(coarse.A.values.buffer));
  expect(Buffer.concat(bytes(alone)).equals(Buffer.concat(bytes(shared)))).toBe(true);
});

test('new values keep the aggregates, unless other nodes are now alone', async () => {
  const A = grid(30, 0);
  const along = (factor) => ({
    A: {
      ...A,
      values: A.values.map((value, p) => (value < 0 && A.colIdx[p] % 30 === rowOf[p] % 30 ? factor * value : value)),
    },
  });
  const rowOf = A.colIdx.map((_, p) => A.rowPtr.findIndex((start) => start > p) - 1);
  const coarseRows = async (problem, symbolic?) =>
    (await setUp(problem, { symbolic })).hierarchy.levels[0].coarse?.A.rows;
  const symbolic = new SymbolicCache(undefined);
  expect(
    await coarseRows({ A: { ...A, values: A.values.map((value) => Math.max(0, value)) } }, symbolic),
  ).toBeUndefined();
  const even = await coarseRows({ A }, symbolic);
  expect(await coarseRows(along(0.01), symbolic)).toBe(even);
  expect(await coarseRows(along(0.01))).toBeGreaterThan(1.5 * even);
});

test('the pattern shows the nodes, even with fixed rows in place or zeros dropped', () => {
  const { A } = beam([6, 3, 3], { held: 'kept', fixed: (x, _y, _z, d) => x === 0 && d === 1 });
  const rounded = withoutZeros({ ...A, values: A.values.map((value) => (Math.abs(value) < 1e-12 ? 0 : value)) });
  expect([A, rounded, helmholtz(6), grid(6, 0)].map((matrix) => nodesOf(matrix).size)).toEqual([3, 3, 1, 1]);
  expect(nodesOf(A).count).toBe(7 * 4 * 4);
});
