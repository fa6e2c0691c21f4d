import { type CsrMatrix, diagonal } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import { naturalOrder } from '../../sparse/permutation.js';
import { rowMax } from '../../sparse/scaling.js';
import { isTiny, usableScale } from '../incomplete/pivots.js';

/** The diagonal of A as a factor. An entry that is zero, or tiny for its row, gives way to the row's largest. */
export function jacobi(A: CsrMatrix): Factor {
  const n = A.rows;
  const d = diagonal(A);
  let negativePivots = 0;
  let replacedPivots = 0;
  let diagonalEntries = 0;
  for (let i = 0; i < n; i++) {
    const largest = rowMax(A, i);
    if (d[i] !== 0) diagonalEntries++;
    if (isTiny(d[i], largest)) {
      d[i] = usableScale(largest);
      replacedPivots++;
    }
    if (d[i] < 0) negativePivots++;
    d[i] = 1 / d[i];
  }
  const order = naturalOrder(n);
  const rowPtr = new Int32Array(n + 1);
  const empty = { rows: n, cols: n, rowPtr, colIdx: new Int32Array(), values: new Float64Array() };
  return {
    rowOrder: order,
    columnOrder: order,
    lowerTransposed: empty,
    upper: empty,
    inverseDiagonal: d,
    inverseCoupling: new Float64Array(n),
    negativePivots,
    replacedPivots,
    complete: diagonalEntries === A.values.length,
  };
}
