import { type CsrMatrix, diagonal, find, transpose } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import { positionsIn } from '../../sparse/permutation.js';
import { rowMax } from '../../sparse/scaling.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';
import { optionSetTo } from '../../support/wording.js';
import { isTiny } from './pivots.js';

/** A pivot that would make an entry of L or U larger than this counts as zero. The product of two such fits f32. */
const MAX_MULTIPLIER = 1e18;

/** The nonzeros below the diagonal of A[order, order], transposed: row k holds column k, sorted. */
export function columnsBelowDiagonal(A: CsrMatrix, order: Int32Array): CsrMatrix {
  const n = A.rows;
  const position = positionsIn(order);
  const rowPtr = new Int32Array(n + 1);
  for (let i = 0; i < n; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const j = position[A.colIdx[p]];
      if (j < position[i] && A.values[p] !== 0) rowPtr[j + 1]++;
    }
  }
  for (let k = 0; k < n; k++) rowPtr[k + 1] += rowPtr[k];
  const next = rowPtr.slice(0, n);
  const colIdx = new Int32Array(rowPtr[n]);
  const values = new Float64Array(rowPtr[n]);
  for (let k = 0; k < n; k++) {
    for (let p = A.rowPtr[order[k]]; p < A.rowPtr[order[k] + 1]; p++) {
      const j = position[A.colIdx[p]];
      if (j >= k || A.values[p] === 0) continue;
      colIdx[next[j]] = k;
      values[next[j]++] = A.values[p];
    }
  }
  return { rows: n, cols: n, rowPtr, colIdx, values };
}

/**
 * T[i, j] −= S[k, i]·T[k, j]/pivot wherever T has an entry, and likewise `pivots[i]`, if given, for j = i.
 * `work` is zero before and after.
 */
function eliminate(T: CsrMatrix, S: CsrMatrix, k: number, pivot: number, work: Float64Array, pivots?: Float64Array) {
  const { rowPtr, colIdx, values } = T;
  const start = rowPtr[k];
  const end = rowPtr[k + 1];
  for (let p = start; p < end; p++) work[colIdx[p]] = values[p] / pivot;
  for (let q = S.rowPtr[k]; q < S.rowPtr[k + 1]; q++) {
    const i = S.colIdx[q];
    const weight = S.values[q];
    if (pivots) pivots[i] -= weight * work[i];
    if (rowPtr[i + 1] - rowPtr[i] <= 16 * (end - start)) {
      for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) values[p] -= weight * work[colIdx[p]];
      continue;
    }
    // Walking a dense row once for each of its entries would take quadratic time.
    for (let p = start; p < end; p++) {
      const at = find(T, i, colIdx[p]);
      if (at >= 0) values[at] -= weight * work[colIdx[p]];
    }
  }
  for (let p = start; p < end; p++) work[colIdx[p]] = 0;
}

function divideRow({ rowPtr, values }: CsrMatrix, k: number, pivot: number): void {
  for (let p = rowPtr[k]; p < rowPtr[k + 1]; p++) values[p] /= pivot;
}

/** The incomplete LU factor on the nonzeros and the diagonal of A, without pivoting. Throws `zero-pivot`. */
export async function ilu0(A: CsrMatrix, order: Int32Array, symmetric: boolean, pacer: Pacer): Promise<Factor> {
  const n = A.rows;
  const lower = columnsBelowDiagonal(A, order);
  await pacer.breathe();
  const upper = symmetric ? lower : columnsBelowDiagonal(transpose(A), order);
  const original = diagonal(A);
  const pivots = new Float64Array(n);
  for (let k = 0; k < n; k++) pivots[k] = original[order[k]];
  const work = new Float64Array(n);
  let negativePivots = 0;
  for (let k = 0; k < n; k++) {
    const pivot = pivots[k];
    const largest = Math.max(rowMax(lower, k), rowMax(upper, k));
    const usable = Number.isFinite(pivot) && largest <= MAX_MULTIPLIER * Math.abs(pivot);
    if (!usable || isTiny(pivot, Math.abs(original[order[k]]))) {
      throw new SolverError(
        'zero-pivot',
        `ilu0 met a zero pivot in row ${order[k]} (indices from 0). Use ` +
          `${optionSetTo('preconditioner', symmetric ? 'ildl' : 'milu')}, which pivots, or ${optionSetTo('preconditioner', 'auto', 'auto')}.`,
      );
    }
    eliminate(upper, lower, k, pivot, work, pivots);
    if (!symmetric) {
      eliminate(lower, upper, k, pivot, work);
      divideRow(lower, k, pivot);
    }
    divideRow(upper, k, pivot);
    if (pivot < 0) negativePivots++;
    pivots[k] = 1 / pivot;
    if (k % 64 === 0 && pacer.due()) await pacer.pause();
  }
  return {
    rowOrder: order,
    columnOrder: order,
    lowerTransposed: lower,
    upper,
    inverseDiagonal: pivots,
    inverseCoupling: new Float64Array(n),
    negativePivots,
    replacedPivots: 0,
    complete: false,
  };
}
