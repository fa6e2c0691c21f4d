import { expect, onTestFinished, test, vi } from 'vitest';
import { factorise } from '../../src/direct/factorise.js';
import { analyse, bytesNeeded } from '../../src/direct/symbolic.js';
import { solve } from '../../src/node/index.js';
import { orderMatrix } from '../../src/ordering/ordering.js';
import { origins } from '../../src/support/heap.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { startThreads, stopThreads, Team } from '../../src/support/team.js';
import { setThreadProvider, threadProvider } from '../../src/support/threads.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { assemble, grid, gridNegatives } from '../helpers/problems.js';

const pacer = new Pacer();
const natural = (A) =>
  analyse(
    A,
    Int32Array.from({ length: A.rows }, (_, i) => i),
    pacer,
  );

/**
 * Two dense blocks of `size` rows that share a third. The couplings have a norm below 1/2, so by Weyl's inequality the
 * inertia is that of `special`, whose entries replace those of the identity.
 */
function arrow(size, shared, special = new Map()) {
  const next = randomSource(size);
  const n = 2 * size + shared;
  return assemble(n, (put) => {
    for (let i = 0; i < n; i++) {
      for (let j = i >= size && i < 2 * size ? size : 0; j <= i; j++) {
        put(i, j, special.get(`${i},${j}`) ?? (i === j ? 1 : (0.6 * (next() - 0.5)) / Math.sqrt(n)));
      }
    }
  });
}

/** The error of one solve with a factor, and the factor's inertia. */
async function solvedOnce(A, options) {
  const F = await factorise(A, await natural(A), { pacer, ...options });
  const known = randomVector(A.rows, 1, -1, 1);
  const x = times(A, known);
  await F.solve([x], pacer);
  F.dispose();
  return { x, error: distance(x, known), inertia: F.inertia };
}

// A tiny pivot whose partner lies in its own tile, further on in its window, beyond that, or in the parent's front.
const FAILURES = [
  [0, 1],
  [8, 30],
  [37, 38],
  [70, 100],
  [99, 140],
  [130, 310],
];

test.each(['single', 'double'])('in %s precision, a panel stops at a pivot that fails anywhere', async (precision) => {
  for (const [j, i] of FAILURES) {
    // The 2×2 block [0 1; 1 0] has one eigenvalue of each sign.
    const special = new Map([
      [`${j},${j}`, 0],
      [`${i},${i}`, 0],
      [`${i},${j}`, 1],
    ]);
    const { error, inertia } = await solvedOnce(arrow(150, 45, special), { precision });
    expect(inertia).toEqual({ negative: 1, zero: 0, positive: 344, certain: true });
    expect(error).toBeLessThan(precision === 'single' ? 1e-5 : 1e-13);
  }
});

test('products in 16 bits leave an error of about 1e-5, which no number of threads changes', async () => {
  const A = arrow(
    301,
    333,
    new Map([
      ['100,100', -1],
      ['450,450', -1],
    ]),
  );
  const plain = await solvedOnce(A, { precision: 'single' });
  const rounded = await solvedOnce(A, { precision: 'single', rounded: true, threads: 1 });
  expect(rounded.inertia).toEqual({ negative: 2, zero: 0, positive: 933, certain: true });
  expect(rounded.error).toBeLessThan(1e-5);
  expect(distance(rounded.x, plain.x) > 0).toBe(process.arch === 'x64');
  startThreads(2);
  expect((await solvedOnce(A, { precision: 'single', rounded: true, threads: 2 })).x).toEqual(rounded.x);
});

test('pivots that make entries grow are not rounded', async () => {
  // Two small pivots add 20·(uuᵀ + vvᵀ) to the shared rows. Two in the other block take that back, as u ± v.
  const special = new Map(Object.entries({ '40,40': -0.05, '41,41': -0.05, '240,240': 0.1, '241,241': 0.1 }));
  for (let i = 400; i < 700; i++) {
    const [u, v] = [Math.cos(i), Math.sin(i)];
    for (const [j, value] of Object.entries({ 40: u, 41: v, 240: u + v, 241: u - v })) special.set(`${i},${j}`, value);
  }
  const A = arrow(200, 300, special);
  const plain = await solvedOnce(A, { precision: 'single' });
  expect((await solvedOnce(A, { precision: 'single', rounded: true })).error).toBeLessThan(4 * plain.error);
});

/** 150 constraints with a zero diagonal, ordered before the 200 unknowns that they bind. One may repeat another. */
function constrained(repeats) {
  const next = randomSource(3);
  const rows = Array.from({ length: 150 }, (_, k) => [
    [k, 2],
    [150 + (k % 50), next()],
    [(k + 1) % 150, next()],
  ]);
  if (repeats) rows[149] = rows[0];
  return assemble(350, (put) => {
    for (let i = 150; i < 350; i++) for (let j = 150; j <= i; j++) put(i, j, i === j ? 1 : 0.01 * (next() - 0.5));
    for (const [k, row] of rows.entries()) for (const [j, value] of row) put(150 + j, k, value);
  });
}

test('a crowd of zero pivots is raised, and the solution is still that of A', async () => {
  const A = constrained(false);
  const [delayed, raised] = [await solvedOnce(A, {}), await solvedOnce(A, { mayPerturb: true })];
  expect(delayed.error).toBeLessThan(1e-13);
  expect(raised.error).toBeGreaterThan(1e-10);
  expect(raised.inertia).toEqual({ negative: 150, zero: 0, positive: 200, certain: true });
  const known = randomVector(A.rows, 2);
  const { x } = await solve(A, times(A, known), { preconditioner: 'ldl', ordering: 'natural', rtol: 1e-14 });
  expect(distance(x, known)).toBeLessThan(1e-12);
});

test('raised pivots do not hide that constraints repeat', async () => {
  const A = constrained(true);
  const { x, inertia } = await solvedOnce(A, { mayPerturb: true });
  expect(inertia).toEqual({ negative: 149, zero: 1, positive: 200, certain: true });
  expect(residualOf(A, x, times(A, randomVector(A.rows, 1, -1, 1)))).toBeLessThan(1e-12);
});

test('a factor that many threads have no room for is made by few', async () => {
  const A = grid(250, 0.01);
  const analysis = { ...(await analyse(A, await orderMatrix(A, 'nd', true, pacer), pacer)), flops: 1e12 };
  // One thread plays all, in short turns, so that each has its fronts open at once.
  const provider = threadProvider;
  setThreadProvider({ cores: 64, start: () => ({ post() {}, end() {} }) });
  let turn = 0;
  const { run } = Team.prototype;
  vi.spyOn(Team.prototype, 'run').mockImplementation(function (kernel, parts, ...args) {
    if (origins.get(kernel).name === 'work') kernel(turn++ % parts, 0, args[0], 1);
    else run.call(this, kernel, parts, ...args);
  });
  onTestFinished(() => {
    vi.restoreAllMocks();
    stopThreads();
    setThreadProvider(provider);
  });
  const maxBytes = 1.02 * bytesNeeded(analysis, 'double');
  expect((await factorise(A, analysis, { pacer })).bytes).toBeGreaterThan(maxBytes);
  const { inertia, bytes } = await factorise(A, analysis, { pacer, maxBytes });
  expect(inertia).toMatchObject({ negative: gridNegatives(250, 0.01), certain: true });
  expect(bytes).toBeLessThan(maxBytes);
});
