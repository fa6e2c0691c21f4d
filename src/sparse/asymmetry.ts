import { option } from '../support/wording.js';
import { type CsrMatrix, transpose } from './csr.js';

/** Two entries that differ by this share of their size differ by rounding, that of f32 at worst. */
const OF_ENTRY = 2 ** -21;

/** What cancellation may leave in an entry of two rows with these largest entries: in f32, or in f64 for unlike rows. */
const roundingOf = (a: number, b: number) => Math.max(2 ** -23 * Math.min(a, b), 1e-13 * Math.sqrt(a) * Math.sqrt(b));

const isRounding = (aij: number, aji: number, a: number, b: number) =>
  Math.abs(aij - aji) <= OF_ENTRY * Math.abs(aij) + roundingOf(a, b);

/** The pair aᵢⱼ, aⱼᵢ that differs most, and the triangle if only one has entries. */
export interface Asymmetry {
  kind: 'none';
  i: number;
  j: number;
  aij: number;
  aji: number;
  triangle?: 'lower' | 'upper';
}

export function loneTriangle({ rows, rowPtr, colIdx, values }: CsrMatrix): 'lower' | 'upper' | undefined {
  let [lower, upper] = [false, false];
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      lower ||= values[p] !== 0 && colIdx[p] < i;
      upper ||= values[p] !== 0 && colIdx[p] > i;
    }
  }
  return lower === upper ? undefined : lower ? 'lower' : 'upper';
}

/**
 * Whether each entry of a canonical A has a stored mirror image that differs only by rounding, as assembly leaves them.
 * That needs no transpose. `means` receives the mean of each pair, in both places.
 */
export function mirrorsItself(A: CsrMatrix, sizes: Float64Array, means?: Float64Array): boolean {
  const { rows, rowPtr, colIdx, values } = A;
  // The entries below a diagonal are met in their order, from the rows above.
  const next = rowPtr.slice(0, rows);
  for (let i = 0; i < rows; i++) {
    for (let p = next[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const q = next[j]++;
      if (j < i || q >= rowPtr[j + 1] || colIdx[q] !== i) return false;
      if (means) means[p] = means[q] = 0.5 * values[p] + 0.5 * values[q];
      else if (values[p] !== values[q] && !isRounding(values[p], values[q], sizes[i], sizes[j])) return false;
    }
  }
  return true;
}

/** The pair in which A differs most from `sign` times its transpose, if by more than rounding. `sizes` are its rows' largest. */
export function asymmetryOf(A: CsrMatrix, sizes: Float64Array, sign: 1 | -1 = 1): Asymmetry | undefined {
  const mirrored = transpose(A);
  let worst: Asymmetry | undefined;
  let widest = 0;
  for (let i = 0; i < A.rows; i++) {
    const end = A.rowPtr[i + 1];
    const mirroredEnd = mirrored.rowPtr[i + 1];
    for (let p = A.rowPtr[i], q = mirrored.rowPtr[i]; p < end || q < mirroredEnd; ) {
      const j = Math.min(p < end ? A.colIdx[p] : A.cols, q < mirroredEnd ? mirrored.colIdx[q] : A.cols);
      const aij = p < end && A.colIdx[p] === j ? A.values[p++] : 0;
      const aji = q < mirroredEnd && mirrored.colIdx[q] === j ? sign * mirrored.values[q++] : 0;
      const gap = Math.abs(aij - aji);
      if (gap <= widest || isRounding(aij, aji, sizes[i], sizes[j])) continue;
      widest = gap;
      worst = { kind: 'none', i, j, aij, aji };
    }
  }
  return worst && { ...worst, triangle: loneTriangle(A) };
}

/** What is not symmetric in a matrix that messages call `name`, as the end of a sentence. */
export function asymmetryInWords({ i, j, aij, aji, triangle }: Asymmetry, name = 'A'): string {
  const pair = `${name}[${i}, ${j}] is ${aij} and ${name}[${j}, ${i}] is ${aji} (indices from 0).`;
  if (!triangle) return pair;
  return (
    `${pair} It looks like one triangle, the ${triangle}, of a symmetric matrix: if so, put "symmetric" in the file's` +
    ` banner, or ${option('triangle', 'pass symmetric: true to fromTriplets', { offered: 'use %', value: 'mirror' })}.`
  );
}
