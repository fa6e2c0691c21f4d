// Smoothing gives P many small blocks, which fill the next level and do little. This chooses those that stay.

import type { BlockPattern } from '../../sparse/block-pattern.js';
import { find } from '../../sparse/csr.js';
import { type Graph, isStrong } from './aggregation.js';
import type { Motions } from './nodes.js';
import type { Tentative } from './tentative.js';

/** A block is small below this share of the norm of its row's own. */
const SMALL = 0.08;
/** Lumping divides by the pivots of an aggregate's motions, in f32 on a device. Each needs this share of its column. */
const LEAST_SHARE = 1e-5;
const LEAST_PIVOT = 1e-30;

/** Whether an aggregate's triangular block of the near null space has full rank. */
function isRegular({ width, values }: Motions, aggregate: number): boolean {
  for (let k = 0, at = aggregate * width ** 2; k < width; k++, at++) {
    const pivot = values[at + k * width];
    for (let j = 0; j <= k; j++)
      if (pivot <= LEAST_PIVOT + LEAST_SHARE * Math.abs(values[at + j * width])) return false;
  }
  return true;
}

/**
 * The blocks that stay of a P with these `norms`. A node of stretched elements keeps just the aggregates to which it is
 * tied strongly. Its other blocks cancel on smooth vectors, so they must all go if any does.
 */
export function keptBlocks(P: BlockPattern, norms: Float32Array, { aggregates, coarse }: Tentative, graph: Graph) {
  const { of, count } = aggregates;
  const regular = new Uint8Array(count).map((_, aggregate) => +isRegular(coarse, aggregate));
  /** For each aggregate, the last node that was tied to it. */
  const tied = new Int32Array(count).fill(-1);
  const [rowPtr, colIdx] = [new Int32Array(P.rows + 1), new Int32Array(P.colIdx.length)];
  for (let i = 0, kept = 0; i < P.rows; rowPtr[++i] = kept) {
    const mayLump = of[i] >= 0 && regular[of[i]] === 1;
    const least = mayLump ? SMALL * Math.abs(norms[find(P, i, of[i])]) : 0;
    const filters = mayLump && graph.stretched?.[i] === 1;
    for (let p = graph.rowPtr[i]; filters && p < graph.rowPtr[i + 1]; p++) {
      if (isStrong(graph, i, p, graph.threshold)) tied[of[graph.colIdx[p]]] = i;
    }
    for (let p = P.rowPtr[i]; p < P.rowPtr[i + 1]; p++) {
      const J = P.colIdx[p];
      if (J === of[i] || (Math.abs(norms[p]) >= least && (!filters || tied[J] === i))) colIdx[kept++] = J;
    }
  }
  return { rows: P.rows, cols: P.cols, rowPtr, colIdx: colIdx.slice(0, rowPtr[P.rows]) };
}
