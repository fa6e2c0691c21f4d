// Small quadratic problems, and dense complex arithmetic to check them with. A complex number is [re, im].

import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { fromDense } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';
import { times } from './check.js';

const mul = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const sub = ([a, b], [c, d]) => [a - c, b - d];
const div = (x, [c, d]) => mul(x, [c / (c * c + d * d), -d / (c * c + d * d)]);
const table = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

export const diagonalMatrix = (values) => fromDense(table(values.length, (i, j) => (i === j ? values[i] : 0)));

/** A chain of masses, with every optional matrix present and of its proper symmetry. */
export function chainModel(n, seed = 1) {
  const next = randomSource(seed);
  const banded = (diagonal, size, mirror) => {
    const above = Array.from({ length: n }, () => size * (next() - 0.5));
    const entry = (i, j) => (j === i + 1 ? above[i] : i === j + 1 ? mirror * above[j] : 0);
    return fromDense(table(n, (i, j) => (i === j ? diagonal(i) : entry(i, j))));
  };
  return {
    M: banded(() => 1 + next(), 0.5, 1),
    KE: banded((i) => 10 * (i + 1) ** 2, 8, 1),
    KR: banded(() => next(), 3, 0),
    Kg: banded(() => 0.1 * next(), 0.1, 1),
    DM: banded(() => 0.2 * next(), 0.1, 1),
    DR: banded(() => 0.1 * next(), 0.1, 1),
    DG: banded(() => 0, 0.4, -1),
    omegaRef: 5,
  };
}

/** The products with M, D_Ω and K_Ω, by the paper's formulas. */
function products(model, omega) {
  const ratio = omega / (model.omegaRef ?? 1);
  const sum = (factors) => (x) => {
    const y = new Float64Array(x.length);
    for (const [key, factor] of Object.entries(factors)) {
      if (model[key]) for (const [i, value] of times(model[key], x).entries()) y[i] += factor * value;
    }
    return y;
  };
  return [sum({ M: 1 }), sum({ DM: 1, DR: 1 / ratio - 1, DG: ratio }), sum({ KE: 1, KR: 1, Kg: ratio ** 2 - 1 })];
}

function densePencil(model, omega) {
  const units = table(model.M.rows, (i, j) => Number(i === j));
  return products(model, omega).map((apply) => {
    const columns = units.map(apply);
    return table(units.length, (i, j) => columns[j][i]);
  });
}

/** ‖Q(λ)x‖ over the sum of the lengths of its three terms: stricter than the backward error. */
export function pairResidual(model, omega, { re, im, vector }) {
  const powers = [mul([re, im], [re, im]), [re, im], [1, 0]];
  const terms = products(model, omega).map((apply, k) => {
    const [u, v] = [apply(vector.re), apply(vector.im)];
    return Array.from(u, (_, i) => mul(powers[k], [u[i], v[i]])).flat();
  });
  const length = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));
  return (
    length(terms[0].map((_, i) => terms[0][i] + terms[1][i] + terms[2][i])) / terms.map(length).reduce((a, b) => a + b)
  );
}

/** (γB − A)⁻¹f, by Gaussian elimination with row pivoting. */
export function denseCompanionSolve(model, omega, { re, im }, f) {
  const [M, D, K] = densePencil(model, omega);
  const n = M.length;
  const rows = table(2 * n, (i, j) => {
    if (i < n) return j === i ? [re, im] : [j === i + n ? -1 : 0, 0];
    return j < n ? [K[i - n][j], 0] : [D[i - n][j - n] + re * M[i - n][j - n], im * M[i - n][j - n]];
  }).map((row, i) => [...row, [f.re[i], f.im[i]]]);
  for (let k = 0; k < 2 * n; k++) {
    for (let i = k + 1; i < 2 * n; i++) {
      if (Math.hypot(...rows[i][k]) > Math.hypot(...rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    }
    const pivot = rows[k].map((entry) => div(entry, rows[k][k]));
    for (const [i, row] of rows.entries()) rows[i] = i === k ? pivot : row.map((x, j) => sub(x, mul(row[k], pivot[j])));
  }
  return { re: rows.map((row) => row[2 * n][0]), im: rows.map((row) => row[2 * n][1]) };
}

export async function collect(spectra) {
  const all = [];
  for await (const spectrum of spectra) all.push(spectrum);
  return all;
}

/** All 2n eigenvalues, from a dense QR iteration on the companion matrix. */
export function denseEigenvalues(model, omega) {
  const [M, D, K] = densePencil(model, omega).map((rows) => new Matrix(rows));
  const n = M.rows;
  const companion = Matrix.zeros(2 * n, 2 * n)
    .setSubMatrix(Matrix.eye(n), 0, n)
    .setSubMatrix(solve(M, K).neg(), n, 0)
    .setSubMatrix(solve(M, D).neg(), n, n);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(companion);
  return realEigenvalues.map((re, k) => ({ re, im: imaginaryEigenvalues[k] }));
}

export const within = ({ reMin, reMax, imMin, imMax }, values) =>
  values.filter(({ re, im }) => re >= reMin && re <= reMax && im >= imMin && im <= imMax);

/** The worst relative error when each expected value takes a found one of its own; Infinity if the counts differ. */
export function mismatch(found, expected) {
  if (found.length !== expected.length) return Number.POSITIVE_INFINITY;
  const left = [...found];
  const errors = expected.map(({ re, im }) => {
    const gaps = left.map((value) => Math.hypot(value.re - re, value.im - im));
    const least = Math.min(...gaps);
    left.splice(gaps.indexOf(least), 1);
    return least / (Math.hypot(re, im) || 1);
  });
  return Math.max(0, ...errors);
}

export function denseOf({ rows, rowPtr, colIdx, values }) {
  const dense = table(rows, () => 0);
  for (let i = 0; i < rows; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) dense[i][colIdx[p]] = values[p];
  return dense;
}
