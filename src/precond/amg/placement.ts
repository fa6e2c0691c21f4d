import type { Backend, Operator } from '../../backend/backend.js';
import type { Pacer } from '../../support/pacer.js';
import type { Source } from './algebra.js';
import { allRows, type BlockMatrix, CsrRoom, matrixWithin } from './blocks.js';
import { chebyshevSteps, cycle, type LevelOperators } from './cycle.js';
import type { Hierarchy } from './hierarchy.js';

const SINGLE = { single: true };
const SYMMETRIC = { single: true, symmetric: true };

/** What is on the backend already. */
interface Ends {
  /** The scaled matrix in f32. */
  first?: Operator;
  /** The solve on the level below the others, if there is one. */
  last?: Operator;
}

/** Copies the levels to a backend, and returns their cycle. */
export async function placeCycle(
  { A, scale, nodes, negated }: Source,
  { inverseDiagonal, levels }: Hierarchy<BlockMatrix>,
  { first, last }: Ends,
  backend: Backend,
  pacer: Pacer,
): Promise<Operator> {
  const room = new CsrRoom(
    levels.flatMap(({ coarse }) => (coarse ? [coarse.P, coarse.A] : [])),
    pacer,
  );

  async function from(depth: number, own: Pick<LevelOperators, 'A' | 'inverseDiagonal'>): Promise<Operator> {
    const { nodes, radius, coarse } = levels[depth];
    const level: LevelOperators = { ...own, steps: chebyshevSteps(radius) };
    if (coarse) {
      const below = allRows(coarse.A);
      const matrix = async () => backend.matrix(await room.rowsOf(coarse.A, below), SYMMETRIC, pacer);
      level.coarse = {
        rows: below.places.length,
        prolong: await backend.matrix(await room.rowsOf(coarse.P, nodes), SINGLE, pacer),
        restrict: await backend.matrix(await room.columnsOf(coarse.P, nodes), SINGLE, pacer),
        solve: depth + 1 < levels.length ? await from(depth + 1, { A: await matrix() }) : (last as Operator),
      };
    }
    return cycle(nodes.places.length, level);
  }

  const scales = { row: negated ? scale.map((s) => -s) : scale, column: scale };
  return from(0, {
    A: first && !negated ? first : await backend.matrix(A, { ...SYMMETRIC, scales }, pacer),
    inverseDiagonal: await backend.matrix(matrixWithin(inverseDiagonal, nodes), SYMMETRIC, pacer),
  });
}
