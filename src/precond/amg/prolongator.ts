import type { Aggregates } from './aggregation.js';
import type { BlockAlgebra, HeapMatrix, Motions } from './algebra.js';
import { longestRow, membersOf, productPattern, transposed } from './pattern.js';

/** ω times the largest eigenvalue. */
const DAMPING = 1.5;

/**
 * B = T·Bc, where T has orthonormal columns and each lives on one aggregate. T is given as a block for each node, and
 * Bc is the near null space of the next level.
 */
async function tentative(algebra: BlockAlgebra, A: HeapMatrix, { width, address }: Motions, members: HeapMatrix) {
  const { kernels } = algebra;
  const T = algebra.allocate(A.rows * A.height * width);
  const coarse: Motions = { width, address: algebra.allocate(members.rows * width * width, 8) };
  const mostRows = longestRow(members) * A.height;
  const scratch = algebra.scratch(kernels.tentativeBytes(mostRows, width));
  const args = [members.record, A.height, width, address, T, coarse.address, mostRows, scratch] as const;
  await algebra.overRows(kernels.tentative, members.rows, A, ...args);
  algebra.free(scratch);
  return { T, coarse };
}

async function timesTentative(algebra: BlockAlgebra, A: HeapMatrix, T: number, width: number, members: HeapMatrix) {
  const { kernels } = algebra;
  const byColumn = await productPattern(members, A, A.blocks, algebra.pacer);
  const [P, columns] = [algebra.create(transposed(byColumn), A.height, width), algebra.create(byColumn)];
  const scratch = algebra.scratch(kernels.scratchBytes(A.record, P.record, 0));
  await algebra.overRows(kernels.smooth, P.cols, A, A.record, T, members.record, columns.record, P.record, scratch);
  algebra.free(columns, scratch);
  return P;
}

/** P = (I − ωA)T without its small blocks, and the near null space of the next level. It frees that of this one. */
export async function prolongator(
  algebra: BlockAlgebra,
  A: HeapMatrix,
  B: Motions,
  aggregates: Aggregates,
  radius: number,
): Promise<{ P: HeapMatrix; coarse: Motions }> {
  const { heap, kernels } = algebra;
  const members = algebra.create(membersOf(aggregates.of, aggregates.count));
  const { T, coarse } = await tentative(algebra, A, B, members);
  algebra.free(B.address);
  const P = await timesTentative(algebra, A, T, B.width, members);
  const [omega, of] = [heap.copy(Float32Array.of(DAMPING / radius)), heap.copy(aggregates.of)];
  const [lengths, scratch] = [algebra.allocate(P.rows), algebra.scratch(kernels.truncateBytes(P.record))];
  await algebra.overRows(kernels.truncate, P.rows, A, P.record, T, omega, of, coarse.address, lengths, scratch);
  kernels.closeGaps(P.record, lengths);
  algebra.free(members, T, omega, of, lengths, scratch);
  return { P, coarse };
}
