import type { Backend, Operator, Renumbered, Vector, Workspace } from '../../../backend/backend.js';
import type { CsrMatrix } from '../../../sparse/csr.js';
import type { Pacer } from '../../../support/pacer.js';
import { type BlockMatrix, CsrRoom, matrixWithin } from '../blocks.js';
import type { Hierarchy } from '../hierarchy.js';
import { fullNodes, type Nodes } from '../nodes.js';
import type { Placer } from '../placement.js';
import { tilingOfBlocks } from './tiling.js';

const SINGLE = { single: true };
export const SYMMETRIC = { single: true, symmetric: true };

/** Copies the host's matrices to a backend. */
export function hostPlacer(
  { levels }: Hierarchy<BlockMatrix>,
  backend: Backend,
  pacer: Pacer,
): Placer<BlockMatrix, number> {
  let kept: CsrRoom | undefined;
  const room = () => {
    kept ??= new CsrRoom(
      levels.flatMap(({ coarse }) => (coarse ? [coarse.P, coarse.A] : [])),
      pacer,
    );
    return kept;
  };

  /** M, or its transpose, in tiles where the backend has them and they suit, and otherwise as it is `spelled`. */
  async function place(
    M: BlockMatrix,
    rows: Nodes,
    columns: Nodes,
    spelled: () => CsrMatrix | Promise<CsrMatrix>,
    isTransposed = false,
  ): Promise<Operator> {
    const options = rows === columns ? SYMMETRIC : SINGLE;
    const tiling = backend.tiled && tilingOfBlocks(M, rows, columns, isTransposed);
    await pacer.breathe();
    return (tiling && backend.tiled?.(tiling, options, pacer)) ?? backend.matrix(await spelled(), options, pacer);
  }

  return {
    radius: ({ radius }) => radius,
    smoothing: async (D, { nodes }) => ({
      inverseDiagonal: await place(D, nodes, nodes, () => matrixWithin(D, nodes)),
    }),
    matrix: (A, { nodes }) => place(A, nodes, nodes, () => room().rowsOf(A, nodes)),
    async transfers(P, { nodes }) {
      const below = fullNodes(P.cols, P.width);
      return {
        prolong: await place(P, nodes, below, () => room().rowsOf(P, nodes)),
        restrict: await place(P, below, nodes, () => room().columnsOf(P, nodes), true),
      };
    },
  };
}

/** An operator on renumbered vectors, for vectors as they are. */
export function around({ order, forth, back }: Renumbered, inner: Operator): Operator {
  const held = new WeakMap<Workspace, Vector>();
  return {
    async apply(x, y) {
      const result = held.get(y.workspace) ?? y.workspace.vector(order.length);
      held.set(y.workspace, result);
      await forth.apply(x, y);
      await inner.apply(y, result);
      await back.apply(result, y);
    },
  };
}
