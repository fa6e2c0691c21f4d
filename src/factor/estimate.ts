import type { CsrMatrix } from '../sparse/csr.js';

/** A rough, low guess at the work of a complete factor. */
export function estimateFlops(A: CsrMatrix): number {
  return A.values.length;
}
