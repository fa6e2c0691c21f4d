import { fromDense, fromTriplets } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';

export const BACKENDS = ['cpu', 'webgpu'];
export const SUBSPACE_METHODS = ['minres-cg', 'minres-cg-smw', 'deflated-cg'];
export const SYMMETRIC_METHODS = [...SUBSPACE_METHODS, 'sqmr', 'minres', 'cg'];
export const GENERAL_METHODS = ['gmres', 'fgmres', 'bicgstab'];
export const ALL_METHODS = ['auto', ...SYMMETRIC_METHODS, ...GENERAL_METHODS];

export const ones = (n) => new Float64Array(n).fill(1);

export const diag = (...entries) => fromDense(entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0))));

export const scaled = (A, factor) => ({ ...A, values: A.values.map((value) => value * factor) });

/** A matrix from a function that is handed `put(i, j, value)`. */
export function assemble(n, fill, symmetric = true) {
  const [i, j, values] = [[], [], []];
  fill((row, column, value) => {
    i.push(symmetric ? Math.max(row, column) : row);
    j.push(symmetric ? Math.min(row, column) : column);
    values.push(value);
  });
  return fromTriplets({ rows: n, cols: n, i, j, values, symmetric });
}

export const cycle = (n, shift) =>
  assemble(n, (put) => {
    for (let i = 0; i < n; i++) {
      put(i, i, 2 - shift);
      put(i, (i + 1) % n, -1);
    }
  });

/** The m×m Laplacian minus shift·I. `wind` makes it unsymmetric. */
export const grid = (m, shift, wind = 0) =>
  assemble(
    m * m,
    (put) => {
      for (let i = 0; i < m * m; i++) {
        put(i, i, 4 - shift);
        for (const j of [i % m > 0 ? i - 1 : -1, i - m].filter((other) => other >= 0)) {
          put(i, j, -1 - wind);
          put(j, i, -1 + wind);
        }
      }
    },
    false,
  );

/** How many eigenvalues of `grid(m, shift)` are negative. */
export function gridNegatives(m, shift) {
  const line = Array.from({ length: m }, (_, i) => 2 - 2 * Math.cos(((i + 1) * Math.PI) / (m + 1)));
  return line.flatMap((a) => line.filter((b) => a + b < shift)).length;
}

/** [K Bᵀ; B 0], with n unknowns and `constraints` negative eigenvalues. */
export const saddlePoint = (n, constraints) =>
  assemble(n + constraints, (put) => {
    for (let i = 0; i < n; i++) {
      put(i, i, 2.5);
      if (i > 0) put(i, i - 1, -1);
    }
    for (let c = 0; c < constraints; c++) {
      put(n + c, c, 1);
      put(n + c, (7 * c + 3) % n, 0.3);
    }
  });

/** Q·diag(eigenvalues)·Qᵀ for a product Q of random rotations, with row and column i then scaled by scales[i]. */
export function withSpectrum(eigenvalues, seed, scales = eigenvalues.map(() => 1)) {
  const next = randomSource(seed);
  const n = eigenvalues.length;
  const a = eigenvalues.map((value, i) => eigenvalues.map((_, j) => (i === j ? value : 0)));
  for (let turn = 0; turn < 2 * n; turn++) {
    const [p, q, angle] = [Math.floor(next() * n), Math.floor(next() * n), 7 * next()];
    if (p === q) continue;
    const rotate = (x, y) => [Math.cos(angle) * x - Math.sin(angle) * y, Math.sin(angle) * x + Math.cos(angle) * y];
    for (let k = 0; k < n; k++) [a[p][k], a[q][k]] = rotate(a[p][k], a[q][k]);
    for (let k = 0; k < n; k++) [a[k][p], a[k][q]] = rotate(a[k][p], a[k][q]);
  }
  return fromDense(a.map((row, i) => row.map((_, j) => a[Math.max(i, j)][Math.min(i, j)] * (scales[i] * scales[j]))));
}

/**
 * The graph Laplacian of a grid with these side lengths, minus shift·I. `onBoundary` may add to the diagonal entry of
 * each boundary point. With no shift and nothing added, the constant vector spans its null space.
 */
export function freeGrid(sides, { shift = 0, onBoundary = 0 } = {}) {
  const n = sides.reduce((a, b) => a * b);
  const boundary = new Uint8Array(n);
  const A = assemble(n, (put) => {
    for (let i = 0; i < n; i++) {
      let [stride, neighbours] = [1, 0];
      for (const side of sides) {
        const at = Math.floor(i / stride) % side;
        if (at > 0) put(i, i - stride, -1);
        neighbours += (at > 0) + (at < side - 1);
        stride *= side;
      }
      boundary[i] = neighbours < 2 * sides.length;
      put(i, i, neighbours - shift + boundary[i] * onBoundary);
    }
  });
  return { A, boundary };
}

/** A with each entry replaced by `value(i, j, aij)`. */
export function mapEntries(A, value) {
  const values = A.values.slice();
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) values[p] = value(i, A.colIdx[p], values[p]);
  }
  return { ...A, values };
}

/** The m×m Laplacian minus shift·I, whose couplings in one direction are `weak`, with its rows in a random order. */
export function shuffledAnisotropic(m, weak, shift) {
  const next = randomSource(m);
  const keys = Array.from({ length: m * m }, () => next());
  const at = keys.map((_, i) => i).sort((i, j) => keys[i] - keys[j]);
  return assemble(m * m, (put) => {
    for (let i = 0; i < m * m; i++) {
      put(at[i], at[i], 2 + 2 * weak - shift);
      if (i % m > 0) put(at[i], at[i - 1], -1);
      if (i >= m) put(at[i], at[i - m], -weak);
    }
  });
}
