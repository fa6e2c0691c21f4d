import { expect } from 'vitest';
import { fromTriplets } from '../../src/sparse/build.js';
import { length, times } from './check.js';
import { list } from './spectrum.js';

/** A symmetric matrix from [i, j, value] entries of one triangle. */
export const symmetricFrom = (n, entries) =>
  fromTriplets({
    rows: n,
    cols: n,
    i: entries.map(([i, j]) => Math.max(i, j)),
    j: entries.map(([i, j]) => Math.min(i, j)),
    values: entries.map((entry) => entry[2]),
    symmetric: true,
  });

export const diagonalOf = (values) =>
  symmetricFrom(
    values.length,
    values.map((value, i) => [i, i, value]),
  );

/** The graph Laplacian of a grid with m points along each of `axes` axes, plus `extra(onBoundary)` on its diagonal. */
export function freeGrid(m, axes, extra = (_onBoundary) => 0) {
  const entries = list(m ** axes, (i) => {
    const at = list(axes, (axis) => Math.floor(i / m ** axis) % m);
    const springs = at.flatMap((x, axis) => (x > 0 ? [i - m ** axis] : []));
    const links = springs.flatMap((j) => [
      [i, j, -1],
      [i, i, 1],
      [j, j, 1],
    ]);
    return [...links, [i, i, extra(at.some((x) => x === 0 || x === m - 1))]];
  });
  return symmetricFrom(m ** axes, entries.flat());
}

const sums = (line, axes) =>
  (axes === 1 ? line : sums(line, axes - 1).flatMap((a) => line.map((b) => a + b))).sort((a, b) => a - b);

/** The eigenvalues of that grid, ascending: as it is, and with its boundary fixed. */
export const freeGridValues = (m, axes) =>
  sums(
    list(m, (p) => 4 * Math.sin((p * Math.PI) / (2 * m)) ** 2),
    axes,
  );
export const fixedGridValues = (m, axes) => sums(freeGridValues(m - 1, 1).slice(1), axes);

export const hzOf = (value) => Math.sqrt(value) / (2 * Math.PI);
const inner = (x, y) => x.reduce((sum, entry, i) => sum + entry * y[i], 0);

/** Judges the values against known ones, and the vectors by products of its own. Values below `zero` count as it. */
export function expectModes(K, M, result, expected, { zero = 1e-3, certain = true } = {}) {
  const { values, vectors, frequencies, residuals } = result;
  expect([values.length, result.converged, result.certain], result.message).toEqual([expected.length, true, certain]);
  vectors.forEach((x, k) => {
    const size = Math.max(Math.abs(expected[k]), zero);
    const Mx = times(M, x);
    expect(Math.abs(values[k] - expected[k])).toBeLessThanOrEqual(1e-8 * size);
    expect(length(times(K, x).map((entry, i) => entry - values[k] * Mx[i]))).toBeLessThan(1e-7 * size * length(Mx));
    const products = vectors.slice(0, k + 1).map((y, j) => Math.abs(inner(y, Mx) - (j === k ? 1 : 0)));
    expect(Math.max(...products)).toBeLessThan(1e-10);
    expect(frequencies[k]).toBe(hzOf(Math.max(0, values[k])));
    expect(residuals[k]).toBeLessThan(1e-8);
  });
}

/** The entries of a chain of n unknowns from row `first` on, joined by springs k. */
export const chainEntries = (n, k = 1, first = 0) =>
  list(n - 1, (i) => [
    [first + i, first + i, k],
    [first + i + 1, first + i + 1, k],
    [first + i, first + i + 1, -k],
  ]).flat();

/** A free Euler–Bernoulli beam of length 1: its stiffness, its mass, and its geometric stiffness under a unit pull. */
export function bendingBeam(elements, { EI = 1, density = 1, fixed = [] } = {}) {
  const h = 1 / elements;
  const free = list(2 * elements + 2, (i) => i).filter((i) => !fixed.includes(i));
  const place = new Map(free.map((i, k) => [i, k]));
  const assembled = (factor, lower) => {
    const local = list(4, (a) => list(a + 1, (b) => [a, b])).flat();
    const entries = list(elements, (e) =>
      local.map(([a, b], k) => [
        place.get(2 * e + a),
        place.get(2 * e + b),
        factor * lower[k] * h ** ((a % 2) + (b % 2)),
      ]),
    );
    return symmetricFrom(
      free.length,
      entries.flat().filter(([i, j]) => i !== undefined && j !== undefined),
    );
  };
  return {
    K: assembled(EI / h ** 3, [12, 6, 4, -12, -6, 12, 6, 2, -6, 4]),
    M: assembled((density * h) / 420, [156, 22, 4, 54, 13, 156, -13, -3, -22, 4]),
    KG: assembled(1 / (30 * h), [36, 3, 4, -36, -3, 36, 3, -1, -3, 4]),
  };
}
