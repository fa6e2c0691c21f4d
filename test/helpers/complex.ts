// Dense complex arithmetic for expected values, which shares nothing with the library's. A number is [re, im].
import { fromTriplets } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';
import { length } from './check.js';

export const mul = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
export const sub = ([a, b], [c, d]) => [a - c, b - d];
const div = (z, [c, d]) => mul(z, [c / (c * c + d * d), -d / (c * c + d * d)]);
const size = (z) => Math.hypot(...z);

export function toDense(A) {
  const rows = Array.from({ length: A.rows }, () => Array.from({ length: A.cols }, () => [0, 0]));
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      rows[i][A.colIdx[p]] = sub(rows[i][A.colIdx[p]], [-A.values[p], -(A.imag?.[p] ?? 0)]);
    }
  }
  return rows;
}

export const denseProduct = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, z, k) => sub(sum, mul(mul(z, b[k][j]), [-1, 0])), [0, 0])));

/** The inverse, and the determinant as its logarithm and phase, by Gauss–Jordan elimination with row exchanges. */
export function inverted(dense) {
  const n = dense.length;
  const a = dense.map((row, i) => [...row, ...row.map((_, j) => [Number(i === j), 0])]);
  let [log, phase] = [0, [1, 0]];
  for (let k = 0; k < n; k++) {
    const best = a.reduce((at, row, i) => (i > k && size(row[k]) > size(a[at][k]) ? i : at), k);
    [a[k], a[best]] = [a[best], a[k]];
    const pivot = a[k][k];
    log += Math.log(size(pivot));
    phase = mul(phase, div(pivot, [best === k ? size(pivot) : -size(pivot), 0]));
    a[k] = a[k].map((z) => div(z, pivot));
    for (let i = 0; i < n; i++) if (i !== k) a[i] = a[i].map((z, j) => sub(z, mul(a[i][k], a[k][j])));
  }
  return { inverse: a.map((row) => row.slice(n)), log, phase };
}

/** A real or complex vector as a list of numbers [re, im]. */
export const entriesOf = (x) => Array.from(x.re ?? x, (re, i) => [re, x.im?.[i] ?? 0]);

/** ‖b − Ax‖ / ‖b‖, for any mixture of real and complex. */
export function complexResidual(A, x, b) {
  const [u, r] = [entriesOf(x), entriesOf(b)];
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      r[i] = sub(r[i], mul([A.values[p], A.imag?.[p] ?? 0], u[A.colIdx[p]]));
    }
  }
  return length(r.flat()) / length(entriesOf(b).flat());
}

export const KINDS = ['real symmetric', 'real unsymmetric', 'complex symmetric', 'Hermitian', 'complex general'];

/** A seeded, regular sparse matrix of one of the `KINDS`. The share `zeros` of its diagonal is not stored. */
export function randomOfKind(kind, n, seed, zeros = 0) {
  const next = randomSource(seed);
  const [symmetric, hermitian] = [kind.endsWith(' symmetric'), kind === 'Hermitian'];
  const [i, j, values, imag] = [[], [], [], []];
  const put = (row, column) => {
    i.push(row);
    j.push(column);
    values.push((next() < 0.5 ? -1 : 1) * (0.5 + next()));
    imag.push(hermitian && row === column ? 0 : 2 * next() - 1);
  };
  for (let row = 0; row < n; row++) {
    if (next() >= zeros || row === n - 1) put(row, row);
    for (let column = 0; column < (symmetric || hermitian ? row : n); column++) {
      if (column !== row && (Math.abs(column - row) === 1 || next() < 3 / n)) put(row, column);
    }
  }
  return fromTriplets({
    rows: n,
    cols: n,
    i,
    j,
    values,
    symmetric,
    hermitian,
    ...(!kind.startsWith('real') && { imag }),
  });
}
