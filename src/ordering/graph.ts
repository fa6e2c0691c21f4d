import type { CsrMatrix } from '../sparse/csr.js';
import { type Passes, passingOver } from '../sparse/passes.js';
import type { Pacer, Steps } from '../support/pacer.js';
import { longestSparseRow } from './dense.js';
import code from './nodes.wasm';

type Address = number;

/** The exports of wasm/ordering/nodes.ts, where they are described. */
interface Kernels {
  begin(
    rows: number,
    rowPtr: Address,
    colIdx: Address,
    repeats: Address,
    work: Address,
    graph: Address,
    arcs: Address,
  ): void;
  findRepeats(
    part: number,
    thread: number,
    step: number,
    rows: number,
    rowPtr: Address,
    colIdx: Address,
    leaders: Address,
  ): void;
  shareOfBlocks(width: number, samples: number): number;
  findBlocks(width: number, most: number, leaders: Address): number;
  formVertices(leaders: Address): number;
  connect(from: number, to: number, sorted: boolean): void;
  findTwins(from: number, to: number, stride: number, leaders: Address): number;
}

/** The graph of a symmetric pattern, with one vertex for each node. */
export interface NodeGraph {
  rows: number;
  size: number;
  /** Vertex v is the `weight[v]` rows from `members[starts[v]]` on. */
  weight: Int32Array;
  starts: Int32Array;
  members: Int32Array;
  /** The neighbours of v are `adjacent[first[v]]` up to `adjacent[first[v + 1]]`. It is not among them. */
  first: Int32Array;
  adjacent: Int32Array;
}

/** Which rows become one vertex, beyond the nodes whose rows lie together. */
export interface Grouping {
  /** Each row's partner, or −1. Those pairs take the nodes' place. */
  partner?: Int32Array;
  /** Whether to look for nodes whose rows are scattered, as when a mesh's unknowns are numbered direction by direction. */
  scattered?: boolean;
}

/** Scattered rows are gathered if that saves this share of the vertices, which halves the arcs. So many are sampled. */
const WORTH_GATHERING = 1 - Math.SQRT1_2;
const SAMPLES = 64;
/** Nodes whose rows differ are looked for where rows have so many entries. This share of their blocks must be stored. */
const LONG_ROWS = 40;
const FULL_ENOUGH = 0.75;

function* graphOf(passes: Passes, { partner, scattered }: Grouping): Steps<NodeGraph> {
  const { A, heap, step } = passes;
  const { rows } = A;
  const kernels = heap.link<Kernels>(code);
  const [rowPtr, colIdx] = [yield* passes.whole('rowPtr'), yield* passes.whole('colIdx')];
  const [repeats, work, graph, arcs] = [rows, 3 * rows, 4 * rows + 2, A.colIdx.length + 1].map((count) =>
    passes.room(4 * count),
  );
  kernels.begin(rows, rowPtr, colIdx, repeats, work, graph, arcs);
  yield passes.team.spread(kernels.findRepeats, Math.ceil(rows / step), step, rows, rowPtr, colIdx, repeats);

  const leaders = passes.room(4 * rows);
  const lead = (given: Int32Array) => heap.i32(leaders, rows).set(given);
  lead(partner ?? heap.i32(repeats, rows));
  let size = kernels.formVertices(leaders);
  // The unknowns of a node are also recognised where entries that cancel have been dropped, so that their patterns differ.
  const widths = partner || A.colIdx.length <= LONG_ROWS * rows ? [] : [6, 3, 2];
  const width = widths.find(
    (width) => width * size > 1.15 * rows && rows % width === 0 && kernels.shareOfBlocks(width, SAMPLES) >= FULL_ENOUGH,
  );
  const hasBlocks = width !== undefined && kernels.findBlocks(width, longestSparseRow(A), leaders) < size;
  if (hasBlocks) size = kernels.formVertices(leaders);
  else if (width) lead(heap.i32(repeats, rows));

  function* overVertices(work: (from: number, to: number) => void) {
    for (let from = 0; from < size; from += step) yield work(from, Math.min(size, from + step));
  }
  // An elimination recognises twins by their lists being equal.
  yield* overVertices((from, to) => kernels.connect(from, to, hasBlocks));
  const stride = Math.floor(size / SAMPLES) | 1;
  if (scattered && kernels.findTwins(0, size, stride, leaders) > (WORTH_GATHERING * size) / stride) {
    yield* overVertices((from, to) => kernels.findTwins(from, to, 1, leaders));
    size = kernels.formVertices(leaders);
    yield* overVertices((from, to) => kernels.connect(from, to, false));
  }
  const list = (at: number, length: number) => passes.integers(graph + 4 * at, length);
  const first = list(3 * rows + 1, size + 1);
  const vertices = { weight: list(0, size), starts: list(rows, size + 1), members: list(2 * rows + 1, rows) };
  return { rows, size, ...vertices, first, adjacent: passes.integers(arcs, first[size]) };
}

/** Runs of rows that have one pattern and are coupled, as the unknowns of a finite-element node are, become one vertex. */
export function nodeGraph(A: CsrMatrix, pacer: Pacer, grouping: Grouping = {}): Promise<NodeGraph> {
  return pacer.run(passingOver(A, (passes) => graphOf(passes, grouping), 1));
}
