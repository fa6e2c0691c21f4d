import { findPartners, type Pivots } from '../../direct/pairs.js';
import { type Analysis, analyse } from '../../direct/symbolic.js';
import { minimumFill, nestedDissection } from '../../ordering/dissection.js';
import { type NodeGraph, nodeGraph } from '../../ordering/graph.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { startThreadsFor } from '../../sparse/passes.js';
import { DISSECTION_SAVING, ORDERING_PRICE } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';

function isWorthTrying(price: typeof ORDERING_PRICE.dissection, graph: NodeGraph, flops: number): boolean {
  return DISSECTION_SAVING * flops > price.vertex * graph.size + price.arc * graph.adjacent.length;
}

/**
 * The flops that a structure would take if it were a plate: 12 n^1.5 for a five-point grid, and more as the separators
 * are thicker. A solid takes more than that, and a beam less. Only nodes of three or more rows show a structure. Any
 * other graph may be a network, which dissection serves badly, and counts as 0.
 */
function flopsOfPlate({ rows, size, adjacent }: NodeGraph): number {
  return size > 0 && rows >= 2.5 * size ? 12 * (rows / size) ** 3 * (adjacent.length / 4) ** 1.5 : 0;
}

/** Starts with the ordering that is likely to win, and tries the other only if the flops found call for it. */
async function cheapestOrder(graph: NodeGraph, pacer: Pacer, threads?: number): Promise<Int32Array> {
  const guess = flopsOfPlate(graph);
  const startsWithDissection = isWorthTrying(ORDERING_PRICE.dissection, graph, guess);
  const dissect = () => nestedDissection(graph, pacer, threads);
  const eliminate = () => minimumFill(graph, pacer);
  const first = await (startsWithDissection ? dissect() : eliminate());
  const goesOn = startsWithDissection
    ? first.flops < guess / 3 && isWorthTrying(ORDERING_PRICE.minimumFill, graph, first.flops)
    : isWorthTrying(ORDERING_PRICE.dissection, graph, first.flops);
  if (!goesOn) return first.order;
  const second = await (startsWithDissection ? eliminate() : dissect());
  return (second.flops < first.flops ? second : first).order;
}

/** Orders and analyses a symmetric A for a complete factor, with the ordering that promises the least work in all. */
export async function cheapestAnalysis(
  A: CsrMatrix,
  pacer: Pacer,
  threads?: number,
  { partner, scale }: Pivots = {},
): Promise<Analysis> {
  startThreadsFor(A, threads);
  const graph = await nodeGraph(A, pacer, {
    partner: partner ?? (await findPartners(A, pacer, scale)),
    scattered: true,
  });
  return analyse(A, await cheapestOrder(graph, pacer, threads), pacer, graph);
}
