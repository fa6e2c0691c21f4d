import { Heap } from '../support/heap.js';
import type { Pacer } from '../support/pacer.js';
import { Team } from '../support/team.js';
import { longestAmong } from './dense.js';
import code from './dissection.wasm';
import type { NodeGraph } from './graph.js';

/** The exports of wasm/ordering/dissection.ts. */
interface Kernels {
  dissectionBytes(size: number, workers: number): number;
  workerBytes(size: number, arcs: number): number;
  beginDissection(
    memory: number,
    size: number,
    first: number,
    adjacent: number,
    weight: number,
    order: number,
    longest: number,
    leafSize: number,
    byDegree: boolean,
  ): number;
  addWorker(dissection: number, number: number, worker: number): void;
  allow(dissection: number, arcs: number, busy: number, wanted: number): void;
  advance(worker: number, thread: number, dissection: number): void;
  openDomains(dissection: number): number;
  flopsIn(dissection: number): number;
  denseCount(dissection: number): number;
  listRows(dissection: number, starts: number, members: number, rows: number): void;
}

/** An order of a matrix's rows, with the flops of its factor: exact or a little high, but without the dense rows. */
export interface CountedOrder {
  order: Int32Array;
  flops: number;
}

/** Domains of so many vertices gain too little from being cut. */
const LEAF_SIZE = 600;
/** The arcs that a worker visits between looks at the clock. */
const SLICE = 3_000_000;
/** Further workers are added only while all together take less memory. */
const BYTES_OF_WORKERS = 2 ** 30;

interface Strategy {
  leafSize: number;
  byDegree?: boolean;
  threads?: number;
}

function dissect(
  graph: NodeGraph,
  { leafSize, byDegree = false, threads }: Strategy,
  pacer: Pacer,
): Promise<CountedOrder> {
  return Heap.lend(async (heap) => {
    const kernels = heap.linkStateless<Kernels>(code);
    const team = new Team(heap, threads);
    const { size } = graph;
    const workerBytes = kernels.workerBytes(size, graph.adjacent.length);
    const count = Math.min(team.size, Math.ceil(BYTES_OF_WORKERS / workerBytes));
    const [first, adjacent, weight] = [graph.first, graph.adjacent, graph.weight].map((array) => heap.copy(array));
    const order = heap.allocate(4 * size);
    const memory = heap.allocate(kernels.dissectionBytes(size, count));
    const longest = longestAmong(graph.adjacent.length + size);
    const dissection = kernels.beginDissection(
      memory,
      size,
      first,
      adjacent,
      weight,
      order,
      longest,
      leafSize,
      byDegree,
    );
    let workers = 0;
    for (let open = kernels.openDomains(dissection); open > 0; open = kernels.openDomains(dissection)) {
      if (pacer.due()) await pacer.pause();
      const busy = Math.min(open, count);
      while (workers < busy) kernels.addWorker(dissection, workers++, heap.allocateDirty(workerBytes));
      kernels.allow(dissection, SLICE, busy, count);
      team.run(kernels.advance, workers, dissection);
    }
    const degree = (v: number) => graph.first[v + 1] - graph.first[v];
    heap.i32(order, kernels.denseCount(dissection)).sort((u, v) => degree(u) - degree(v) || u - v);
    const rows = heap.allocateDirty(4 * graph.rows);
    kernels.listRows(dissection, heap.copy(graph.starts), heap.copy(graph.members), rows);
    return { order: heap.i32(rows, graph.rows).slice(), flops: kernels.flopsIn(dissection) };
  });
}

/** The order by approximate minimum degree: a dissection whose only leaf is the whole graph. */
export function minimumDegree(graph: NodeGraph, pacer: Pacer): Promise<CountedOrder> {
  return dissect(graph, { leafSize: graph.size, byDegree: true, threads: 1 }, pacer);
}

/** The order by approximate minimum fill. It makes a smaller complete factor, but a weaker incomplete one. */
export function minimumFill(graph: NodeGraph, pacer: Pacer): Promise<CountedOrder> {
  return dissect(graph, { leafSize: graph.size, threads: 1 }, pacer);
}

/** The order by multilevel nested dissection. It does not depend on the threads. */
export function nestedDissection(graph: NodeGraph, pacer: Pacer, threads?: number): Promise<CountedOrder> {
  return dissect(graph, { leafSize: LEAF_SIZE, threads }, pacer);
}
