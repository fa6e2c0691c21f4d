// Smoothed aggregation: P = (I − ωÂ)T and the next level is PᵀÂP, where Â is a level's normalised matrix.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { NearNullSpace } from '../../sparse/geometry.js';
import type { Scales } from '../../sparse/scaling.js';
import { Heap } from '../../support/heap.js';
import { type Aggregates, aggregate, fits, type Graph, graphOf } from './aggregation.js';
import { BlockAlgebra, type HeapMatrix, type Limits } from './algebra.js';
import type { BlockMatrix } from './blocks.js';
import { gather, makePositive, scaledMotions } from './finest.js';
import { fullNodes, type Nodes } from './nodes.js';
import { normalise, setIdentities, transposeEach } from './normalise.js';
import { inverseDiagonal, patchesOn, tiedNodes } from './patches.js';
import { prolongator } from './prolongator.js';
import { radiusOf } from './radius.js';

/** A level that is smoothed. */
export interface Level {
  nodes: Nodes;
  /** The largest eigenvalue of D⁻¹A, as estimated from below. */
  radius: number;
  /** The prolongator from the next level, and that level's matrix, whose D is the identity. Absent if none is needed. */
  coarse?: { P: BlockMatrix; A: BlockMatrix };
}

export interface Hierarchy {
  A: CsrMatrix;
  /** They make most of A's diagonal positive. They are one array unless they negate it. */
  scales: Scales;
  /** How many entries of that diagonal are not. */
  irregular: number;
  levels: Level[];
  /** The finest level's D⁻¹. */
  inverseDiagonal: CsrMatrix;
}

export interface Finest {
  A: CsrMatrix;
  /** That of both the rows and the columns. */
  scale: Float64Array;
  nodes: Nodes;
  /** Makes the near null space, unscaled. */
  vectors(): NearNullSpace;
}

/** A device inverts the coarsest level densely. */
const COARSEST_ROWS = 2000;
/** A connection is strong from this share of the strongest at its two nodes. */
const STRONG = 0.3;
/** A level has at most this share of the rows of the one before. */
const LEAST_COARSENING = 0.4;

/** The aggregates at the highest threshold that coarsens enough, or else the largest there are. */
function chooseAggregates(graph: Graph, growth: number): Aggregates {
  for (const threshold of [STRONG, STRONG / 2]) {
    const aggregates = aggregate(graph, threshold);
    if (growth * aggregates.count <= LEAST_COARSENING * graph.rows) return aggregates;
  }
  return aggregate(graph, 0);
}

/** The aggregates at a depth: those that were `kept` from an earlier matrix, if they still fit. */
function aggregatesAt(depth: number, kept: Aggregates[], graph: Graph, growth: number): Aggregates {
  if (!kept[depth] || !fits(kept[depth], graph)) kept.splice(depth, kept.length, chooseAggregates(graph, growth));
  return kept[depth];
}

/** Lends A's graph to `work`, which must not allocate in the heap. */
async function withGraph<T>(algebra: BlockAlgebra, A: HeapMatrix, work: (graph: Graph) => T): Promise<T> {
  const norms = algebra.allocate(A.blocks);
  await algebra.overRows(algebra.kernels.blockNorms, A.rows, A, A.record, norms);
  const result = work(graphOf(A, algebra.heap.f32(norms, A.blocks)));
  algebra.free(norms);
  await algebra.pacer.breathe();
  return result;
}

/** If it is −A that has the positive diagonal, the cycle is made for that. No method minds the sign. */
async function finestLevel(algebra: BlockAlgebra, { A: given, scale, nodes, vectors }: Finest) {
  const A = await gather(algebra, given, scale, nodes);
  const { diagonal, negated, positive } = makePositive(A);
  await algebra.pacer.breathe();
  return {
    A,
    B: await scaledMotions(algebra, A, diagonal, vectors(), scale, nodes),
    scales: { row: negated ? scale.map((s) => -s) : scale, column: scale },
    irregular: given.rows - positive,
  };
}

/** Builds the levels. `kept` has the aggregates of an earlier matrix on each, and is brought up to date. */
export function buildHierarchy(finest: Finest, kept: Aggregates[], limits: Limits): Promise<Hierarchy> {
  return Heap.lend(async (heap) => {
    const algebra = new BlockAlgebra(heap, limits);
    let { nodes } = finest;
    let { A, B, ...signs } = await finestLevel(algebra, finest);
    let G = await normalise(algebra, A, B);
    const blocksOfG = () => heap.f32(G, A.rows * A.height ** 2);
    const levels: Level[] = [];
    let smoother: CsrMatrix | undefined;
    do {
      const depth = levels.length;
      const { aggregates, tied } = await withGraph(algebra, A, (graph) => ({
        aggregates: aggregatesAt(depth, kept, graph, B.width / A.height),
        tied: depth === 0 ? tiedNodes(graph, A.height) : [],
      }));
      const patches = await patchesOn(algebra, A, tied);
      smoother ??= inverseDiagonal(blocksOfG(), patches, nodes);
      const radius = await radiusOf(algebra, A, patches);
      levels.push({ nodes, radius });
      if (aggregates.count === 0) break;
      const { P, coarse } = await prolongator(algebra, A, B, aggregates, radius);
      const next = await algebra.galerkin(A, P);
      algebra.free(A);
      const coarseG = await normalise(algebra, next, coarse);
      await algebra.mirror(next);
      // The cycle works with the finest matrix as it is, and with the others normalised.
      (depth === 0 ? transposeEach : setIdentities)(blocksOfG(), A.height);
      await algebra.transform(P, G, coarseG);
      levels[depth].coarse = { P: P.copyOut(), A: next.copyOut() };
      algebra.free(P, G);
      [A, B, G, nodes] = [next, coarse, coarseG, fullNodes(next.rows, next.height)];
    } while (nodes.places.length > COARSEST_ROWS);
    return { A: finest.A, ...signs, inverseDiagonal: smoother, levels };
  });
}
