// A plane wave meets a disc in which it travels more slowly. The scattered wave leaves the square through walls that
// absorb it, which makes the matrix complex symmetric.
import assert from 'node:assert/strict';
import { fromTriplets, solve } from 'minres-cg';

const m = 160;
/** The wave number times the grid's spacing: 20 points a wavelength. */
const k = (2 * Math.PI) / 20;
/** The square of the refractive index, less 1. */
const contrastAt = (x, y) => (Math.hypot(x - (m - 1) / 2, y - (m - 1) / 2) < m / 6 ? 0.7 : 0);

// −Δu − k²(1 + q)u = k²q·exp(ikx) for the scattered wave u, with ∂u/∂n = iku on the walls.
const entries = { i: [], j: [], values: [], imag: [] };
const put = (...entry) => Object.values(entries).map((list, part) => list.push(entry[part]));
const b = { re: new Float64Array(m * m), im: new Float64Array(m * m) };
const walls = [];
for (let row = 0; row < m * m; row++) {
  const [x, y] = [row % m, Math.floor(row / m)];
  const q = contrastAt(x, y);
  walls[row] = [x, y].filter((at) => at === 0 || at === m - 1).length;
  put(row, row, 4 - walls[row] - k * k * (1 + q), -k * walls[row]);
  if (x > 0) put(row, row - 1, -1, 0);
  if (y > 0) put(row, row - m, -1, 0);
  b.re[row] = k * k * q * Math.cos(k * x);
  b.im[row] = k * k * q * Math.sin(k * x);
}
const A = fromTriplets({ rows: m * m, cols: m * m, ...entries, symmetric: true });

const { x: u, status, message } = await solve(A, b);
assert.equal(status, 'converged', message);

// The disc is a lens: behind it, the whole wave is brighter than the one that came.
const intensity = (row) => (u.re[row] + Math.cos(k * (row % m))) ** 2 + (u.im[row] + Math.sin(k * (row % m))) ** 2;
const focus = walls.reduce((best, _, row) => (intensity(row) > intensity(best) ? row : best), 0);
console.log(`The focus is at x = ${focus % m}, with ${intensity(focus).toFixed(1)} times the intensity. ${message}`);
assert(focus % m > m / 2);

// The power that leaves through the walls is what the disc takes from the plane wave.
const leaving = walls.reduce((sum, count, row) => sum + k * count * (u.re[row] ** 2 + u.im[row] ** 2), 0);
const taken = walls.reduce((sum, _, row) => sum + b.re[row] * u.im[row] - b.im[row] * u.re[row], 0);
assert(Math.abs(leaving / taken - 1) < 1e-6);
