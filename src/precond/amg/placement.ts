import type { Operator } from '../../backend/backend.js';
import { chebyshevSteps, cycle, type LevelOperators } from './cycle.js';
import type { Hierarchy, Level } from './hierarchy.js';

type Smoothing = Pick<LevelOperators, 'inverseDiagonal' | 'smooth'>;

interface Transfers {
  prolong: Operator;
  restrict: Operator;
}

/** Makes a hierarchy's matrices into operators on a backend. */
export interface Placer<M, Radius> {
  /** The radius of a level as it is placed. */
  radius(level: Level<M, Radius>): number;
  smoothing(D: M, finest: Level<M, Radius>): Promise<Smoothing>;
  matrix(A: M, level: Level<M, Radius>): Promise<Operator>;
  /** From a level and to it. There is no `next` if the level below is solved. */
  transfers(P: M, level: Level<M, Radius>, isFinest: boolean, next?: Level<M, Radius>): Promise<Transfers>;
}

/** What is on the backend already. */
interface Ends {
  /** The finest matrix. */
  first: Operator;
  /** The solve on the level below the others, if there is one. */
  last?: Operator;
}

export interface PlacedCycle extends Operator {
  /** Those of each level, from the finest down. */
  transfers: Transfers[];
}

export async function placeCycle<M extends { rows: number; height: number }, Radius>(
  { inverseDiagonal, levels }: Hierarchy<M, Radius>,
  { first, last }: Ends,
  placer: Placer<M, Radius>,
  degree?: number,
): Promise<PlacedCycle> {
  const transfers: Transfers[] = [];

  async function from(depth: number, own: Smoothing & { A: Operator }): Promise<Operator> {
    const [level, next] = [levels[depth], levels.at(depth + 1)];
    const operators: LevelOperators = { ...own, steps: chebyshevSteps(placer.radius(level), degree) };
    if (level.coarse) {
      const { P, A } = level.coarse;
      transfers[depth] = await placer.transfers(P, level, depth === 0, next);
      const solve = next ? await from(depth + 1, { A: await placer.matrix(A, next) }) : (last as Operator);
      operators.coarse = { rows: A.rows * A.height, ...transfers[depth], solve };
    }
    return cycle(level.nodes.places.length, operators);
  }

  const { apply } = await from(0, { A: first, ...(await placer.smoothing(inverseDiagonal, levels[0])) });
  return { apply, transfers };
}
