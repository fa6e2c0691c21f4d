import { expect } from 'vitest';
import { fromTriplets } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';
import { length, times } from './check.js';

export const list = (count, entry) => Array.from({ length: count }, (_, i) => entry(i));

/** A sparse symmetric matrix with the given eigenvalues: a diagonal one, turned by layers of plane rotations. */
export function withSpectrum(eigenvalues, seed = 1, layers = 2) {
  const n = eigenvalues.length;
  const random = randomSource(seed);
  let columns = list(n, (i) => new Map([[i, 1]]));
  for (let layer = 0; layer < layers; layer++) {
    const order = list(n, (i) => [random(), i]).sort((a, b) => a[0] - b[0]);
    const turned = [...columns];
    for (let at = 0; at + 1 < n; at += 2) {
      const [p, q] = [order[at][1], order[at + 1][1]];
      const angle = 2 * Math.PI * random();
      const mix = (a, b) => {
        const keys = new Set([...columns[p].keys(), ...columns[q].keys()]);
        return new Map([...keys].map((i) => [i, a * (columns[p].get(i) ?? 0) + b * (columns[q].get(i) ?? 0)]));
      };
      turned[p] = mix(Math.cos(angle), Math.sin(angle));
      turned[q] = mix(-Math.sin(angle), Math.cos(angle));
    }
    columns = turned;
  }
  const triplets = { rows: n, cols: n, i: [], j: [], values: [], symmetric: true };
  columns.forEach((column, k) => {
    for (const [i, a] of column) {
      for (const [j, b] of column) {
        if (i < j) continue;
        triplets.i.push(i);
        triplets.j.push(j);
        triplets.values.push(eigenvalues[k] * a * b);
      }
    }
  });
  return fromTriplets(triplets);
}

/** The Laplacian of a cycle of n points, minus shift·I. */
export function cycle(n, shift) {
  const i = [...list(n, (k) => k), ...list(n - 1, (k) => k + 1), n - 1];
  const j = [...list(n, (k) => k), ...list(n - 1, (k) => k), 0];
  return fromTriplets({
    rows: n,
    cols: n,
    i,
    j,
    values: list(2 * n, (k) => (k < n ? 2 - shift : -1)),
    symmetric: true,
  });
}

/** ‖Ax − θx‖ of each pair. */
export const residualsOf = (A, { values, vectors }) =>
  vectors.map((x, k) => length(times(A, x).map((entry, i) => entry - values[k] * x[i])));

export function expectOrthonormal(vectors, tolerance = 1e-10) {
  let worst = 0;
  vectors.forEach((x, p) => {
    for (let q = 0; q <= p; q++) {
      let sum = p === q ? -1 : 0;
      for (let i = 0; i < x.length; i++) sum += x[i] * vectors[q][i];
      worst = Math.max(worst, Math.abs(sum));
    }
  });
  expect(worst).toBeLessThan(tolerance);
}
