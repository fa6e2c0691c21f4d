// Smoothed aggregation: P = (I − ωÂ)T and the next level is PᵀÂP, where Â is a level's normalised matrix. The choices are
// made here, on the host, from the norms of blocks. The arithmetic is an `Algebra`'s.
import { LAST_LEVEL } from '../../support/heuristics.js';
import { type Aggregates, aggregatesOf, fits, type Graph, graphOf, linkLoneNodes } from './aggregation.js';
import type { Algebra } from './algebra.js';
import { type Finest, scaledMotions } from './finest.js';
import type { Workshop } from './host/workshop.js';
import { fullNodes, type Nodes } from './nodes.js';
import { patchesOf } from './patches.js';
import { type Blocks, transposed } from './pattern.js';
import { galerkinPatterns, productPattern } from './products.js';
import { tentative } from './tentative.js';
import { keptBlocks } from './truncation.js';
import { nearlyZero } from './unsuited.js';

/** A level that is smoothed. */
export interface Level<M, Radius = number> {
  nodes: Nodes;
  /** The largest eigenvalue of D⁻¹A, as estimated from below. */
  radius: Radius;
  /** The prolongator from the next level, and that level's matrix, whose D is the identity. Absent if none is needed. */
  coarse?: { P: M; A: M };
}

export interface Hierarchy<M, Radius = number> {
  levels: Level<M, Radius>[];
  /** The finest level's D⁻¹, where D holds A's entries within each patch and each other node. */
  inverseDiagonal: M;
}

export interface Coarsening {
  /** The aggregates of an earlier matrix on each level, which are brought up to date. */
  kept: Aggregates[];
  /** The rows that the coarse levels leave out. */
  held: readonly number[];
  /** Whether nodes that are alone now join aggregates too, since later values may couple them. */
  takesAll?: boolean;
  /** It ends at a level of at most so many rows. */
  lastRows?: number;
  /** Whether to end at a level that is still large, given the rows that the next would have. */
  endsAt?(A: Blocks, nextRows: number): Promise<boolean>;
}

/** The rows on each level. */
export function gridSizesOf({ levels }: Hierarchy<Blocks, unknown>): number[] {
  const below = levels.flatMap(({ coarse }) => (coarse ? coarse.A.rows * coarse.A.height : []));
  return [levels[0].nodes.places.length, ...below];
}

/** The aggregates at a depth: those that were `kept` from an earlier matrix, if they still fit. */
function aggregatesAt(depth: number, kept: Aggregates[], graph: Graph, growth: number): Aggregates {
  if (!kept[depth] || !fits(kept[depth], graph)) kept.splice(depth, kept.length, aggregatesOf(graph, growth));
  return kept[depth];
}

async function finiteNorms<M extends Blocks>(algebra: Algebra<M, unknown>, A: M): Promise<Float32Array> {
  const norms = await algebra.norms(A);
  let sum = 0;
  for (let p = 0; p < norms.length; p++) sum += norms[p];
  if (!Number.isFinite(sum)) throw nearlyZero();
  return norms;
}

export async function buildHierarchy<M extends Blocks, Radius>(
  algebra: Algebra<M, Radius>,
  workshop: Workshop,
  finest: Finest,
  { kept, held, takesAll, lastRows = LAST_LEVEL.rows, endsAt }: Coarsening,
): Promise<Hierarchy<M, Radius>> {
  const { pacer } = workshop;
  let { nodes } = finest;
  let A = await algebra.gather(finest);
  let G = await algebra.normalise(A);
  let B = await scaledMotions(finest, held, pacer);
  let norms = await finiteNorms(algebra, A);
  const inverseDiagonal = await algebra.inverseWithin(A, patchesOf(A, norms));
  const hasPatches = inverseDiagonal.colIdx.length > A.rows;
  const finestRadius = await algebra.radius(A, hasPatches ? inverseDiagonal : undefined);
  // The cycle works with the finest matrix as it is, and with the others normalised.
  const toFinest = algebra.transposed(G);
  await algebra.transform(inverseDiagonal, toFinest, toFinest);
  const levels: Level<M, Radius>[] = [];
  for (let depth = 0; ; depth++) {
    const graph = graphOf(A, norms, B);
    if (takesAll) linkLoneNodes(graph);
    const aggregates = aggregatesAt(depth, kept, graph, B.width / A.height);
    if (depth > 0 && (await endsAt?.(A, aggregates.count * B.width))) break;
    const radius = depth === 0 ? finestRadius : await algebra.radius(A);
    levels.push({ nodes, radius });
    if (aggregates.count === 0) break;
    const T = await tentative(workshop, B, A.height, aggregates);
    const reach = transposed(await productPattern(workshop, T.members, A, A.colIdx.length));
    const smoothed = await algebra.smooth(A, G, T, reach, radius);
    const P = await algebra.truncate(smoothed, T, keptBlocks(reach, await finiteNorms(algebra, smoothed), T, graph));
    algebra.release(smoothed, G);
    const next = await algebra.galerkin(A, P, await galerkinPatterns(workshop, A, P));
    if (depth === 0) algebra.release(A);
    [A, B, G, nodes] = [next, T.coarse, await algebra.normalise(next), fullNodes(next.rows, next.height)];
    await algebra.transform(P, depth === 0 ? toFinest : undefined, G);
    levels[depth].coarse = { P, A };
    norms = await finiteNorms(algebra, A);
    if (nodes.places.length <= lastRows) break;
  }
  return { levels, inverseDiagonal };
}
