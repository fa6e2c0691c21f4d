// One step of coarsening. A cluster is a vertex with all of its neighbours that are still free, so a mesh shrinks about
// tenfold at a step, and the coarse levels together cost little beside the finest.
import { Ints, NONE } from '../support/arrays';
import { Graph, Stack, scramble } from './graph';

/** Vertices are visited in runs of this many, which keeps to the cache, and the runs in a scattered order. */
const RUN = 16;

/** A division of a graph's vertices into clusters. */
@unmanaged
export class Clusters {
  graph: Graph;
  count: i32;
  /** The cluster of each vertex. */
  holder: Ints;
  /** The weight of each cluster, which only a single vertex can take past `heaviest`. */
  weight: Ints;
  heaviest: i32;
  /** The cluster that collects the vertices without edges. */
  loose: i32;

  static create(stack: Stack, graph: Graph, heaviest: i32, seed: i32): Clusters {
    const self = stack.record<Clusters>();
    const holder = stack.nones(graph.size);
    self.graph = graph;
    self.holder = holder;
    self.weight = stack.ints(graph.size);
    self.heaviest = heaviest;
    self.loose = NONE;
    const mask = (1 << (32 - clz(graph.size / RUN))) - 1;
    const stride = scramble(seed) | 1;
    for (let k = 0; k <= mask; k++) {
      const start = ((k * stride + seed) & mask) * RUN;
      for (let v = start, end = min(graph.size, start + RUN); v < end; v++) if (holder[v] === NONE) self.settle(v);
    }
    return self;
  }

  /** Starts a cluster around v. If v would be alone in it, it joins the lightest one nearby. */
  private settle(v: i32): void {
    const adjacent = this.graph.adjacent;
    const weight = this.graph.weight;
    const holder = this.holder;
    const own = this.count;
    const start = this.graph.first[v];
    const end = this.graph.first[v + 1];
    let total = weight[v];
    for (let p = start; p < end; p++) {
      const u = adjacent[p];
      const joins = i32(holder[u] === NONE) & i32(total + weight[u] <= this.heaviest);
      holder[u] = select(own, holder[u], joins);
      total += weight[u] & -joins;
    }
    const host = total > weight[v] ? NONE : start < end ? this.lightestBeside(start, end) : this.loose;
    if (host !== NONE && this.weight[host] + total <= this.heaviest) {
      holder[v] = host;
      this.weight[host] += total;
    } else {
      if (start === end) this.loose = own;
      holder[v] = own;
      this.weight[this.count++] = total;
    }
  }

  private lightestBeside(start: i32, end: i32): i32 {
    let best = NONE;
    let least = i32.MAX_VALUE;
    for (let p = start; p < end; p++) {
      const cluster = this.holder[this.graph.adjacent[p]];
      if (cluster === NONE) continue;
      best = select(cluster, best, this.weight[cluster] < least);
      least = min(least, this.weight[cluster]);
    }
    return best;
  }

  /**
   * Appends the clusters that touch one whose vertices are v, `next[v]` and so on. Returns the arcs by then. As a
   * function of its own, this gets the optimised code during the first and largest contraction.
   */
  private listNeighbours(cluster: i32, v: i32, next: Ints, listedBy: Ints, targets: Ints, arcs: i32): i32 {
    const first = this.graph.first;
    const adjacent = this.graph.adjacent;
    const holder = this.holder;
    listedBy[cluster] = cluster;
    for (; v !== NONE; v = next[v]) {
      for (let p = first[v], end = first[v + 1]; p < end; p++) {
        const target = holder[adjacent[p]];
        targets[arcs] = target;
        arcs += i32(listedBy[target] !== cluster);
        listedBy[target] = cluster;
      }
    }
    return arcs;
  }

  /** The graph of the clusters. */
  contract(stack: Stack): Graph {
    const holder = this.holder;
    const coarse = stack.record<Graph>();
    coarse.size = this.count;
    coarse.weight = this.weight;
    coarse.totalWeight = this.graph.totalWeight;
    coarse.first = stack.ints(this.count + 1);
    const targets = stack.ints(this.graph.arcs + 1);
    const listedBy = stack.nones(this.count);
    const head = stack.nones(this.count);
    const next = stack.ints(this.graph.size);
    for (let v = this.graph.size - 1; v >= 0; v--) {
      next[v] = head[holder[v]];
      head[holder[v]] = v;
    }
    let arcs = 0;
    for (let cluster = 0; cluster < coarse.size; cluster++) {
      coarse.first[cluster] = arcs;
      arcs = this.listNeighbours(cluster, head[cluster], next, listedBy, targets, arcs);
    }
    coarse.first[coarse.size] = arcs;
    coarse.adjacent = targets;
    stack.release(targets.from(arcs));
    return coarse;
  }
}
