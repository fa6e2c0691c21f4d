// The lightest separator within a band around a given one. By Menger's theorem it is where a largest flow across the
// band fills the vertices, each of which lets through its weight. The flow is found by pushing and relabelling
// (Goldberg and Tarjan, 1988). Vertex v is two places: flow arrives at 2v, and leaves from 2v + 1.
import { Ints, NONE } from '../support/arrays';
import { Stack } from './graph';
import { BETWEEN, Separator } from './separator';

/** The band takes in about so many times the separator's weight on either side. */
export const DEPTH: f64 = 5;
/** However the cut falls, a side keeps this share of both; one that has less keeps most of what it has. */
const KEPT_SHARE: f64 = 1.0 / 3;
/** The height of a place from which no flow can get across. */
const CUT_OFF = 1 << 30;

@unmanaged
export class Band {
  separator: Separator;
  /** The flow runs from the other side to this one. */
  sink: i32;
  size: i32;
  /** The graph's vertex for each of the band's, and the reverse, with NONE outside the band. */
  vertices: Ints;
  index: Ints;
  /** The arcs of v are `first[v]` up to `end[v]`. Each has its head, its opposite, and the flow along both. */
  first: Ints;
  end: Ints;
  head: Ints;
  opposite: Ints;
  sent: Ints;
  received: Ints;
  /** The flow through each vertex, and how much more there could be. */
  through: Ints;
  spare: Ints;
  /** The places from which flow leaves the band for good. */
  outlets: Ints;
  outletCount: i32;
  /** For each place: the flow that waits there, and at most its distance from an outlet. */
  excess: Ints;
  height: Ints;
  /** The places with excess, in a ring. */
  active: Ints;
  taken: i32;
  added: i32;
  mask: i32;

  /** Null if there is no room for it. */
  static create(stack: Stack, separator: Separator): Band | null {
    const graph = separator.graph;
    const self = stack.record<Band>();
    self.separator = separator;
    self.sink = i32(separator.weights[1] > separator.weights[0]);
    self.vertices = stack.ints(graph.size);
    self.index = stack.nones(graph.size);
    const arcs = self.spread();
    const size = self.size;
    if (stack.room / 4 < arcs + 4 * size + 16) return null;
    self.first = stack.ints(size);
    self.end = stack.ints(size);
    self.head = stack.ints(arcs);
    self.opposite = stack.ints(arcs);
    self.sent = stack.zeros(arcs);
    self.received = stack.zeros(arcs);
    self.through = stack.zeros(size);
    self.spare = stack.ints(size);
    self.outlets = stack.ints(size);
    self.excess = stack.zeros(2 * size);
    self.height = stack.ints(2 * size);
    self.mask = (1 << (32 - clz(2 * size))) - 1;
    self.active = stack.ints(self.mask + 1);
    self.connect();
    self.measureHeights();
    return self;
  }

  /** The weight that the band may take from a side. */
  private allowance(side: i32): i32 {
    const weights = this.separator.weights;
    const spare = max(f64(weights[side]) - KEPT_SHARE * f64(weights[0] + weights[1]), 0.2 * f64(weights[side]));
    return i32(min(DEPTH * f64(weights[BETWEEN]), spare));
  }

  /** Chooses the vertices, breadth first. Returns the sum of their degrees. */
  private spread(): i32 {
    const separator = this.separator;
    const first = separator.graph.first;
    const adjacent = separator.graph.adjacent;
    const index = this.index;
    let left0 = this.allowance(0);
    let left1 = this.allowance(1);
    let arcs = 0;
    for (let k = 0; k < separator.count; k++) this.admit(separator.members[k]);
    for (let k = 0; k < this.size; k++) {
      const v = this.vertices[k];
      arcs += first[v + 1] - first[v];
      if (max(left0, left1) <= 0) continue;
      for (let p = first[v], end = first[v + 1]; p < end; p++) {
        const u = adjacent[p];
        if (index[u] !== NONE || (separator.side[u] ? left1 : left0) <= 0) continue;
        if (separator.side[u]) left1 -= separator.graph.weight[u];
        else left0 -= separator.graph.weight[u];
        this.admit(u);
      }
    }
    return arcs;
  }

  @inline
  private admit(v: i32): void {
    this.index[v] = this.size;
    this.vertices[this.size++] = v;
  }

  /** Lays the arcs, fills the vertices that touch the source's side, and finds those that touch the sink's. */
  private connect(): void {
    const graph = this.separator.graph;
    const side = this.separator.side;
    const adjacent = graph.adjacent;
    const index = this.index;
    const end = this.end;
    const head = this.head;
    const opposite = this.opposite;
    for (let v = 0, at = 0; v < this.size; v++) {
      this.first[v] = end[v] = at;
      at += graph.first[this.vertices[v] + 1] - graph.first[this.vertices[v]];
    }
    for (let v = 0; v < this.size; v++) {
      const vertex = this.vertices[v];
      let touched = 0;
      let at = end[v];
      for (let p = graph.first[vertex], stop = graph.first[vertex + 1]; p < stop; p++) {
        const u = index[adjacent[p]];
        if (u === NONE) touched |= 1 << side[adjacent[p]];
        if (u < v) continue;
        const back = end[u];
        end[u] = back + 1;
        head[at] = u;
        head[back] = v;
        opposite[at] = back;
        opposite[back] = at++;
      }
      end[v] = at;
      const filled = touched & (2 >> this.sink) ? graph.weight[vertex] : 0;
      this.excess[2 * v + 1] = filled;
      this.spare[v] = graph.weight[vertex] - filled;
      if (touched & (1 << this.sink)) this.outlets[this.outletCount++] = 2 * v + 1;
    }
  }

  /** Sets each height to the true distance from an outlet, and lists the places whose excess can still get there. */
  private measureHeights(): void {
    const height = this.height;
    const head = this.head;
    const sent = this.sent;
    const found = this.active;
    let count = this.outletCount;
    for (let place = 0; place < 2 * this.size; place++) height[place] = CUT_OFF;
    for (let k = 0; k < count; k++) {
      found[k] = this.outlets[k];
      height[found[k]] = 0;
    }
    for (let k = 0; k < count; k++) {
      const place = found[k];
      const v = place >> 1;
      const above = height[place] + 1;
      const leaves = place & 1;
      if ((leaves ? this.spare[v] : this.through[v]) > 0 && height[place ^ 1] === CUT_OFF) {
        found[count++] = place ^ 1;
        height[place ^ 1] = above;
      }
      if (leaves && this.through[v] === 0 && this.spare[v] > 0) continue;
      for (let p = this.first[v], end = this.end[v]; p < end; p++) {
        if (leaves && sent[p] === 0) continue;
        const other = 2 * head[p] + 1 - leaves;
        if (height[other] !== CUT_OFF) continue;
        found[count++] = other;
        height[other] = above;
      }
    }
    this.taken = this.added = 0;
    for (let k = this.outletCount; k < count; k++) if (this.excess[found[k]] > 0) found[this.added++] = found[k];
  }

  /** Moves flow for about one pass over the band. Returns whether the flow is the largest. */
  advance(): bool {
    for (let turns = 2 * this.size; turns > 0 && this.taken < this.added; turns--) {
      const place = this.active[this.taken++ & this.mask];
      if (place & 1) this.sendOn(place >> 1);
      else this.letThrough(place >> 1);
      if (this.excess[place] > 0 && this.height[place] < CUT_OFF) this.active[this.added++ & this.mask] = place;
    }
    this.measureHeights();
    return this.added === 0;
  }

  @inline
  private push(from: i32, to: i32, amount: i32): void {
    if (this.excess[to] === 0 && this.height[to] > 0) this.active[this.added++ & this.mask] = to;
    this.excess[from] -= amount;
    this.excess[to] += amount;
  }

  /** Moves the excess that leaves v to the lowest neighbour, or else back into v. */
  private sendOn(v: i32): void {
    const height = this.height;
    const head = this.head;
    const place = 2 * v + 1;
    const floor = height[place] - 1;
    let lowest = CUT_OFF;
    let arc = NONE;
    for (let p = this.first[v], end = this.end[v]; p < end && lowest > floor; p++) {
      const level = height[2 * head[p]];
      arc = select(p, arc, level < lowest);
      lowest = min(lowest, level);
    }
    const amount = this.excess[place];
    if (this.through[v] > 0 && height[2 * v] < lowest) {
      lowest = height[2 * v];
      this.pass(v, -min(amount, this.through[v]));
    } else if (arc !== NONE) {
      this.carry(arc, amount);
      this.push(place, 2 * head[arc], amount);
    }
    height[place] = min(lowest + 1, CUT_OFF);
  }

  /** Moves the excess that has arrived at v through it, or else back to the lowest neighbour that sent some. */
  private letThrough(v: i32): void {
    const height = this.height;
    const received = this.received;
    const place = 2 * v;
    let lowest = this.spare[v] > 0 ? height[place + 1] : CUT_OFF;
    let arc = NONE;
    if (lowest >= height[place]) {
      for (let p = this.first[v], end = this.end[v]; p < end; p++) {
        if (received[p] === 0 || height[2 * this.head[p] + 1] >= lowest) continue;
        lowest = height[2 * this.head[p] + 1];
        arc = p;
      }
    }
    if (arc !== NONE) {
      const amount = min(this.excess[place], received[arc]);
      this.carry(this.opposite[arc], -amount);
      this.push(place, 2 * this.head[arc] + 1, amount);
    } else if (lowest < CUT_OFF) this.pass(v, min(this.excess[place], this.spare[v]));
    height[place] = min(lowest + 1, CUT_OFF);
  }

  /** Adds to the flow through v, or takes from it. */
  @inline
  private pass(v: i32, amount: i32): void {
    const from = 2 * v + i32(amount < 0);
    this.through[v] += amount;
    this.spare[v] -= amount;
    this.push(from, from ^ 1, abs(amount));
  }

  @inline
  private carry(arc: i32, amount: i32): void {
    this.sent[arc] += amount;
    this.received[this.opposite[arc]] += amount;
  }

  /** Moves the separator to the cut: the vertices that flow could leave for an outlet, but cannot pass. */
  cut(): void {
    for (let v = 0; v < this.size; v++) {
      const beyond = this.height[2 * v + 1] < CUT_OFF ? BETWEEN : 1 - this.sink;
      this.separator.side[this.vertices[v]] = this.height[2 * v] < CUT_OFF ? this.sink : beyond;
    }
    this.separator.restart();
  }
}
