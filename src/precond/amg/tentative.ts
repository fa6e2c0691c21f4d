import type { BlockPattern } from '../../sparse/block-pattern.js';
import type { Aggregates } from './aggregation.js';
import type { Workshop } from './host/workshop.js';
import type { Motions } from './nodes.js';
import { longestRow, membersOf } from './pattern.js';

/** B = T·coarse, where T has orthonormal columns and each lives on one aggregate. It does not depend on A's values. */
export interface Tentative {
  aggregates: Aggregates;
  /** Row I has the nodes of aggregate I. */
  members: BlockPattern;
  /** T, as a block for each node. */
  blocks: Float32Array;
  /** The near null space of the next level, which has a triangular block for each aggregate. */
  coarse: Motions;
}

/** For nodes of `size` rows. */
export async function tentative(workshop: Workshop, B: Motions, size: number, aggregates: Aggregates) {
  const { heap, kernels } = workshop;
  const { width, values } = B;
  const members = membersOf(aggregates.of, aggregates.count);
  const [lists, fine] = [workshop.create(members), heap.copy(values)];
  const [T, R] = [workshop.allocate(values.length), workshop.allocate(members.rows * width ** 2, 8)];
  const mostRows = longestRow(members) * size;
  const scratch = workshop.scratch(kernels.tentativeBytes(mostRows, width));
  const args = [lists.record, size, width, fine, T, R, mostRows, scratch] as const;
  await workshop.overRows(kernels.tentative, members.rows, width * values.length, ...args);
  const coarse = { width, values: heap.f64(R, members.rows * width ** 2).slice() };
  const result: Tentative = { aggregates, members, blocks: heap.f32(T, values.length).slice(), coarse };
  workshop.free(lists, fine, T, R, scratch);
  return result;
}
