import { Ints, NONE } from '../support/arrays';
import { flopsOf } from './flops';
import { Graph, Stack } from './graph';

/** An order of a graph's vertices in the making. A domain is a run of it whose own order is still open. */
@unmanaged
export class Arrangement {
  graph: Graph;
  order: Ints;
  position: Ints;
  /** So many vertices at the start of the order are out of the graph. The first are dense, and go last in the end. */
  pruned: i32;
  dense: i32;

  @inline
  place(v: i32, k: i32): void {
    this.order[k] = v;
    this.position[v] = k;
  }

  /**
   * Sets aside the vertices with more than `most` neighbours. Then begins the order with the trees that hang on the
   * graph, as slack variables do, since they make no fill. The rest follows as it is given. Returns the flops of the
   * trees. `degree` is scratch.
   */
  prune(most: i32, degree: Ints): f64 {
    const first = this.graph.first;
    const adjacent = this.graph.adjacent;
    const size = this.graph.size;
    let count = 0;
    let flops: f64 = 0;
    for (let v = 0; v < size; v++) degree[v] = first[v + 1] - first[v];
    for (let v = 0; v < size; v++) {
      if (first[v + 1] - first[v] <= most) continue;
      this.place(v, count++);
      for (let p = first[v]; p < first[v + 1]; p++) degree[adjacent[p]] -= 1;
    }
    this.dense = count;
    for (let k = 0; k < count; k++) degree[this.order[k]] = NONE;
    for (let leaf = 0; leaf < size; leaf++) {
      for (let v = leaf; v !== NONE && u32(degree[v]) <= 1; ) {
        let stem = NONE;
        for (let p = first[v]; p < first[v + 1]; p++) if (degree[adjacent[p]] > 0) stem = adjacent[p];
        this.place(v, count++);
        degree[v] = NONE;
        flops += flopsOf(this.graph.weight[v], stem === NONE ? 0 : this.graph.weight[stem]);
        if (stem !== NONE) degree[stem] -= 1;
        v = stem;
      }
    }
    this.pruned = count;
    for (let v = 0; v < size; v++) if (degree[v] !== NONE) this.place(v, count++);
    return flops;
  }
}

/** The graph of a domain, numbered as in the order, and its halo: the vertices outside that it touches. */
@unmanaged
export class Subgraph {
  graph: Graph;
  interior: i32;
  haloWeight: i32;

  /**
   * With `withHalo`, the graph goes on with the halo and its edges to the domain. `haloIndex` has NONE for each vertex
   * of the whole graph, and is left so.
   */
  static create(stack: Stack, whole: Arrangement, start: i32, end: i32, withHalo: bool, haloIndex: Ints): Subgraph {
    const first = whole.graph.first;
    const adjacent = whole.graph.adjacent;
    const weight = whole.graph.weight;
    const position = whole.position;
    const vertices = whole.order.from(start);
    const interior = end - start;
    const self = stack.record<Subgraph>();
    self.interior = interior;
    self.graph = whole.graph;
    // Only an elimination uses up its graph.
    if (interior === whole.graph.size && !withHalo) return self;
    let most = 0;
    for (let k = 0; k < interior; k++) most += first[vertices[k] + 1] - first[vertices[k]];
    const largest = min(whole.graph.size, interior + most);
    const graph = stack.record<Graph>();
    self.graph = graph;
    graph.first = stack.ints(largest + 1);
    graph.weight = stack.ints(largest);
    const halo = stack.ints(largest - interior);
    const targets = changetype<Ints>(stack.top);
    let arcs = 0;
    let count = 0;
    for (let k = 0; k < interior; k++) {
      const v = vertices[k];
      graph.first[k] = arcs;
      graph.weight[k] = weight[v];
      graph.totalWeight += weight[v];
      for (let p = first[v], stop = first[v + 1]; p < stop; p++) {
        const u = adjacent[p];
        const local = position[u] - start;
        if ((local as u32) < (interior as u32)) targets[arcs++] = local;
        else if (position[u] >= whole.pruned) {
          if (haloIndex[u] === NONE) {
            haloIndex[u] = interior + count;
            halo[count++] = u;
          }
          if (withHalo) targets[arcs++] = haloIndex[u];
        }
      }
    }
    graph.first[interior] = arcs;
    graph.adjacent = targets;
    graph.size = interior;
    for (let k = 0; k < count; k++) {
      haloIndex[halo[k]] = NONE;
      graph.weight[interior + k] = weight[halo[k]];
      self.haloWeight += weight[halo[k]];
    }
    if (withHalo && count > 0) self.listHalo(count);
    stack.ints(graph.arcs);
    return self;
  }

  /** Appends the halo's lists, which mirror the edges that lead to it. */
  private listHalo(count: i32): void {
    const graph = this.graph;
    const adjacent = graph.adjacent;
    const interior = this.interior;
    const arcs = graph.arcs;
    const cursor = graph.first.from(1);
    graph.size += count;
    graph.totalWeight += this.haloWeight;
    for (let u = interior; u < graph.size; u++) cursor[u] = 0;
    for (let p = 0; p < arcs; p++) if (adjacent[p] >= interior) cursor[adjacent[p]] += 1;
    for (let u = interior, at = arcs; u < graph.size; u++) {
      const degree = cursor[u];
      cursor[u] = at;
      at += degree;
    }
    for (let v = 0, p = 0; v < interior; v++) {
      for (const end = graph.first[v + 1]; p < end; p++) {
        const u = adjacent[p];
        if (u < interior) continue;
        adjacent[cursor[u]] = v;
        cursor[u] += 1;
      }
    }
  }
}
