// What a few hundred rows, evenly spread, say about a matrix. It costs next to nothing, whatever the size.
import type { CsrMatrix } from './csr.js';

export interface Sample {
  /** How many rows in a run share a pattern, as the unknowns of a finite-element node do. */
  rowsOfNode: number;
  /** The share of the weight off the diagonal that has the diagonal's opposite sign: 1 for a Laplacian. */
  opposed: number;
  /** A low quantile of a row's sum over its diagonal entry: the share of mass in M + K, negative in K − σM. */
  rowSum: number;
  /** σ over the diagonal in K − σM, if three rows in four show it by a negative sum; and else 0. */
  shift: number;
}

const ROWS = 301;
/** A longer row is looked at in part. */
const LONGEST = 1000;

function resemblesNext({ rows, rowPtr, colIdx }: CsrMatrix, i: number): boolean {
  const [start, next] = [rowPtr[i], rowPtr[i + 1]];
  if (i + 1 === rows || next - start < 2 || rowPtr[i + 2] - next !== next - start) return false;
  return colIdx[start] === colIdx[next] && colIdx[next - 1] === colIdx[rowPtr[i + 2] - 1];
}

export function sampleRows(A: CsrMatrix): Sample {
  const { rows, rowPtr, colIdx, values } = A;
  const count = Math.min(rows, ROWS);
  const sums = new Float64Array(count);
  let [alike, opposed] = [0, 0];
  for (let k = 0; k < count; k++) {
    // The golden ratio's multiples fall in step with no numbering of nodes or grid lines.
    const i = Math.floor(rows * ((k * 0.6180339887498949) % 1));
    let [own, sum, weight] = [0, 0, 0];
    for (let p = rowPtr[i]; p < Math.min(rowPtr[i + 1], rowPtr[i] + LONGEST); p++) {
      if (colIdx[p] === i) own = values[p];
      else [sum, weight] = [sum + values[p], weight + Math.abs(values[p])];
    }
    if (resemblesNext(A, i)) alike++;
    opposed += weight > 0 ? (1 - (Math.sign(own) * sum) / weight) / 2 : 1;
    sums[k] = own === 0 ? -1 : 1 + sum / own;
  }
  sums.sort();
  return {
    rowsOfNode: (count + 1) / (count + 1 - alike),
    opposed: opposed / (count || 1),
    rowSum: sums[Math.floor(count / 20)] ?? 0,
    shift: Math.max(0, -(sums[Math.floor(0.75 * count)] ?? 0)),
  };
}
