import { describe, expect, test } from 'vitest';
import { createCpuBackend } from '../../../src/backend/cpu/cpu-backend.js';
import { formulas } from '../../../src/backend/program.js';
import { helmholtz } from '../../../src/gallery/helmholtz.js';
import '../../../src/node/index.js';
import { fromTriplets } from '../../../src/sparse/build.js';
import { add, transpose } from '../../../src/sparse/csr.js';
import { Heap } from '../../../src/support/heap.js';
import { Pacer } from '../../../src/support/pacer.js';
import { randomSource, randomVector } from '../../../src/support/random.js';
import { startThreads } from '../../../src/support/team.js';
import { distance, times } from '../../helpers/check.js';

const pacer = new Pacer();
const plainDot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function filled(space, seed) {
  const data = Array.from({ length: space.lanes }, (_, lane) =>
    randomVector(space.backend.n, seed + 100 * lane, -1, 1),
  );
  const vector = space.vector();
  space.write(vector, data);
  return [vector, data];
}

function randomPattern(n, keep, seed) {
  const next = randomSource(seed);
  const [i, j, values] = [[], [], []];
  for (let row = 0; row < n; row++) {
    for (let column = 0; column < n; column++) {
      if (!keep(row, column, next())) continue;
      i.push(row);
      j.push(column);
      values.push((next() - 0.5) / 4);
    }
  }
  return fromTriplets({ rows: n, cols: n, i, j, values });
}

async function applied(backend, operator, lanes) {
  const space = backend.workspace(lanes);
  const [x, xs] = filled(space, 1);
  const y = space.vector();
  operator.apply(x, y);
  return [xs, await space.read(y)];
}

describe.each([1, 4])('the CPU kernels in %i lanes agree with plain loops', (lanes) => {
  describe.each([0, 1, 3, 8, 9, 257, 700])('n = %i', (n) => {
    test('combine, swap and dot', async () => {
      const space = createCpuBackend(n).workspace(lanes);
      const sources = [1, 2, 3, 4].map((seed) => filled(space, seed));
      const [y, z] = [space.vector(), space.vector()];
      const a = [2, 3, 4, 5].slice(0, lanes);
      space.set('a', a);
      for (let count = 4; count >= 0; count--) {
        space.combine(z, ...sources.slice(0, count).map(([x], term) => [['a', '-a', 0.5, -3][term], x]));
        space.swap(y, z);
        space.dot('d', y, sources[0][0]);
        const [ys, states] = await Promise.all([space.read(y), space.snapshot()]);
        for (let lane = 0; lane < lanes; lane++) {
          const factors = [a[lane], -a[lane], 0.5, -3].slice(0, count);
          const expected = ys[lane].map((_, i) => factors.reduce((sum, c, t) => sum + c * sources[t][1][lane][i], 0));
          expect(distance(ys[lane], expected)).toBeLessThan(1e-15);
          expect(states[lane].scalar('d')).toBeCloseTo(plainDot(expected, sources[0][1][lane]), 10);
        }
      }
    });

    test.each([
      ['scattered, with empty rows and a dense one', (i, _j, r) => i === 2 || (i % 5 > 0 && r < 0.02)],
      ['banded', (i, j, r) => Math.abs(i - j) < 5 && r < 0.9],
    ])('a product: %s', async (_name, keep) => {
      const A = randomPattern(n, keep, n);
      const backend = createCpuBackend(n);
      const [xs, ys] = await applied(backend, await backend.matrix(A, {}, pacer), lanes);
      for (let lane = 0; lane < lanes; lane++) expect(distance(ys[lane], times(A, xs[lane]))).toBeLessThan(1e-14);
    });

    test('a factor with 2×2 blocks and two permutations', async () => {
      const opensBlock = (k) => k % 3 === 0 && k + 1 < n;
      const triangle = (seed) => randomPattern(n, (i, j, r) => j > i + (opensBlock(i) ? 1 : 0) && r < 6 / n, seed);
      const F = {
        rowOrder: Int32Array.from({ length: n }, (_, k) => n - 1 - k),
        columnOrder: Int32Array.from({ length: n }, (_, k) => (k + 1) % n),
        lowerTransposed: triangle(1),
        upper: triangle(2),
        inverseDiagonal: randomVector(n, 3, 1, 2),
        inverseCoupling: randomVector(n, 4, 1, 2).map((value, k) => (opensBlock(k) ? value : 0)),
      };
      const backend = createCpuBackend(n);
      const [xs, ys] = await applied(backend, await backend.factor(F, pacer), lanes);
      for (let lane = 0; lane < lanes; lane++) {
        const t = Float64Array.from(F.rowOrder, (i) => xs[lane][i]);
        const L = F.lowerTransposed;
        for (let k = 0; k < n; k++) {
          for (let p = L.rowPtr[k]; p < L.rowPtr[k + 1]; p++) t[L.colIdx[p]] -= L.values[p] * t[k];
        }
        const coupled = (k, other) => (F.inverseCoupling[k] ? F.inverseCoupling[k] * t[other] : 0);
        const expected = t.map((value, k) => F.inverseDiagonal[k] * value + coupled(k, k + 1) + coupled(k - 1, k - 1));
        const u = Float64Array.from(F.columnOrder, (j) => ys[lane][j]);
        const unitUpperTimes = times(F.upper, u).map((value, k) => value + u[k]);
        expect(distance(unitUpperTimes, expected)).toBeLessThan(1e-14);
      }
    });

    test('project and expand', async () => {
      const backend = createCpuBackend(n);
      const space = backend.workspace(lanes);
      const V = backend.basis(7);
      const columns = [];
      for (let first = 0; first < 7; first += lanes) {
        const [v, data] = filled(space, 10 + first);
        space.store(v, V, first);
        columns.push(...data);
      }
      const [x, xs] = filled(space, 1);
      const c = space.coefficients(8);
      space.project(V, 6, x, c, 2);
      space.expand(V, 6, c, 2, -2, x);
      const [cs, ys] = await Promise.all([space.read(c), space.read(x)]);
      for (let lane = 0; lane < lanes; lane++) {
        const dots = columns.slice(0, 6).map((column) => plainDot(column, xs[lane]));
        expect(distance(cs[lane], [0, 0, ...dots])).toBeLessThan(1e-13);
        const expected = xs[lane].map((value, i) => dots.reduce((sum, d, j) => sum - 2 * d * columns[j][i], value));
        expect(distance(ys[lane], expected)).toBeLessThan(1e-13);
      }
      space.load(V, 6, x);
      expect(await space.read(x)).toEqual([columns[6], ...xs.slice(1).map(() => new Float64Array(n))]);
    });
  });

  test('a stencil that is exact in f32 off its diagonal', async () => {
    const A = helmholtz(7);
    const backend = createCpuBackend(A.rows);
    const [xs, ys] = await applied(backend, await backend.matrix(A, { symmetric: true }, pacer), lanes);
    expect(distance(ys[0], times(A, xs[0]))).toBeLessThan(1e-15);
  });
});

/** Blocks between nodes of the given sizes, which repeat, with some share of their entries missing. A node meets `reach` of the next `spread`. */
function blockMatrix({
  nodes,
  heights,
  widths = heights,
  others = nodes,
  reach = 12,
  spread = others,
  missing = 0,
  symmetric = false,
}) {
  const next = randomSource(nodes);
  const firsts = (sizes, count) => {
    const starts = [0];
    for (let k = 0; k < count; k++) starts.push(starts[k] + sizes[k % sizes.length]);
    return starts;
  };
  const [rowOf, columnOf] = [firsts(heights, nodes), firsts(widths, others)];
  const [i, j, values] = [[], [], []];
  for (let node = 0; node < nodes; node++) {
    for (let k = 0; k < reach; k++) {
      const other = (node + (k === 0 ? 0 : Math.floor(next() * spread))) % others;
      for (let row = rowOf[node]; row < rowOf[node + 1]; row++) {
        for (let column = columnOf[other]; column < columnOf[other + 1]; column++) {
          if (next() < missing) continue;
          i.push(row);
          j.push(column);
          values.push(next() - 0.5);
        }
      }
    }
  }
  const A = fromTriplets({ rows: rowOf[nodes], cols: columnOf[others], i, j, values });
  return symmetric ? add(1, A, 1, transpose(A)) : A;
}

test.each([
  ['a solid', { nodes: 1400, heights: [3], reach: 6, spread: 30, symmetric: true }],
  [
    'some directions fixed, zeros dropped',
    { nodes: 1500, heights: [3, 3, 2, 3, 3, 1, 3, 6], reach: 6, spread: 30, missing: 0.1, symmetric: true },
  ],
  ['an unsymmetric shell', { nodes: 700, heights: [6], reach: 5 }],
  ['a prolongation', { nodes: 101, heights: [3], widths: [6], others: 11, reach: 3 }],
  ['a restriction', { nodes: 11, heights: [6], widths: [3], others: 101 }],
  ['a block diagonal', { nodes: 50, heights: [3, 3, 2], reach: 1, symmetric: true }],
  ['a dense matrix', { nodes: 1, heights: [64], reach: 1, symmetric: true }],
  ['a rectangle without blocks', { nodes: 90, heights: [1], others: 301 }],
])('a scaled product in f64 and f32, in one lane and four: %s', async (_name, shape) => {
  const A = blockMatrix(shape);
  const { symmetric } = shape;
  const row = randomVector(A.rows, 1, 0.5, 2);
  const column = symmetric ? row : randomVector(A.cols, 2, 0.5, 2);
  const xs = [3, 4, 5, 6].map((seed) => randomVector(A.cols, seed, -1, 1));
  const expected = xs.map((x) =>
    times(
      A,
      x.map((value, j) => value * column[j]),
    ).map((value, i) => value * row[i]),
  );
  const backend = createCpuBackend(Math.max(A.rows, A.cols));
  for (const single of [false, true]) {
    const operator = await backend.matrix(A, { symmetric, single, scales: { row, column } }, pacer);
    for (const lanes of [1, 4, 1]) {
      const space = backend.workspace(lanes);
      const [x, y] = [space.vector(A.cols), space.vector(A.rows)];
      space.write(x, xs.slice(0, lanes));
      operator.apply(x, y);
      space.dot('square', y, y);
      const [ys, states] = await Promise.all([space.read(y), space.snapshot()]);
      for (let lane = 0; lane < lanes; lane++) {
        expect(distance(ys[lane], expected[lane])).toBeLessThan(single ? 1e-6 : 1e-14);
        expect(states[lane].scalar('square') / plainDot(ys[lane], ys[lane])).toBeCloseTo(1, 12);
      }
    }
  }
  backend.dispose();
});

test('a large symmetric product is the same on any threads, and also in the order in which it is held', async () => {
  const A = blockMatrix({ nodes: 4000, heights: [3, 3, 3, 1, 3, 2], reach: 6, spread: 40, symmetric: true });
  const x = randomVector(A.rows, 1, -1, 1);
  startThreads(2);
  const results = [];
  for (const threads of [1, 2]) {
    const backend = createCpuBackend(A.rows, threads);
    const operator = await backend.matrix(A, { symmetric: true }, pacer);
    const { forth, back, rounded } = operator.renumbered;
    const space = backend.workspace(1);
    const [u, v, w] = [space.vector(), space.vector(), space.vector()];
    space.write(u, [x]);
    operator.apply(u, w);
    results.push((await space.read(w))[0]);
    forth.apply(u, v);
    (await rounded(pacer)).apply(v, u);
    back.apply(u, v);
    expect(distance((await space.read(v))[0], times(A, x))).toBeLessThan(1e-6);
    backend.dispose();
  }
  expect(distance(results[0], times(A, x))).toBeLessThan(1e-14);
  expect(Buffer.from(results[1].buffer).equals(Buffer.from(results[0].buffer))).toBe(true);
});

test('a lane that has stopped is left alone, whatever the others hold', async () => {
  const space = createCpuBackend(300).workspace(4);
  const [[x, xs], [y, ys]] = [filled(space, 1), filled(space, 2)];
  space.set('a', [1, -1, 1, 1]);
  space.set('b', [2, Number.NaN, 2, 2]);
  space.compute(formulas('stop converged if a <= 0\n c = 5\n record c'));
  space.combine(x, ['b', x]);
  space.swap(x, y);
  const states = await space.snapshot();
  expect(states.map((state) => [state.stop, state.scalar('c'), state.records]).slice(0, 2)).toEqual([
    ['running', 5, [5]],
    ['converged', 0, []],
  ]);
  expect((await space.read(x)).slice(0, 2)).toEqual([ys[0], xs[1]]);
  expect((await space.read(y)).slice(0, 2)).toEqual([xs[0].map((value) => 2 * value), ys[1]]);
});

test('formulas keep precedence, and define x / 0', async () => {
  const space = createCpuBackend(1).workspace(1);
  space.compute(
    formulas(`a = 8 - 2 - 1 + 2 * 3 / 4   # a comment
      b = -a * (1 + 1e-1)
      c = hypot(3, max(abs(-4), 1)) + sqrt(-1) + a / 0
      d = c`),
  );
  const [state] = await space.snapshot();
  expect(['a', 'b', 'c', 'd'].map(state.scalar)).toEqual([6.5, -6.5 * 1.1, 5, 5]);
  expect(() => formulas('a = (1 + 2')).toThrow('a = (1 + 2');
});

test('the heap hands out zeroed, disjoint ranges and reuses freed ones', () => {
  const heap = new Heap();
  const next = randomSource(1);
  const live = [];
  let highest = 0;
  for (let step = 1; step < 2000; step++) {
    if (live.length > 20) {
      const [{ address, length, mark }] = live.splice(Math.floor(next() * live.length), 1);
      expect(heap.f64(address, length).every((value) => value === mark)).toBe(true);
      heap.free(address);
    }
    const length = Math.floor(next() * 500);
    const address = heap.allocate(8 * length);
    expect(heap.f64(address, length).some(Boolean)).toBe(false);
    heap.f64(address, length).fill(step);
    live.push({ address, length, mark: step });
    highest = Math.max(highest, address);
  }
  expect(highest).toBeLessThan(200_000);
  expect(() => heap.allocate(2 ** 33)).toThrow('MiB');
});
