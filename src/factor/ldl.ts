import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import type { Factor } from './factor.js';
import { ildl } from './ildl.js';
import type { Analysis } from './symbolic.js';

/** The complete LDLᵀ. */
export function ldl(
  A: CsrMatrix,
  { order }: Analysis,
  { maxBytes }: { maxBytes?: number },
  pacer: Pacer,
): Promise<Factor> {
  return ildl(
    A,
    order,
    { fill: Number.POSITIVE_INFINITY, dropTolerance: 0, maxEntries: maxBytes && maxBytes / 24 },
    pacer,
  );
}
