// Distances on a triangle mesh by the heat method (Crane, Weischedel and Wardetzky, 2013). Two matrices are factored once,
// and each source then costs two synchronous solves. The mesh is a sphere, on which the true distances are known.
import assert from 'node:assert/strict';
import { add, factor, fromTriplets, multiply, submatrix, transpose } from 'minres-cg';

const minus = (p, q) => p.map((value, axis) => value - q[axis]);
const dot = (p, q) => p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
const cross = (p, q) => [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]];
const unit = (p) => p.map((value) => value / Math.hypot(...p));

/** An octahedron whose faces are split in four, so many times, and pushed out to the unit sphere. */
function sphere(splits) {
  const points = [1, -1].flatMap((sign) => [0, 1, 2].map((axis) => [0, 0, 0].with(axis, sign)));
  let faces = [0, 3].flatMap((a) => [1, 4].flatMap((b) => [2, 5].map((c) => [a, b, c])));
  const middles = new Map();
  const middle = (u, v) => {
    const key = String([Math.min(u, v), Math.max(u, v)]);
    if (!middles.has(key)) middles.set(key, points.push(unit(points[u].map((x, axis) => x + points[v][axis]))) - 1);
    return middles.get(key);
  };
  for (let split = 0; split < splits; split++) {
    faces = faces.flatMap((corners) => {
      const m = corners.map((v, k) => middle(v, corners[(k + 1) % 3]));
      return [m, ...corners.map((v, k) => [v, m[k], m[(k + 2) % 3]])];
    });
  }
  return { points, faces };
}

const { points, faces } = sphere(5);
const n = points.length;

// G takes values at the vertices to a gradient on each face, in three rows.
const entries = { i: [], j: [], values: [] };
const [areas, masses] = [[], new Float64Array(n)];
for (const [f, corners] of faces.entries()) {
  const p = corners.map((v) => points[v]);
  const normal = cross(minus(p[1], p[0]), minus(p[2], p[0]));
  const area = Math.hypot(...normal) / 2;
  areas.push(area, area, area);
  for (const [k, v] of corners.entries()) {
    masses[v] += area / 3;
    entries.i.push(3 * f, 3 * f + 1, 3 * f + 2);
    entries.j.push(v, v, v);
    entries.values.push(...cross(unit(normal), minus(p[(k + 2) % 3], p[(k + 1) % 3])).map((x) => x / (2 * area)));
  }
}
const diagonalMatrix = (values) =>
  fromTriplets({ rows: values.length, cols: values.length, i: [...values.keys()], j: [...values.keys()], values });
const G = fromTriplets({ rows: 3 * faces.length, cols: n, ...entries });
const divergence = multiply(transpose(G), diagonalMatrix(areas));
const L = multiply(divergence, G);

// The time step is about the square of an edge. L is singular, so the last vertex is held at 0.
const heat = await factor(add(1, diagonalMatrix(masses), (4 * Math.PI) / n, L));
const poisson = await factor(submatrix(L, [...Array(n - 1).keys()]));

function distancesFrom(source) {
  const field = multiply(G, heat.solve(new Float64Array(n).fill(1, source, source + 1)));
  for (let at = 0; at < field.length; at += 3)
    field.set(
      unit(field.slice(at, at + 3)).map((x) => -x),
      at,
    );
  const distances = new Float64Array(n);
  poisson.solve(multiply(divergence, field).subarray(0, -1), distances.subarray(0, -1));
  return distances.map((value) => value - distances[source]);
}

for (const source of [0, 100, 2000]) {
  const exact = points.map((p) => Math.acos(Math.max(-1, Math.min(1, dot(p, points[source])))));
  const error = Math.max(...distancesFrom(source).map((value, v) => Math.abs(value - exact[v]))) / Math.PI;
  console.log(`from vertex ${source} of ${n}: within ${(100 * error).toFixed(1)}% of the largest distance`);
  assert(error < 0.03);
}
heat.dispose();
poisson.dispose();
