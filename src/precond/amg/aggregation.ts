// Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second and fourth order elliptic
// problems" (1996). Strength is measured against the strongest connections of the two nodes, so that one threshold
// serves stencils and elements of any order.

import type { BlockPattern } from '../../sparse/block-pattern.js';
import type { Motions } from './nodes.js';
import type { Blocks } from './pattern.js';

/** For each node its aggregate, or −1 for one that the smoother solves alone. */
export interface Aggregates {
  count: number;
  of: Int32Array;
}

/** The connections between nodes. */
export interface Graph extends BlockPattern {
  strengths: Float32Array;
  /** Each node's strongest connection; 0 if it is as good as alone. */
  strongest: Float32Array;
  /** A connection is strong from this share of the strongest at its two nodes. */
  threshold: number;
  /** For a scalar field, 1 for each node with a large positive entry, as stretched elements give it. */
  stretched?: Uint8Array;
}

const NEGLIGIBLE = 1e-3;
/** Beside a stretched element's strong connections, its weak ones are a quarter, or at a free boundary 0.35. */
const STRONG = { blocks: 0.3, scalar: 0.4 };
/** A level has at most this share of the rows of the one before. Lines of 2 or 4 nodes in a thin layer give a half. */
const LEAST_COARSENING = { blocks: 0.4, scalar: 0.55 };
/** Smaller aggregates save a structure's iterations, and are taken while they leave so small a `share` of the rows. */
const SMALLER = { threshold: 0.4, share: 1 / 6 };
/** A positive entry of a scalar field pulls its two nodes apart, and counts with this share of its size. */
const OPPOSING = 0.1;
/** Such an entry is large from this share of the node's strongest connection. */
const STRETCHED = 0.1;

/** From the signed `norms` of a normalised matrix, which it overwrites. */
export function graphOf({ rows, cols, rowPtr, colIdx, height }: Blocks, norms: Float32Array, B: Motions): Graph {
  const strongest = new Float32Array(rows);
  const stretched = height === 1 && B.width === 1 ? new Uint8Array(rows) : undefined;
  for (let i = 0; i < rows; i++) {
    let [most, opposing] = [0, 0];
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const size = Math.abs(norms[p]);
      const opposes = stretched !== undefined && norms[p] * B.values[i] * B.values[colIdx[p]] > 0;
      norms[p] = opposes ? OPPOSING * size : size;
      if (colIdx[p] === i) continue;
      if (norms[p] > most) most = norms[p];
      if (opposes && size > opposing) opposing = size;
    }
    if (most > NEGLIGIBLE) strongest[i] = most;
    if (stretched && opposing > STRETCHED * most) stretched[i] = 1;
  }
  const threshold = stretched ? STRONG.scalar : STRONG.blocks;
  return { rows, cols, rowPtr, colIdx, strengths: norms, strongest, threshold, stretched };
}

/** Gives each node that is alone faint connections to all its neighbours in the pattern. */
export function linkLoneNodes({ rows, rowPtr, strengths, strongest }: Graph): void {
  for (let i = 0; i < rows; i++) {
    if (strongest[i] > 0 || rowPtr[i + 1] - rowPtr[i] < 2) continue;
    strongest[i] = NEGLIGIBLE;
    strengths.fill(NEGLIGIBLE, rowPtr[i], rowPtr[i + 1]);
  }
}

/** Whether node i's connection p is strong. */
export function isStrong({ colIdx, strengths, strongest }: Graph, i: number, p: number, threshold: number): boolean {
  const other = strongest[colIdx[p]];
  return other > 0 && strengths[p] ** 2 > threshold ** 2 * strongest[i] * other;
}

/** Whether aggregates made for other values leave out just the nodes that are alone now. */
export function fits({ of }: Aggregates, { strongest }: Graph): boolean {
  return of.length === strongest.length && of.every((aggregate, i) => aggregate >= 0 === strongest[i] > 0);
}

/** Makes an aggregate of each node that has strong neighbours, all of them free. Returns the new count. */
function seed(graph: Graph, threshold: number, of: Int32Array, first: number) {
  const { rows, rowPtr, colIdx, strongest } = graph;
  let count = first;
  for (let i = 0; i < rows; i++) {
    if (of[i] >= 0 || strongest[i] === 0) continue;
    let [free, neighbours] = [true, 0];
    for (let p = rowPtr[i]; free && p < rowPtr[i + 1]; p++) {
      if (colIdx[p] === i || !isStrong(graph, i, p, threshold)) continue;
      free = of[colIdx[p]] < 0;
      neighbours++;
    }
    if (!free || (neighbours === 0 && threshold > 0)) continue;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (isStrong(graph, i, p, threshold)) of[colIdx[p]] = count;
    of[i] = count++;
  }
  return count;
}

/** Each free node joins the neighbouring aggregate to which it is tied the most. */
function join({ rows, rowPtr, colIdx, strengths, strongest }: Graph, { count, of }: Aggregates): void {
  const before = of.slice();
  const ties = new Float64Array(count);
  for (let i = 0; i < rows; i++) {
    if (of[i] >= 0 || strongest[i] === 0) continue;
    let most = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const aggregate = before[colIdx[p]];
      if (aggregate < 0) continue;
      ties[aggregate] += strengths[p] ** 2;
      if (ties[aggregate] <= most) continue;
      most = ties[aggregate];
      of[i] = aggregate;
    }
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (before[colIdx[p]] >= 0) ties[before[colIdx[p]]] = 0;
  }
}

function aggregate(graph: Graph, threshold: number): Aggregates {
  const aggregates = { count: 0, of: new Int32Array(graph.rows).fill(-1) };
  // The second round takes the nodes with no strong neighbour and none in an aggregate.
  for (const least of [threshold, 0]) {
    aggregates.count = seed(graph, least, aggregates.of, aggregates.count);
    join(graph, aggregates);
  }
  return aggregates;
}

/**
 * The aggregates at the highest threshold that coarsens enough, or else the largest there are. The next level's nodes
 * have `growth` times as many rows.
 */
export function aggregatesOf(graph: Graph, growth: number): Aggregates {
  const smaller = graph.threshold < SMALLER.threshold && aggregate(graph, SMALLER.threshold);
  if (smaller && growth * smaller.count <= SMALLER.share * graph.rows) return smaller;
  const most = graph.rows * (graph.stretched ? LEAST_COARSENING.scalar : LEAST_COARSENING.blocks);
  for (const threshold of [graph.threshold, graph.threshold / 2]) {
    const aggregates = aggregate(graph, threshold);
    if (growth * aggregates.count <= most) return aggregates;
  }
  return aggregate(graph, 0);
}
