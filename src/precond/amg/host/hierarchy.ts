import type { Aggregates } from '../aggregation.js';
import type { BlockMatrix } from '../blocks.js';
import type { Finest } from '../finest.js';
import { buildHierarchy, type Hierarchy } from '../hierarchy.js';
import { HostAlgebra } from './algebra.js';
import { type HeapMatrix, type Limits, Workshop } from './workshop.js';

/** Builds the levels on the host. `kept` has the aggregates of an earlier matrix on each, and is brought up to date. */
export function hierarchyOnHost(finest: Finest, kept: Aggregates[], limits: Limits): Promise<Hierarchy<BlockMatrix>> {
  return Workshop.lend(limits, async (workshop) => {
    const algebra = new HostAlgebra(workshop);
    const symmetricCopy = (A: HeapMatrix) => algebra.mirror(A).then(() => A.copyOut());
    const built = await buildHierarchy(algebra, workshop, finest, { kept, held: finest.held });
    const levels: Hierarchy<BlockMatrix>['levels'] = [];
    for (const { coarse, ...level } of built.levels) {
      levels.push({ ...level, coarse: coarse && { P: coarse.P.copyOut(), A: await symmetricCopy(coarse.A) } });
    }
    return { levels, inverseDiagonal: await symmetricCopy(built.inverseDiagonal) };
  });
}
