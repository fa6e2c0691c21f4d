// The multilevel search for a separator, as a tournament. A level makes one or more attempts and keeps the best. An
// attempt coarsens the graph in a new way, takes the winner of the coarser level, and refines it: by sweeps, and on the
// finest level also by flows. How much of that is done depends on the flops that hang on the separator.
import { Ints } from '../support/arrays';
import { Band, DEPTH } from './band';
import { Clusters } from './coarsening';
import { flopsOf } from './flops';
import { copyInts, Graph, Stack, scramble } from './graph';
import { BETWEEN, Separator } from './separator';

/** A graph of so many vertices is not coarsened. */
const COARSEST = 200;
const MOST_ATTEMPTS = 4;
// The flops that must depend on a separator, for each arc that it visits, before more work is done. An arc's share of an attempt
// or a flow takes as long as some 2,000 flops of a factor. A second attempt saves a few percent of them; a flow
// saves a third and more, and also makes the halves easier to cut.
const FLOPS_FOR_ATTEMPT: f64 = 50_000;
const FLOPS_FOR_FLOW: f64 = 2000;

@unmanaged
class Level {
  finer: Level | null;
  /** The finer level's clusters, which are the vertices here. */
  clusters: Clusters;
  graph: Graph;
  attempts: i32;
  /** The best sides so far, with their cost and their separator's weight. */
  side: Ints;
  cost: f64;
  between: i32;

  static create(stack: Stack, graph: Graph): Level {
    const self = stack.record<Level>();
    self.graph = graph;
    self.side = stack.ints(graph.size);
    self.cost = Infinity;
    return self;
  }

  keepIfBest(separator: Separator): void {
    if (separator.cost > this.cost) return;
    this.cost = separator.cost;
    this.between = separator.weights[BETWEEN];
    copyInts(this.side, separator.side, this.graph.size);
  }
}

@unmanaged
export class Bisection {
  stack: Stack;
  level: Level;
  /** The vertices of the finest graph, and the weight of its neighbours outside. */
  size: i32;
  halo: i32;
  seed: i32;
  /** The attempt that is being refined, where its memory begins, and the flow that is being found for it. */
  separator: Separator | null;
  mark: usize;
  band: Band | null;
  hasFlowed: bool;

  static create(stack: Stack, graph: Graph, halo: i32, seed: i32): Bisection {
    const self = stack.record<Bisection>();
    self.stack = stack;
    self.level = Level.create(stack, graph);
    self.size = graph.size;
    self.halo = halo;
    self.seed = seed;
    return self;
  }

  /** Does at most a pass or so over one level. Returns false once `level` is the finest, and has its winner. */
  step(): bool {
    const separator = this.separator;
    const band = this.band;
    if (band) {
      if (band.advance()) this.endFlow(band);
    } else if (separator) {
      if (!separator.refine()) this.afterSweeps(separator);
    } else if (this.isWorthAnAttempt()) {
      if (!this.descend()) this.grow();
    } else if (this.level.finer) this.ascend();
    else return false;
    return true;
  }

  /** About the flops that depend on the separator: those of its own front, and of the fronts that border on it. */
  private get dependentFlops(): f64 {
    // A separator of clusters is thicker than the one that it will become, by about a cluster's width.
    const between = f64(this.level.between) * sqrt(sqrt(f64(this.level.graph.size) / f64(this.size)));
    return flopsOf(between, f64(this.halo) + between);
  }

  /** Each further attempt promises less than the one before. */
  private isWorthAnAttempt(): bool {
    const attempts = this.level.attempts;
    const graph = this.level.graph;
    if (attempts === 0) return true;
    if (graph.size <= COARSEST) return attempts < MOST_ATTEMPTS;
    // What a coarse level wins is mostly levelled out by the finer ones.
    const price = this.level.finer ? 10 * FLOPS_FOR_ATTEMPT : FLOPS_FOR_ATTEMPT;
    return attempts < MOST_ATTEMPTS && this.dependentFlops > price * f64(attempts * attempts) * f64(graph.arcs);
  }

  private isWorthAFlow(separator: Separator): bool {
    const graph = separator.graph;
    const share = min<f64>(1, ((2 * DEPTH + 1) * f64(this.level.between)) / f64(graph.totalWeight));
    return !this.level.finer && !this.hasFlowed && this.dependentFlops > FLOPS_FOR_FLOW * share * f64(graph.arcs);
  }

  /** Goes to a new coarser level, if there can be one. */
  private descend(): bool {
    const stack = this.stack;
    const finer = this.level;
    const graph = finer.graph;
    if (graph.size <= COARSEST || stack.room - graph.arcs < 16 * graph.size + 20_000) return false;
    const clusters = Clusters.create(stack, graph, 1 + 3 * (graph.totalWeight / COARSEST), this.draw());
    if (clusters.count > graph.size - graph.size / 4) {
      stack.release(clusters);
      return false;
    }
    this.level = Level.create(stack, clusters.contract(stack));
    this.level.finer = finer;
    this.level.clusters = clusters;
    return true;
  }

  /** Begins an attempt on the coarsest level. */
  private grow(): void {
    const separator = this.beginAttempt(this.stack.top);
    separator.growFrom(this.draw() % separator.graph.size);
  }

  /** Takes this level's winner to the finer level. */
  private ascend(): void {
    const side = this.level.side;
    const clusters = this.level.clusters;
    this.level = changetype<Level>(this.level.finer);
    const separator = this.beginAttempt(changetype<usize>(clusters));
    for (let v = 0, size = separator.graph.size; v < size; v++) separator.side[v] = side[clusters.holder[v]];
    separator.restart();
  }

  private beginAttempt(mark: usize): Separator {
    const separator = Separator.create(this.stack, this.level.graph);
    this.separator = separator;
    this.mark = mark;
    this.hasFlowed = false;
    return separator;
  }

  /** Goes on with a flow, or ends the attempt. */
  private afterSweeps(separator: Separator): void {
    this.level.keepIfBest(separator);
    if (this.isWorthAFlow(separator)) this.band = Band.create(this.stack, separator);
    if (this.band) return;
    this.level.attempts++;
    this.separator = null;
    this.stack.release(this.mark);
  }

  private endFlow(band: Band): void {
    band.cut();
    this.hasFlowed = true;
    this.band = null;
    this.stack.release(band);
  }

  private draw(): i32 {
    return scramble(this.seed++);
  }
}
