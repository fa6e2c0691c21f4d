// The tests' own arithmetic, which shares nothing with the library's.

export function times(A, x) {
  const y = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) y[i] += A.values[p] * x[A.colIdx[p]];
  }
  return y;
}

export function length(x) {
  let largest = 0;
  for (const value of x) largest = Math.max(largest, Math.abs(value));
  let sum = 0;
  for (const value of x) sum += (value / (largest || 1)) ** 2;
  return largest * Math.sqrt(sum);
}

/** ‖x − expected‖ / ‖expected‖. */
export function distance(x, expected) {
  if (x.length !== expected.length) throw new Error(`lengths ${x.length} and ${expected.length}`);
  return length(Float64Array.from(expected, (value, i) => value - x[i])) / (length(expected) || 1);
}

/** ‖b − Ax‖ / ‖b‖. */
export const residualOf = (A, x, b) => distance(times(A, x), b);
