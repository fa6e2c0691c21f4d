// Plain readings of a Factor, and generated matrices to factor.
import { fromDense } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';

/** The inverse of the factor, applied to x. */
export function applyFactor(F, x) {
  const { lowerTransposed: L, upper: U, inverseDiagonal: d, inverseCoupling: e } = F;
  const n = x.length;
  const t = Float64Array.from(F.rowOrder, (i) => x[i]);
  for (let k = 0; k < n; k++) for (let p = L.rowPtr[k]; p < L.rowPtr[k + 1]; p++) t[L.colIdx[p]] -= L.values[p] * t[k];
  const u = t.map((value, k) => d[k] * value + (e[k] ? e[k] * t[k + 1] : 0) + (e[k - 1] ? e[k - 1] * t[k - 1] : 0));
  const y = new Float64Array(n);
  for (let k = n - 1; k >= 0; k--) {
    for (let p = U.rowPtr[k]; p < U.rowPtr[k + 1]; p++) u[k] -= U.values[p] * u[U.colIdx[p]];
    y[F.columnOrder[k]] = u[k];
  }
  return y;
}

/** The inverse of the factor, as an array of its columns. */
export function denseInverse(F) {
  const unit = (j) => Array.from(F.rowOrder, (_, i) => Number(i === j));
  return Array.from(F.rowOrder, (_, j) => Array.from(applyFactor(F, unit(j))));
}

export const isPermutation = (order, n) => order.length === n && order.toSorted().every((value, k) => value === k);

/** The promises of the Factor type that F breaks. */
export function faultsOf(F, n) {
  const faults = new Set();
  if (!isPermutation(F.rowOrder, n) || !isPermutation(F.columnOrder, n)) faults.add('not a permutation');
  for (const T of [F.lowerTransposed, F.upper]) {
    if (T.rows !== n || T.rowPtr[n] !== T.values.length) faults.add('wrong size');
    for (let k = 0; k < n; k++) {
      let previous = F.inverseCoupling[k] ? k + 1 : k;
      for (let p = T.rowPtr[k]; p < T.rowPtr[k + 1]; previous = T.colIdx[p++]) {
        if (T.colIdx[p] <= previous || T.colIdx[p] >= n) faults.add('entry out of place');
      }
    }
  }
  for (const values of [F.lowerTransposed.values, F.upper.values, F.inverseDiagonal, F.inverseCoupling]) {
    if (!values.every((value) => Number.isFinite(Math.fround(value)))) faults.add('outside f32');
  }
  if (F.inverseCoupling.some((value, k) => value && (k === n - 1 || F.inverseCoupling[k + 1]))) faults.add('overlap');
  return [...faults];
}

/** A seeded sparse matrix as dense rows, and as CSR. `diagonal` is the share of nonzero diagonal entries. */
export function randomSparse(seed, n, { symmetric = true, density = 4 / n, diagonal = 0.5, entry } = {}) {
  const random = randomSource(seed);
  const draw = entry ? () => entry(random) : () => 2 * random() - 1;
  const dense = Array.from({ length: n }, () => new Array(n).fill(0));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (symmetric && j < i) dense[i][j] = dense[j][i];
      else if (random() < (i === j ? diagonal : density)) dense[i][j] = draw();
    }
  }
  return { dense, A: fromDense(dense) };
}

export function randomOrder(seed, n) {
  const random = randomSource(seed);
  const keys = Array.from({ length: n }, random);
  return Int32Array.from(keys.keys()).sort((i, j) => keys[i] - keys[j]);
}
