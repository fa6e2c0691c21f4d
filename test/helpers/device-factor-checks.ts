// Holds the device's complete factor against the host's. It needs no test runner, so that Deno can run it too.
import assert from 'node:assert/strict';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { DeviceFactor } from '../../src/backend/webgpu/ldl/device-factor.js';
import { planFactor } from '../../src/backend/webgpu/ldl/plan.js';
import { factorise } from '../../src/direct/factorise.js';
import { analyse } from '../../src/direct/symbolic.js';
import { orderMatrix } from '../../src/ordering/ordering.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { naturalOrder } from '../../src/sparse/permutation.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { distance } from './check.js';

/**
 * A symmetric matrix that is dense on each of some sets of rows. Its diagonal dominates, though barely, and every third
 * entry of it is negative: so it needs no pivoting, and has the inertia of its diagonal.
 */
export function withCliques(n, cliques, seed = 1) {
  const random = randomSource(seed);
  const [i, j, values, sums] = [[], [], [], new Float64Array(n)];
  for (const rows of cliques)
    for (const [k, row] of rows.entries())
      for (const column of rows.slice(0, k)) {
        const value = 2 * random() - 1;
        i.push(Math.max(row, column));
        j.push(Math.min(row, column));
        values.push(value);
        for (const end of [row, column]) sums[end] += Math.abs(value);
      }
  for (const [row, sum] of sums.entries()) {
    i.push(row);
    j.push(row);
    values.push((row % 3 === 0 ? -1 : 1) * (0.5 + sum));
  }
  return fromTriplets({ rows: n, cols: n, i, j, values, symmetric: true });
}

export const range = (first, end) => Array.from({ length: end - first }, (_, k) => first + k);

/** Children with so many pivots, each of which is coupled to `rest` of a root's rows. */
export function family(children, root, rest = root) {
  const n = children.reduce((sum, pivots) => sum + pivots, root);
  const cliques = [range(n - root, n)];
  let first = 0;
  for (const [k, pivots] of children.entries()) {
    cliques.push([...range(first, first + pivots), ...range(0, rest).map((i) => n - root + ((i + 7 * k) % root))]);
    first += pivots;
  }
  return withCliques(n, cliques);
}

/** Around the sizes of a quad, a strip, a tile and a run; with few children and many; and a forest. */
export const FRONTS = {
  'single fronts': () => [1, 2, 5, 31, 32, 33, 65, 97, 128, 129].map((n) => family([], n)),
  'children at awkward sizes': () => [
    family([33, 7, 64], 100, 65),
    family([130, 31], 70, 33),
    family([9, 40], 161, 129),
  ],
  'more children than a thread sums': () => [family(range(20, 25), 60, 17), family(new Array(300).fill(1), 40, 2)],
  'a forest': () => [withCliques(90, [range(0, 40), range(45, 47), range(50, 89)]), withCliques(70, [])],
};

/** A factor on a backend of another size than the matrix, with a workspace. */
export async function factorOn(
  context,
  A,
  { lanes = 1, form = 'float', ordering, pacer = new Pacer(), ...options } = {},
) {
  const order = ordering ? await orderMatrix(A, ordering, true, pacer) : naturalOrder(A.rows);
  const analysis = await analyse(A, order, pacer);
  const backend = new GpuBackend(context, 3, form);
  const entries = backend.entries(A, { single: true });
  await entries.write(A, undefined, pacer);
  const plan = await planFactor(analysis, context, pacer);
  const factor = await DeviceFactor.create(backend, entries, plan, { pacer, ...options });
  const space = backend.workspace(lanes);
  const [x, y] = [space.vector(A.rows), space.vector(A.rows)];
  const solve = (vectors, operator = factor) => {
    space.write(x, vectors);
    operator.apply(x, y);
    return space.read(y);
  };
  return { analysis, backend, entries, plan, factor, space, y, solve };
}

/** Solves agree with the host's in f64 as far as a factor in f32 can, and so do the counts. Returns the plan. */
export async function checkFactor(context, A, { tolerance = 2e-6, ...options } = {}) {
  const { analysis, backend, plan, factor, space, solve } = await factorOn(context, A, options);
  const host = await factorise(A, analysis, { pacer: new Pacer() });
  try {
    const vectors = range(0, space.lanes).map((lane) => randomVector(A.rows, lane + 1, -1, 1));
    const [actual, counts] = await Promise.all([solve(vectors), factor.pivots()]);
    await host.solve(vectors, new Pacer());
    for (const [lane, expected] of vectors.entries()) {
      const error = distance(actual[lane], expected);
      assert.ok(error <= tolerance, `a solve of order ${A.rows} is off by ${error}`);
    }
    assert.deepEqual(counts, { negative: host.inertia.negative, replaced: 0, overflowed: 0 });
    return plan;
  } finally {
    host.dispose();
    backend.dispose();
  }
}
