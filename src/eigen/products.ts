// Products on the host, by which an eigenpair is judged.
import type { CsrMatrix } from '../sparse/csr.js';

/** The leading 26 bits of a number. The product of two such is exact. */
function head(a: number): number {
  const stretched = (2 ** 27 + 1) * a;
  return stretched - (stretched - a);
}

/** Ax, with about seven more digits left where a row's terms cancel: the rounding errors are summed on their own. */
export function compensatedProduct({ rows, rowPtr, colIdx, values }: CsrMatrix, x: Float64Array): Float64Array {
  const heads = x.map(head);
  return new Float64Array(rows).map((_, i) => {
    let sum = 0;
    let rest = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIdx[p];
      const leading = head(values[p]);
      const term = leading * heads[j];
      const next = sum + term;
      const taken = next - sum;
      rest += sum - (next - taken) + (term - taken) + leading * (x[j] - heads[j]) + (values[p] - leading) * x[j];
      sum = next;
    }
    return sum + rest;
  });
}
