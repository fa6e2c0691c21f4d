// The orderings that reduce fill, held to references from outside: theorems, a plain minimum degree, and SciPy.
import { afterEach, describe, expect, test } from 'vitest';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { multiply, solve, submatrix } from '../../src/index.js';
import { nodeThreads } from '../../src/node/threads.js';
import { minimumDegree, minimumFill, nestedDissection } from '../../src/ordering/dissection.js';
import { estimateFactor } from '../../src/ordering/estimate.js';
import { nodeGraph } from '../../src/ordering/graph.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource } from '../../src/support/random.js';
import { startThreads, stopThreads } from '../../src/support/team.js';
import { setThreadProvider } from '../../src/support/threads.js';
import { dataMatrix, hasData } from '../helpers/data.js';
import { isPermutation, randomOrder } from '../helpers/factor.js';
import { box, factorSize, plainMinimumDegree, randomGraph, withEdges } from '../helpers/graphs.js';
import { assemble } from '../helpers/problems.js';

const pacer = new Pacer();

const ORDERINGS = { degree: minimumDegree, fill: minimumFill, nd: nestedDissection };

const ordered = async (name, A) => ORDERINGS[name](await nodeGraph(A, pacer), pacer);

async function sizeWith(name, A) {
  const { order } = await ordered(name, A);
  expect(isPermutation(order, A.rows)).toBe(true);
  return factorSize(A, order);
}

describe.each(['degree', 'fill'])('minimum %s', (rule) => {
  test('gives a tree no fill', async () => {
    for (let seed = 0; seed < 10; seed++) {
      const [random, name] = [randomSource(seed), randomOrder(seed, 500)];
      const tree = withEdges(500, (link) => {
        for (let i = 1; i < 500; i++) link(name[i], name[Math.floor(random() ** (seed / 4) * (i - 0.5))]);
      });
      expect((await sizeWith(rule, tree)).entries).toBe(499);
    }
  });

  test('does as well as an exact minimum degree', async () => {
    const graphs = [box([18, 18]), box([7, 7, 7]), box([12, 12], { corners: true }), box([5, 5, 4], { unknowns: 2 })];
    for (let seed = 0; seed < 6; seed++) graphs.push(randomGraph(seed, 200, 300 + 60 * seed));
    let product = 1;
    for (const A of graphs) {
      const ratio = (await sizeWith(rule, A)).entries / factorSize(A, plainMinimumDegree(A)).entries;
      expect(ratio).toBeLessThan(1.05);
      product *= ratio;
    }
    expect(product).toBeLessThan(1);
  });

  // The entries of L below its diagonal from SciPy 1.10's splu, with MMD_AT_PLUS_A and diagonal pivots.
  const MMD = { '1138_bus': 2131, bcsstk11: 49969, bcsstm27: 57811, Si2: 154556, hangGlider_2: 12314, tuma2: 269335 };
  test.skipIf(!hasData)("has no more fill than SciPy's, to 2%, on the whole, and never much more", async () => {
    let product = 1;
    for (const [name, entries] of Object.entries(MMD)) {
      const ratio = (await sizeWith(rule, await dataMatrix(name))).entries / entries;
      expect(ratio, name).toBeLessThan(1.15);
      product *= ratio;
    }
    expect(product ** (1 / Object.keys(MMD).length)).toBeLessThan(1.02);
  });

  test('counts the flops of its order, at most 1% too high', async () => {
    for (const A of [box([9, 8, 7], { unknowns: 3 }), randomGraph(1, 2000, 5000)]) {
      const { order, flops } = await ordered(rule, A);
      const ratio = flops / factorSize(A, order).flops;
      expect(ratio).toBeGreaterThanOrEqual(1);
      expect(ratio).toBeLessThan(1.01);
    }
  });
});

describe('nested dissection', () => {
  afterEach(stopThreads);

  test("stays within George's count for a k×k mesh, 31/4 k² log₂k − 73/3 k² + 31 k log₂k, by a twentieth", async () => {
    const k = 128;
    const george = (31 / 4) * k * k * 7 - (73 / 3) * k * k + 31 * k * 7;
    expect((await sizeWith('nd', box([k, k], { corners: true }))).entries).toBeLessThan(1.05 * george);
  });

  test("has less fill on a cube than SciPy's minimum degree, which has 856,658 entries", async () => {
    expect((await sizeWith('nd', helmholtz(20))).entries).toBeLessThan(0.85 * 856_658);
  });

  test('cuts a bar straight across', async () => {
    const A = box([24, 9, 9], { corners: true, unknowns: 3 });
    const last = (await ordered('nd', A)).order.slice(-243);
    expect(new Set(last.map((i) => Math.floor(i / 3) % 24)).size).toBe(1);
  });

  const each = (n, visit) => Array.from({ length: n }, (_, i) => visit(i));
  test.each([
    ['no edges', 3000, () => {}, 0],
    ['separate pairs', 3000, (link) => each(1500, (i) => link(i, i + 1500)), 1500],
    ['stars', 3000, (link) => each(2970, (i) => link(i + 30, i % 30)), 2970],
    ['a path', 3000, (link) => each(2999, (i) => link(i, i + 1)), 2999],
    ['separate triangles', 3000, (link) => each(3000, (i) => link(i, (i + 1000) % 3000)), 3000],
    ['two dense rows', 3000, (link) => each(2998, (i) => each(2, (hub) => link(i + 2, hub))), 2 * 2998 + 1],
  ])('adds no needless fill to %s', async (_name, n, edges, entries) => {
    for (const name in ORDERINGS) expect((await sizeWith(name, withEdges(n, edges))).entries).toBe(entries);
  });

  test('orders graphs without small separators, and counts no fewer flops than there are', async () => {
    for (const [seed, edges] of [900, 1500, 4000, 100_000].entries()) {
      const A = randomGraph(seed, 1200, edges);
      const { order, flops } = await ordered('nd', A);
      expect(isPermutation(order, A.rows)).toBe(true);
      expect(flops).toBeGreaterThanOrEqual(factorSize(A, order).flops);
    }
  });

  test('does not depend on the threads', async () => {
    const graph = await nodeGraph(helmholtz(26), pacer);
    const alone = await nestedDissection(graph, pacer, 1);
    setThreadProvider({ ...nodeThreads, cores: 3 });
    startThreads(3);
    for (const threads of [2, 3, 3]) {
      const { order, flops } = await nestedDissection(graph, pacer, threads);
      expect([order.every((i, k) => i === alone.order[k]), flops]).toEqual([true, alone.flops]);
    }
  });

  test('heeds an abort in the middle of its work', async () => {
    const graph = await nodeGraph(helmholtz(26), pacer);
    let looks = 0;
    const signal = {
      get aborted() {
        return ++looks > 5;
      },
    };
    await expect(nestedDissection(graph, new Pacer(signal))).rejects.toMatchObject({ code: 'aborted' });
  });
});

describe('the graph of nodes', () => {
  test.each([0, 0.15])('has a vertex for each node, when a share of %s of the entries is dropped', async (dropped) => {
    const graph = await nodeGraph(box([6, 6, 6], { corners: true, unknowns: 3, dropped }), pacer);
    expect([graph.size, graph.adjacent.length]).toEqual([216, 16 ** 3 - 216]);
  });

  test.each([0, 1e-8])('keeps apart constraints on far nodes, whose diagonal entries are %s', async (diagonal) => {
    const K = box([6, 6, 6], { corners: true, unknowns: 3, dropped: 0.15 });
    const A = assemble(K.rows + 30, (put) => {
      for (let i = 0; i < K.rows; i++)
        for (const j of K.colIdx.subarray(K.rowPtr[i], K.rowPtr[i + 1])) if (j <= i) put(i, j, 1);
      for (let k = 0; k < 30; k++) {
        put(K.rows + k, 21 * k, 1);
        if (diagonal) put(K.rows + k, K.rows + k, -diagonal);
      }
    });
    expect([...(await nodeGraph(A, pacer)).weight]).toEqual([...Array(216).fill(3), ...Array(30).fill(1)]);
  });

  test('gathers the rows of a node that are numbered direction by direction', async () => {
    const K = box([6, 6, 6], { corners: true, unknowns: 3 });
    const rows = Array.from({ length: K.rows }, (_, i) => 3 * (i % 216) + Math.floor(i / 216));
    const { size, adjacent, members } = await nodeGraph(submatrix(K, rows), pacer, { scattered: true });
    expect([size, adjacent.length, ...members.slice(3, 6)]).toEqual([216, 16 ** 3 - 216, 1, 217, 433]);
  });

  test('keeps apart rows with one pattern that are not coupled', async () => {
    const A = { rows: 3, cols: 3, rowPtr: Int32Array.of(0, 1, 2, 4), colIdx: Int32Array.of(2, 2, 0, 1) };
    expect((await nodeGraph(A, pacer)).size).toBe(3);
  });
});

test.each([
  ['nd', 'a solid', () => box([14, 14, 14], { corners: true, unknowns: 3 })],
  ['nd', 'a cube, after minimum fill has shown it to be dear', () => helmholtz(30)],
  ['fill', 'a small plate', () => box([60, 60])],
])('the cheapest analysis takes %s for %s', async (name, _kind, make) => {
  const A = make();
  const [fill, nd] = [(await sizeWith('fill', A)).entries, (await sizeWith('nd', A)).entries];
  const { entries } = factorSize(A, (await cheapestAnalysis(A, pacer)).order);
  expect(fill).not.toBe(nd);
  expect(entries).toBe({ fill, nd }[name]);
});

describe('unknowns that are numbered direction by direction', () => {
  /** Three unknowns for each vertex of a graph, in the rows that `rowOf` names. */
  const inThrees = (G, rowOf) =>
    assemble(3 * G.rows, (put) => {
      for (let u = 0; u < G.rows; u++) {
        for (const v of G.colIdx.subarray(G.rowPtr[u], G.rowPtr[u + 1])) {
          for (let k = 0; k < 9; k++) {
            const [i, j] = [rowOf(u, k % 3), rowOf(v, Math.floor(k / 3))];
            if (j <= i) put(i, j, i === j ? 7.5 : Math.sin(i + 2 * j));
          }
        }
      }
    });
  const byNode = (G) => inThrees(G, (v, d) => 3 * v + d);
  const byDirection = (G) => inThrees(G, (v, d) => v + d * G.rows);

  test('get the factor that they would have node by node, and the right x', async () => {
    const G = box([7, 7, 7], { corners: true });
    const [A, B] = [byDirection(G), byNode(G)];
    const { order } = await cheapestAnalysis(A, pacer);
    const rowOfA = (i) => Math.floor(i / 3) + (i % 3) * G.rows;
    expect(order).toEqual((await cheapestAnalysis(B, pacer)).order.map(rowOfA));
    const known = Float64Array.from(order, (_, i) => Math.cos(i));
    const { x } = await solve(A, multiply(A, known), { preconditioner: 'ldl', rtol: 1e-12 });
    expect(Math.max(...x.map((entry, i) => Math.abs(entry - known[i])))).toBeLessThan(1e-7);
  });

  test('get the same estimate, where the levels of a search are poor separators', async () => {
    const G = randomGraph(1, 1000, 5000);
    const [scattered, together] = [await estimateFactor(byDirection(G), pacer), await estimateFactor(byNode(G), pacer)];
    expect(scattered.flops / together.flops).toBeCloseTo(1, 1);
  });
});

test('the estimate knows nodes from which some entries have been dropped', async () => {
  const [G, random] = [randomGraph(1, 1000, 8000), randomSource(1)];
  const [whole, thinned] = [0, 0.1].map((dropped) =>
    withEdges(3 * G.rows, (link) => {
      for (let u = 0; u < G.rows; u++)
        for (const v of G.colIdx.subarray(G.rowPtr[u], G.rowPtr[u + 1]).filter((v) => v <= u))
          for (let k = 0; k < 9; k++) if (random() >= dropped) link(3 * u + (k % 3), 3 * v + Math.floor(k / 3));
    }),
  );
  expect((await estimateFactor(thinned, pacer)).flops).toBeLessThan((await estimateFactor(whole, pacer)).flops);
});

test.each([
  ['a plate', () => box([90, 90])],
  ['a cube', () => helmholtz(20)],
  ['a bar', () => box([80, 8, 8])],
  ['a slab of bricks', () => box([20, 20, 3], { corners: true, unknowns: 3 })],
])('the estimate for %s is within 4 times the flops, and twice the entries', async (_kind, make) => {
  const A = make();
  const [estimate, { entries, flops }] = [await estimateFactor(A, pacer), await sizeWith('nd', A)];
  expect(Math.abs(Math.log2(estimate.flops / flops))).toBeLessThan(2);
  expect(Math.abs(Math.log2(estimate.entries / entries))).toBeLessThan(1);
});
