import { type NodeGraph, nodeGraph } from '../ordering/graph.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { Heap } from '../support/heap.js';
import type { Pacer } from '../support/pacer.js';
import { inSlices } from '../support/slices.js';
import { copyingInto } from './copies.js';
import type { FactorPrecision } from './factorisation.js';
import code from './symbolic.wasm';

/** The plan of a complete LDLᵀ. Its figures are exact as long as no pivot has to be delayed. */
export interface Analysis {
  /** The order given, rearranged without more fill so that each front's pivots are a run. */
  order: Int32Array;
  /** Where each front's run ends. The fronts are in postorder. */
  frontEnds: Int32Array;
  /** The parent of each front, or −1. */
  parents: Int32Array;
  /** For one front after another, the rows that it passes on to its parent, in the order of elimination. */
  rest: Int32Array;
  restEnds: Int32Array;
  /** The entries of A. */
  nonzeros: number;
  /** The entries of L below its diagonal. */
  entries: number;
  /** Those, and the zeros that are stored because small fronts have been merged. */
  stored: number;
  /** Multiplications and additions, each counted. */
  flops: number;
  /** The most that L and the contribution blocks take at once. */
  peakBytes: Record<FactorPrecision, number>;
  /** `bytesNeeded` in double precision. */
  bytes: number;
}

/** The exports of wasm/direct/symbolic.ts. All but the counts are addresses. */
interface Kernels {
  entries: { value: number };
  stored: { value: number };
  flops: { value: number };
  workBytes(vertices: number): number;
  begin(vertices: number, first: number, adjacent: number, starts: number, members: number, work: number): void;
  placeVertices(order: number, work: number): void;
  growTree(from: number, to: number): void;
  postorder(): void;
  countColumns(from: number, to: number): void;
  mergeVertices(): number;
  formFronts(fronts: number, order: number, ends: number, parents: number, restEnds: number): void;
  beginLists(fronts: number, restEnds: number): number;
  listRows(from: number, to: number, parents: number, restEnds: number, rest: number): void;
  listsFit(fronts: number, restEnds: number): number;
  peakBytes(single: boolean, fronts: number, ends: number, parents: number, restEnds: number): number;
}

/** Vertices between looks at the clock. */
const SLICE = 1024;

/** What `factorise` holds beside L and the fronts: half of A, the tree and some vectors. */
export function bytesBesideFronts(analysis: Omit<Analysis, 'bytes'>, precision: FactorPrecision): number {
  const { order, frontEnds, rest, nonzeros } = analysis;
  return (precision === 'single' ? 4 : 6) * nonzeros + 4 * rest.length + 70 * (order.length + frontEnds.length);
}

/** About the most memory that `factorise` takes at once if no pivot is delayed, with the gaps between blocks. */
export function bytesNeeded(analysis: Omit<Analysis, 'bytes'>, precision: FactorPrecision): number {
  const peak = analysis.peakBytes[precision];
  return 1.05 * peak + Math.min(peak, 600 * Math.sqrt(peak)) + bytesBesideFronts(analysis, precision);
}

/** Plans the complete factor of a matrix with a symmetric pattern, in the given order. Its graph may be `known`. */
export async function analyse(
  A: CsrMatrix,
  givenOrder: Int32Array,
  pacer: Pacer,
  known?: NodeGraph,
): Promise<Analysis> {
  const n = A.rows;
  const graph = known ?? (await nodeGraph(A, pacer));
  const { size } = graph;
  return Heap.lend(async (heap) => {
    const kernels = heap.link<Kernels>(code);
    const lists = [graph.first, graph.adjacent, graph.starts, graph.members, givenOrder];
    const [first, adjacent, starts, members, order] = await pacer.run(copyingInto(heap, lists));
    kernels.begin(size, first, adjacent, starts, members, heap.allocate(kernels.workBytes(size)));
    kernels.placeVertices(order, heap.allocateDirty(4 * n));
    await inSlices(size, pacer, kernels.growTree, SLICE);
    kernels.postorder();
    await inSlices(size, pacer, kernels.countColumns, SLICE);
    const fronts = kernels.mergeVertices();
    await pacer.breathe();
    const [ends, parents, restEnds] = [0, 0, 0].map(() => heap.allocate(4 * fronts));
    kernels.formFronts(fronts, order, ends, parents, restEnds);
    let [rest, listed] = [0, 0];
    do {
      listed = kernels.beginLists(fronts, restEnds);
      rest = heap.allocateDirty(4 * listed);
      await inSlices(size, pacer, (from, to) => kernels.listRows(from, to, parents, restEnds, rest), SLICE);
    } while (!kernels.listsFit(fronts, restEnds));
    const [single, double] = [true, false].map((f32) => kernels.peakBytes(f32, fronts, ends, parents, restEnds));
    const analysis = {
      order: heap.i32(order, n).slice(),
      frontEnds: heap.i32(ends, fronts).slice(),
      parents: heap.i32(parents, fronts).slice(),
      rest: heap.i32(rest, listed).slice(),
      restEnds: heap.i32(restEnds, fronts).slice(),
      nonzeros: A.colIdx.length,
      entries: kernels.entries.value,
      stored: kernels.stored.value,
      flops: kernels.flops.value,
      peakBytes: { single, double },
    };
    return { ...analysis, bytes: bytesNeeded(analysis, 'double') };
  });
}
