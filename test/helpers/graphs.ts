// Generated patterns, and plain references for the fill of an order.
import { randomSource } from '../../src/support/random.js';
import { assemble } from './problems.js';

/** A matrix with a full diagonal, from a function that is handed `link(i, j)`. */
export const withEdges = (n, edges) =>
  assemble(n, (put) => {
    for (let i = 0; i < n; i++) put(i, i, 1);
    edges((i, j) => put(i, j, 1));
  });

export function randomGraph(seed, n, edges) {
  const random = randomSource(seed);
  return withEdges(n, (link) => {
    for (let k = 0; k < edges; k++) link(Math.floor(random() * n), Math.floor(random() * n));
  });
}

/** A grid whose nodes are coupled along the axes, or with `corners` as by brick elements. */
export function box([a, b, c = 1], { corners = false, unknowns = 1, dropped = 0 } = {}) {
  const random = randomSource(1);
  const steps = Array.from({ length: 14 }, (_, k) => [1, 3, 9].map((base) => (Math.floor(k / base) % 3) - 1));
  const used = steps.filter((step) => corners || Math.hypot(...step) <= 1);
  return withEdges(a * b * c * unknowns, (link) => {
    for (let node = 0; node < a * b * c; node++) {
      for (const [dx, dy, dz] of used) {
        const [x, y, z] = [(node % a) + dx, (Math.floor(node / a) % b) + dy, Math.floor(node / a / b) + dz];
        if (x < 0 || x >= a || y < 0 || y >= b || z < 0) continue;
        for (let k = 0; k < unknowns ** 2; k++) {
          const other = (x + a * (y + b * z)) * unknowns + Math.floor(k / unknowns);
          if (random() >= dropped) link(node * unknowns + (k % unknowns), other);
        }
      }
    }
  });
}

const columnsOf = (A, i) => A.colIdx.subarray(A.rowPtr[i], A.rowPtr[i + 1]);

/** The entries of L below its diagonal, and its flops. Row k of L is the paths from A's entries up the tree to k. */
export function factorSize(A, order) {
  const [position, parent, visited, counts] = [0, 1, 2, 3].map(() => new Int32Array(A.rows));
  for (let k = 0; k < A.rows; k++) position[order[k]] = k;
  for (let k = 0; k < A.rows; k++) {
    for (const column of columnsOf(A, order[k])) {
      for (let j = position[column]; j < k && visited[j] !== k; j = parent[j]) {
        visited[j] = k;
        parent[j] ||= k;
        counts[j]++;
      }
    }
  }
  return { entries: counts.reduce((sum, r) => sum + r, 0), flops: counts.reduce((sum, r) => sum + r * (r + 2), 0) };
}

/** Eliminates a vertex of least degree and joins its neighbours, until none is left. */
export function plainMinimumDegree(A) {
  const graph = new Map(Array.from({ length: A.rows }, (_, i) => [i, new Set([i, ...columnsOf(A, i)])]));
  return Array.from({ length: A.rows }, () => {
    const [pivot, reached] = [...graph].reduce((best, next) => (next[1].size < best[1].size ? next : best));
    graph.delete(pivot);
    reached.delete(pivot);
    for (const v of reached) {
      graph.get(v).delete(pivot);
      for (const u of reached) graph.get(v).add(u);
    }
    return pivot;
  });
}
