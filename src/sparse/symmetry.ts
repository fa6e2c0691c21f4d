import { add, type CsrMatrix, transpose } from './csr.js';
import { rowMax } from './scaling.js';

/** Two entries that differ by this share of their size, or by far less than their rows hold, differ by rounding. */
const OF_ENTRY = 1e-8;
const OF_ROWS = 1e-13;

export type Symmetry =
  /** `rounding`: symmetric but for the last digits. */
  | { kind: 'exact' | 'rounding' }
  /** The pair aᵢⱼ, aⱼᵢ that differs most, and the triangle if only one has entries. */
  | { kind: 'none'; i: number; j: number; aij: number; aji: number; triangle?: 'lower' | 'upper' };

/** Whether pattern and values mirror exactly. The entries below the diagonal meet their twins in order. */
function isExactlySymmetric({ rows, rowPtr, colIdx, values }: CsrMatrix): boolean {
  const next = rowPtr.slice(0, rows);
  for (let i = 0; i < rows; i++) {
    for (let p = next[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const q = next[j]++;
      if (q >= rowPtr[j + 1] || colIdx[q] !== i || values[q] !== values[p]) return false;
    }
  }
  return true;
}

function loneTriangle({ rows, rowPtr, colIdx, values }: CsrMatrix): 'lower' | 'upper' | undefined {
  let [lower, upper] = [false, false];
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      lower ||= values[p] !== 0 && colIdx[p] < i;
      upper ||= values[p] !== 0 && colIdx[p] > i;
    }
  }
  return lower === upper ? undefined : lower ? 'lower' : 'upper';
}

/** How far a square matrix is from its transpose. */
export function symmetryOf(A: CsrMatrix): Symmetry {
  if (isExactlySymmetric(A)) return { kind: 'exact' };
  const mirrored = transpose(A);
  const { rowPtr, colIdx, values } = add(1, A, 0, mirrored);
  const twins = add(0, A, 1, mirrored).values;
  const rootSize = Float64Array.from({ length: A.rows }, (_, i) => Math.sqrt(rowMax(A, i)));
  let worst: Symmetry = { kind: 'rounding' };
  let widest = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const [j, aij, aji] = [colIdx[p], values[p], twins[p]];
      const gap = Math.abs(aij - aji);
      if (gap <= widest || gap <= OF_ENTRY * Math.abs(aij) + OF_ROWS * rootSize[i] * rootSize[j]) continue;
      widest = gap;
      worst = { kind: 'none', i, j, aij, aji };
    }
  }
  return worst.kind === 'none' ? { ...worst, triangle: loneTriangle(A) } : worst;
}

/** (A + Aᵀ)/2. */
export function symmetricPart(A: CsrMatrix): CsrMatrix {
  return add(0.5, A, 0.5, transpose(A));
}
