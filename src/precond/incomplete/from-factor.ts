import type { Factor } from '../../sparse/factor.js';
import type { Preconditioner } from '../preconditioner.js';
import { absolute } from './absolute.js';

export function fromFactor(F: Factor): Preconditioner {
  const { lowerTransposed: L, complete, negativePivots, replacedPivots } = F;
  return {
    triangular: F,
    summary: { entries: L.rowPtr[L.rows], complete, negativePivots, replacedPivots },
    on: ({ backend, definite, pacer }) => backend.factor(definite === 'required' ? absolute(F) : F, pacer),
  };
}
