// A vertex separator, and its improvement by sweeps. In a sweep one side advances: it takes a vertex of the separator,
// whose neighbours on the other side then have to join the separator. The cheapest such move is always made, also at a
// loss, and in the end the sweep goes back to the best state that it saw (after Ashcraft and Liu, 1994).
import { Ints, NONE } from '../support/arrays';
import { Graph, Stack } from './graph';
import { Queue } from './queue';

/** The sides are 0 and 1. */
export const BETWEEN = 2;

/** Sides of 2 to 1 must have a separator that is lighter by an eighth of this share. */
const IMBALANCE_COST: f64 = 0.7;
/** Past this imbalance, about 14 to 1, a cut is a last resort however light it is: it leaves nearly all still to do. */
const LOPSIDED: f64 = 3;
/** A sweep goes on past its best state for so many moves, and one more for every ten members of the separator. */
const LOOK_AHEAD = 50;
const MOST_SWEEPS = 3;
/** A sweep that gains less than this share has brought nothing. */
const LEAST_GAIN: f64 = 0.008;

@unmanaged
export class Separator {
  graph: Graph;
  /** 0, 1 or BETWEEN for each vertex, and the weight of each of the three. */
  side: Ints;
  weights: Ints;
  /** The vertices between the sides. A sweep appends those that join them. */
  members: Ints;
  count: i32;
  /** During a sweep: by how much the move of each member would make the separator heavier, and the moves so far. */
  loss: Ints;
  moved: Ints;
  queue: Queue;
  /** The side that advances next, the sweeps so far, and how many of the last have brought nothing. */
  turn: i32;
  sweeps: i32;
  idle: i32;

  /** The sides are left for the caller to set, who then calls `restart`. */
  static create(stack: Stack, graph: Graph): Separator {
    const self = stack.record<Separator>();
    self.graph = graph;
    self.side = stack.ints(graph.size);
    self.weights = stack.ints(3);
    self.members = stack.ints(graph.size + 1);
    self.loss = stack.ints(graph.size);
    self.moved = stack.ints(graph.size);
    self.queue = Queue.create(stack, graph.size);
    return self;
  }

  /** What is minimised: the weight, with a surcharge for lying off centre. It is infinite if a side is empty. */
  get cost(): f64 {
    const total = f64(this.graph.totalWeight);
    const imbalance = (total * total) / (4 * f64(this.weights[0]) * f64(this.weights[1])) - 1;
    return (f64(this.weights[BETWEEN]) + 0.5) * (1 + IMBALANCE_COST * imbalance) + total * max(0, imbalance - LOPSIDED);
  }

  /** Finds the weights and the members from the sides, and begins a refinement with the lighter side. */
  restart(): void {
    const side = this.side;
    const weight = this.graph.weight;
    const members = this.members;
    let count = 0;
    let second = 0;
    let between = 0;
    for (let v = 0, size = this.graph.size; v < size; v++) {
      members[count] = v;
      count += side[v] >> 1;
      second += weight[v] * (side[v] & 1);
      between += weight[v] * (side[v] >> 1);
    }
    this.count = count;
    this.weights[0] = this.graph.totalWeight - second - between;
    this.weights[1] = second;
    this.weights[BETWEEN] = between;
    this.turn = i32(second < this.weights[0]);
    this.sweeps = this.idle = 0;
  }

  /** Starts afresh, with a side that grows from one vertex. */
  growFrom(root: i32): void {
    for (let v = 0; v < this.graph.size; v++) this.side[v] = 1;
    this.side[root] = BETWEEN;
    this.restart();
    this.sweep(0, this.graph.size);
  }

  /** Lets one side advance; they take turns. Returns false once neither gains. */
  refine(): bool {
    const before = this.cost;
    this.sweep(this.turn, LOOK_AHEAD + this.count / 10);
    this.turn ^= 1;
    this.idle = this.cost < before * (1 - LEAST_GAIN) ? 0 : this.idle + 1;
    return ++this.sweeps < MOST_SWEEPS && this.idle < 2;
  }

  /** Advances side `to` until `lookAhead` moves in a row have brought nothing better. */
  private sweep(to: i32, lookAhead: i32): void {
    const side = this.side;
    const weights = this.weights;
    const from = 1 - to;
    for (let k = 0; k < this.count; k++) this.appraise(this.members[k], from);
    let least = this.cost;
    let bestMoves = 0;
    let bestCount = this.count;
    let moves = 0;
    for (let unseen = 0; moves - bestMoves < lookAhead && 4 * weights[from] > weights[to]; ) {
      const v = this.queue.pop();
      if (v === NONE) {
        // The side has taken whole components, and goes on with another.
        while (side[unseen] !== from) unseen++;
        this.enlist(unseen, from);
        continue;
      }
      this.advance(v, to);
      this.moved[moves++] = v;
      const cost = this.cost;
      if (cost > least) continue;
      least = cost;
      bestMoves = moves;
      bestCount = this.count;
    }
    while (moves > bestMoves) this.place(this.moved[--moves], BETWEEN);
    const members = this.members;
    let kept = 0;
    for (let k = 0; k < this.count; k++) {
      const v = members[k];
      this.queue.remove(v);
      if (k >= bestCount) this.place(v, from);
      else if (side[v] === BETWEEN) members[kept++] = v;
    }
    this.count = kept;
  }

  @inline
  private place(v: i32, where: i32): void {
    const weight = this.graph.weight[v];
    this.weights[this.side[v]] -= weight;
    this.weights[where] += weight;
    this.side[v] = where;
  }

  @inline
  private appraise(v: i32, from: i32): void {
    const adjacent = this.graph.adjacent;
    const weight = this.graph.weight;
    const side = this.side;
    let loss = -weight[v];
    for (let p = this.graph.first[v], end = this.graph.first[v + 1]; p < end; p++) {
      const u = adjacent[p];
      loss += weight[u] & -i32(side[u] === from);
    }
    this.loss[v] = loss;
    this.queue.put(v, loss as f32);
  }

  @inline
  private advance(v: i32, to: i32): void {
    const adjacent = this.graph.adjacent;
    const side = this.side;
    let owed = this.loss[v] + this.graph.weight[v];
    this.place(v, to);
    for (let p = this.graph.first[v]; owed > 0; p++) {
      const u = adjacent[p];
      if (side[u] !== 1 - to) continue;
      this.enlist(u, 1 - to);
      owed -= this.graph.weight[u];
    }
  }

  /** Takes v from its side into the separator, which makes the moves of its neighbours there cheaper. */
  private enlist(v: i32, from: i32): void {
    const adjacent = this.graph.adjacent;
    const weight = this.graph.weight;
    const side = this.side;
    const losses = this.loss;
    const queue = this.queue;
    const own = weight[v];
    let loss = -own;
    for (let p = this.graph.first[v], end = this.graph.first[v + 1]; p < end; p++) {
      const u = adjacent[p];
      loss += weight[u] & -i32(side[u] === from);
      if (side[u] !== BETWEEN) continue;
      losses[u] -= own;
      queue.put(u, losses[u] as f32);
    }
    this.place(v, BETWEEN);
    this.members[this.count++] = v;
    losses[v] = loss;
    queue.put(v, loss as f32);
  }
}
