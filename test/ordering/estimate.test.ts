// The estimate of a factor, against a plain count of the fill after the order that a solve would take.
import { expect, test } from 'vitest';
import { gradedMesh } from '../../bench/auto/graded.js';
import { estimateFactor } from '../../src/ordering/estimate.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { Pacer } from '../../src/support/pacer.js';
import { box, factorSize, withEdges } from '../helpers/graphs.js';

const pacer = new Pacer();

function patternOf({ points, simplices }) {
  return withEdges(points.length, (link) => {
    for (const simplex of simplices) for (const a of simplex) for (const b of simplex) if (a > b) link(a, b);
  });
}

/** G's edges, after so many rows without any, and `more`. */
const widened = (G, before, more = (_link) => {}) =>
  withEdges(before + G.rows, (link) => {
    for (let i = 0; i < G.rows; i++)
      for (const j of G.colIdx.subarray(G.rowPtr[i], G.rowPtr[i + 1])) link(before + i, before + j);
    more(link);
  });

test.each([
  ['triangles that shrink towards a side', () => patternOf(gradedMesh(2, (x) => 0.002 + 0.3 * x))],
  ['triangles that shrink towards a point', () => patternOf(gradedMesh(2, (x, y) => 1e-4 + 0.1 * Math.hypot(x, y)))],
  ['tetrahedra that shrink towards a face', () => patternOf(gradedMesh(3, (x) => 0.04 + 0.8 * x))],
  ['tetrahedra that shrink towards an edge', () => patternOf(gradedMesh(3, (x, y) => 0.008 + 0.6 * Math.hypot(x, y)))],
  ['a block among rows that are coupled to nothing', () => widened(box([16, 14, 12]), 4000)],
])('for %s, the flops are within a factor of 2.5 and the entries of 2', async (_kind, make) => {
  const A = make();
  const [estimate, exact] = [await estimateFactor(A, pacer), factorSize(A, (await cheapestAnalysis(A, pacer)).order)];
  expect(Math.abs(Math.log(estimate.flops / exact.flops))).toBeLessThan(Math.log(2.5));
  expect(Math.abs(Math.log(estimate.entries / exact.entries))).toBeLessThan(Math.log(2));
});

test('a row that is coupled to all others does not make the factor full', async () => {
  const plate = box([60, 60]);
  const bordered = widened(plate, 1, (link) => plate.rowPtr.map((_, i) => link(i, 0)));
  expect((await estimateFactor(bordered, pacer)).flops).toBeLessThan(2 * (await estimateFactor(plate, pacer)).flops);
});

test('a matrix without entries has a factor without work', async () => {
  const empty = { rows: 3, cols: 3, rowPtr: new Int32Array(4), colIdx: new Int32Array(0), values: new Float64Array(0) };
  expect(await estimateFactor(empty, pacer)).toEqual({ flops: 0, entries: 0 });
});
