// What the examples share: a test matrix, and a check that does not rely on the solver.
import { fromTriplets } from 'minres-cg';

/** The five-point Laplacian on an m×m grid, minus shift·I. A shift above about 20/m² makes it indefinite. */
export function helmholtz(m, shift) {
  const [i, j, values] = [[], [], []];
  const put = (row, column, value) => {
    i.push(row);
    j.push(column);
    values.push(value);
  };
  for (let row = 0; row < m * m; row++) {
    put(row, row, 4 - shift);
    if (row % m > 0) put(row, row - 1, -1);
    if (row >= m) put(row, row - m, -1);
  }
  return fromTriplets({ rows: m * m, cols: m * m, i, j, values, symmetric: true });
}

const norm = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));

/** ‖x − y‖ / ‖y‖. */
export const distance = (x, y) => norm(y.map((value, i) => x[i] - value)) / norm(y);

/** ‖b − Ax‖ / ‖b‖. */
export function residual({ rows, rowPtr, colIdx, values }, x, b) {
  const product = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) product[i] += values[p] * x[colIdx[p]];
  }
  return distance(product, b);
}
