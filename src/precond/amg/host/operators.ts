import type { Backend } from '../../../backend/backend.js';
import type { Pacer } from '../../../support/pacer.js';
import { type BlockMatrix, CsrRoom, matrixWithin } from '../blocks.js';
import type { Hierarchy } from '../hierarchy.js';
import type { Placer } from '../placement.js';

const SINGLE = { single: true };
export const SYMMETRIC = { single: true, symmetric: true };

/** Copies the host's matrices to a backend. */
export function hostPlacer(
  { levels }: Hierarchy<BlockMatrix>,
  backend: Backend,
  pacer: Pacer,
): Placer<BlockMatrix, number> {
  const room = new CsrRoom(
    levels.flatMap(({ coarse }) => (coarse ? [coarse.P, coarse.A] : [])),
    pacer,
  );
  return {
    radius: ({ radius }) => radius,
    smoothing: async (D, { nodes }) => ({
      inverseDiagonal: await backend.matrix(matrixWithin(D, nodes), SYMMETRIC, pacer),
    }),
    matrix: async (A, { nodes }) => backend.matrix(await room.rowsOf(A, nodes), SYMMETRIC, pacer),
    transfers: async (P, { nodes }) => ({
      prolong: await backend.matrix(await room.rowsOf(P, nodes), SINGLE, pacer),
      restrict: await backend.matrix(await room.columnsOf(P, nodes), SINGLE, pacer),
    }),
  };
}
