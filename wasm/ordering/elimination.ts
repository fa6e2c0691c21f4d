// Greedy elimination by approximate minimum degree or fill. The graph that is left after some eliminations is held as
// the matrix's own edges and one clique for each pivot (George and Liu, 1989). Degrees are bounded as by Amestoy, Davis
// and Duff (1996), and the fill is estimated from them after Rothberg and Eisenstat (1998).
import { Ints, NONE } from '../support/arrays';
import { Clique, Cliques } from './cliques';
import { flopsOf } from './flops';
import { Graph, Stack } from './graph';
import { Queue } from './queue';
import { Vertex } from './vertex';

/** A neighbour counts as so many entries of fill, so that of two vertices with little fill the smaller goes first. */
const DEGREE_COST: f32 = 4;

@unmanaged
export class QuotientGraph {
  vertices: usize;
  size: i32;
  /** The vertices from here on are the halo: they count in the fill, and are not eliminated. */
  interior: i32;
  byDegree: bool;
  cliques: Cliques;
  queue: Queue;
  /** The weight of each vertex that is outside the clique being formed; 0 for its members, and for those gone. */
  outsideWeight: Ints;
  /** The members of that clique by their signatures, with open addressing. */
  table: Ints;
  weightLeft: i32;
  /** The vertices that go in one step are a run of the order. Where each vertex's run starts, and the present one. */
  runOf: Ints;
  run: i32;
  /** How many vertices are gone, and the flops of their columns. */
  done: i32;
  flops: f64;

  /** Uses up the graph. */
  static create(stack: Stack, graph: Graph, interior: i32, byDegree: bool): QuotientGraph {
    const self = stack.record<QuotientGraph>();
    self.size = graph.size;
    self.interior = interior;
    self.byDegree = byDegree;
    self.vertices = changetype<usize>(stack.ints(graph.size * ((offsetof<Vertex>() >> 2) as i32)));
    self.cliques = Cliques.create(stack, interior, graph.arcs + graph.size);
    self.queue = Queue.create(stack, graph.size);
    self.outsideWeight = graph.weight;
    self.table = stack.ints(4 * graph.size);
    self.weightLeft = graph.totalWeight;
    self.runOf = stack.ints(interior);
    const first = graph.first;
    const adjacent = graph.adjacent;
    const weight = graph.weight;
    for (let v = 0; v < graph.size; v++) {
      self.at(v).start(v, weight[v], adjacent.from(first[v]), adjacent.from(first[v + 1]));
      if (v >= interior) continue;
      let degree = 0;
      for (let p = first[v], end = first[v + 1]; p < end; p++) degree += weight[adjacent[p]];
      self.rank(v, degree, 0, 0);
    }
    return self;
  }

  @inline
  private at(v: i32): Vertex {
    return changetype<Vertex>(this.vertices + (v as usize) * offsetof<Vertex>());
  }

  /**
   * Queues v. Its fill is the pairs among `degree` neighbours, less those within two cliques of the given weights. That
   * is shared by v's rows, but only in part, or heavy vertices would snowball.
   */
  @inline
  private rank(v: i32, degree: i32, one: i32, other: i32): void {
    const fill = max<f32>(0, f32(degree - one) * f32(degree + one - 1) - f32(other) * f32(other - 1));
    const share = (fill + DEGREE_COST * f32(degree)) / sqrt(f32(this.at(v).weight));
    this.queue.put(v, this.byDegree ? f32(degree) : share);
  }

  /** Eliminates the best vertex. Returns the size of its clique. */
  eliminateNext(): i32 {
    const pivot = this.queue.pop();
    const weightBefore = this.weightLeft;
    const clique = this.cliques.open(this.size);
    this.run = this.done;
    this.retire(pivot);
    this.gather(this.at(pivot), clique);
    const count = clique.count;
    const members = clique.members;
    for (let k = 0; k < count; k++) this.at(members[k]).discount(clique);
    this.update(clique);
    this.requeue(clique);
    this.cliques.close();
    this.flops += flopsOf(weightBefore - this.weightLeft, clique.weight);
    return count;
  }

  /** Adds v and its twins to the present run. */
  @inline
  private retire(v: i32): void {
    this.weightLeft -= this.at(v).weight;
    this.outsideWeight[v] = this.at(v).weight = 0;
    let u = v;
    do {
      this.runOf[u] = this.run;
      this.done++;
      u = this.at(u).twin;
    } while (u !== v);
  }

  /** Lists all that the pivot reaches, and dissolves its cliques, which the new one covers. */
  @inline
  private gather(pivot: Vertex, clique: Clique): void {
    for (let at = pivot.cliquesStart; at < pivot.end; at += 4) {
      const covered = load<Clique>(at);
      this.admit(changetype<usize>(covered.members), changetype<usize>(covered.members.from(covered.count)), clique);
      covered.dissolve();
    }
    this.admit(pivot.first, pivot.neighboursEnd, clique);
  }

  /** Adds to the clique the vertices between two addresses. */
  @inline
  private admit(from: usize, to: usize, clique: Clique): void {
    const outsideWeight = this.outsideWeight;
    const members = clique.members;
    let count = clique.count;
    for (let at = from; at < to; at += 4) {
      const v = load<i32>(at);
      members[count] = v;
      count += i32(outsideWeight[v] > 0);
      outsideWeight[v] = 0;
    }
    clique.count = count;
  }

  /** Enters the new clique in its members' lists. Those that have nothing else go with the pivot, and twins merge. */
  @inline
  private update(clique: Clique): void {
    const members = clique.members;
    const table = this.table;
    const shift = clz(clique.count) - 1;
    const mask = -1 >>> shift;
    for (let slot = 0; slot <= mask; slot += 2) store<i64>(changetype<usize>(table.from(slot)), NONE);
    for (let k = 0, count = clique.count; k < count; k++) {
      const v = members[k];
      const vertex = this.at(v);
      vertex.join(clique, this.outsideWeight);
      if (vertex.beyond === 0 && v < this.interior) {
        this.queue.remove(v);
        this.retire(v);
        continue;
      }
      let slot = (vertex.signature * 0x2c9277b5) >>> shift;
      while (table[slot] !== NONE && !this.mergeIfTwins(table[slot], v)) slot = (slot + 1) & mask;
      if (vertex.weight > 0) table[slot] = v;
    }
  }

  @inline
  private mergeIfTwins(u: i32, v: i32): bool {
    const kept = this.at(u);
    const merged = this.at(v);
    if (kept.signature !== merged.signature || u < this.interior !== v < this.interior) return false;
    if (!kept.hasListsOf(merged)) return false;
    kept.absorb(merged);
    this.queue.remove(v);
    return true;
  }

  /** Keeps the members that are left, and gives them their new places in the queue. */
  @inline
  private requeue(clique: Clique): void {
    const members = clique.members;
    let kept = 0;
    let total = 0;
    for (let k = 0, count = clique.count; k < count; k++) {
      const v = members[k];
      const weight = this.at(v).weight;
      members[kept] = v;
      kept += i32(weight > 0);
      total += weight;
      this.outsideWeight[v] = weight;
    }
    clique.count = kept;
    clique.weight = total;
    for (let k = 0; k < kept; k++) {
      const v = members[k];
      if (v >= this.interior) continue;
      const vertex = this.at(v);
      const degree = total + min(vertex.beyond, this.weightLeft - total) - vertex.weight;
      this.rank(v, degree, total - vertex.weight, vertex.largestBeyond);
    }
  }
}
