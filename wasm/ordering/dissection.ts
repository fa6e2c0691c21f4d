// Nested dissection. A domain is either cut in two by a separator, which is ordered after both halves, or is small
// enough to be ordered by elimination. Domains are independent, so several workers can work on them at once; what becomes
// of a domain depends on nothing but the domain.
import { Ints } from '../support/arrays';
import { Bisection } from './bisection';
import { QuotientGraph } from './elimination';
import { flopsOf } from './flops';
import { copyInts, Graph, Stack } from './graph';
import { BETWEEN } from './separator';
import { Arrangement, Subgraph } from './subgraph';

/** A step of an elimination visits about so many arcs. */
const ARCS_OF_STEP = 50_000;

@unmanaged
class Dissection extends Arrangement {
  /** Domains of up to so many vertices are not cut. */
  leafSize: i32;
  /** Whether their vertices go by least degree, and not by least fill. */
  byDegree: bool;
  /** A ring with the start and the end of each domain that waits, and its lock. The oldest, and largest, go first. */
  waiting: Ints;
  taken: i32;
  count: i32;
  lock: i32;
  /** The domains that wait or are being worked on. */
  open: i32;
  /** The flops of the finished columns, as an integer, so that the sum does not depend on the order of its terms. */
  flops: i64;
  /** The address of each worker. */
  workers: Ints;
  /** The arcs that all workers together may still visit in this round, and the most for one of them. */
  allowance: i32;
  share: i32;
  /** While fewer domains than this are open, a thread is idle, and so a new domain ends the round. */
  wanted: i32;

  get allowanceAt(): usize {
    return changetype<usize>(this) + offsetof<Dissection>('allowance');
  }

  acquire(): void {
    while (atomic.xchg<i32>(changetype<usize>(this) + offsetof<Dissection>('lock'), 1));
  }

  unlock(): void {
    atomic.store<i32>(changetype<usize>(this) + offsetof<Dissection>('lock'), 0);
  }

  slot(k: i32): Ints {
    return this.waiting.from(2 * (k % this.graph.size));
  }

  add(start: i32, end: i32): void {
    if (start === end) return;
    this.acquire();
    const slot = this.slot(this.taken + this.count++);
    slot[0] = start;
    slot[1] = end;
    this.open++;
    this.unlock();
  }
}

/** The work on one domain at a time, in steps, with memory of its own. */
@unmanaged
class Worker extends Stack {
  whole: Dissection;
  haloIndex: Ints;
  /** The present domain begins here in the order. One of the last two is at work on it. */
  start: i32;
  domain: Subgraph;
  bisection: Bisection | null;
  elimination: QuotientGraph | null;

  /** Does the next step. Returns about how many arcs that visited, or 0 if there is nothing to do. */
  step(): i32 {
    const bisection = this.bisection;
    const elimination = this.elimination;
    if (elimination) {
      let visited = 0;
      while (visited < ARCS_OF_STEP && elimination.done < elimination.interior)
        visited += 16 + 16 * elimination.eliminateNext();
      if (elimination.done === elimination.interior) this.finishLeaf(elimination);
      return visited;
    }
    if (!bisection) return this.takeDomain();
    const arcs = bisection.level.graph.arcs;
    if (!bisection.step()) this.split(bisection.level.side);
    return 1 + arcs;
  }

  private takeDomain(): i32 {
    const whole = this.whole;
    whole.acquire();
    let end = 0;
    if (whole.count > 0) {
      const slot = whole.slot(whole.taken++);
      whole.count--;
      this.start = slot[0];
      end = slot[1];
    }
    whole.unlock();
    if (end === 0) return 0;
    this.begin(end, end - this.start <= whole.leafSize);
    return 1 + this.domain.graph.arcs;
  }

  private begin(end: i32, isLeaf: bool): void {
    const domain = Subgraph.create(this, this.whole, this.start, end, isLeaf, this.haloIndex);
    this.domain = domain;
    if (isLeaf) this.elimination = QuotientGraph.create(this, domain.graph, domain.interior, this.whole.byDegree);
    else this.bisection = Bisection.create(this, domain.graph, domain.haloWeight, this.start + end);
  }

  /** A copy of the domain's run of the order. */
  private vertices(): Ints {
    const copy = this.ints(this.domain.interior);
    copyInts(copy, this.whole.order.from(this.start), this.domain.interior);
    return copy;
  }

  /**
   * A complete factor is dense within a run, and reads the matrix faster in its given order. An incomplete one is far
   * stronger if neighbours do not follow each other, so minimum degree scatters them, by steps of the golden ratio.
   */
  private finishLeaf(elimination: QuotientGraph): void {
    const vertices = this.vertices();
    const filled = this.zeros(elimination.interior);
    const mask = -1 >>> clz(elimination.interior);
    const stride = elimination.byDegree ? i32(0.618 * f64(mask)) | 1 : 1;
    for (let turn = 0; turn <= mask; turn++) {
      const k = (turn * stride) & mask;
      if (k >= elimination.interior) continue;
      const run = elimination.runOf[k];
      this.whole.place(vertices[k], this.start + run + filled[run]);
      filled[run] += 1;
    }
    this.elimination = null;
    this.finish(elimination.flops);
  }

  private split(side: Ints): void {
    const size = this.domain.interior;
    const vertices = this.vertices();
    const cursor = this.zeros(3);
    let between = 0;
    this.bisection = null;
    for (let k = 0; k < size; k++) cursor[side[k]] += 1;
    if (min(cursor[0], cursor[1]) === 0 || max(cursor[0], cursor[1]) > size - size / 64) {
      // The domain has no separator worth the name, and to peel it bit by bit would take quadratic time.
      this.release(this.domain);
      this.begin(this.start + size, true);
      return;
    }
    cursor[BETWEEN] = cursor[0] + cursor[1];
    cursor[1] = cursor[0];
    cursor[0] = 0;
    for (let k = 0; k < size; k++) {
      this.whole.place(vertices[k], this.start + cursor[side[k]]);
      cursor[side[k]] += 1;
      if (side[k] === BETWEEN) between += this.domain.graph.weight[k];
    }
    if (this.whole.open < this.whole.wanted) atomic.store<i32>(this.whole.allowanceAt, 0);
    this.whole.add(this.start, this.start + cursor[0]);
    this.whole.add(this.start + cursor[0], this.start + cursor[1]);
    this.finish(flopsOf(between, this.domain.haloWeight));
  }

  private finish(flops: f64): void {
    this.release(this.domain);
    this.whole.acquire();
    this.whole.open--;
    this.whole.flops += i64(nearest(flops));
    this.whole.unlock();
  }
}

/** A generous bound on the records, and on the queues' buckets. */
const FIXED_BYTES = 160_000;

export function dissectionBytes(size: i32, workers: i32): f64 {
  return 256 + 12 * f64(size) + 4 * f64(workers);
}

/** Enough for an elimination of the whole graph. A bisection does without what would need more. */
export function workerBytes(size: i32, arcs: i32): f64 {
  return FIXED_BYTES + 20 * f64(arcs) + 160 * f64(size);
}

/**
 * `memory` is `dissectionBytes` zeros. The vertices' order will be written to `order`. Those with more than
 * `longest` neighbours are left out.
 */
export function beginDissection(
  memory: Stack,
  size: i32,
  first: Ints,
  adjacent: Ints,
  weight: Ints,
  order: Ints,
  longest: i32,
  leafSize: i32,
  byDegree: bool,
): Dissection {
  memory.top = changetype<usize>(memory) + offsetof<Stack>();
  const whole = memory.record<Dissection>();
  whole.graph = memory.record<Graph>();
  whole.graph.size = size;
  whole.graph.first = first;
  whole.graph.adjacent = adjacent;
  whole.graph.weight = weight;
  for (let v = 0; v < size; v++) whole.graph.totalWeight += weight[v];
  whole.order = order;
  whole.position = memory.ints(size);
  whole.waiting = memory.ints(2 * size);
  whole.workers = changetype<Ints>(memory.top);
  whole.leafSize = leafSize;
  whole.byDegree = byDegree;
  whole.flops = i64(nearest(whole.prune(longest, whole.waiting)));
  whole.add(whole.pruned, size);
  return whole;
}

/** `worker` is `workerBytes` of memory, which need not be cleared. */
export function addWorker(whole: Dissection, number: i32, worker: Worker): void {
  const start = changetype<usize>(worker);
  worker.release(start + offsetof<Worker>());
  worker.end = start + usize(workerBytes(whole.graph.size, whole.graph.arcs));
  worker.whole = whole;
  worker.bisection = null;
  worker.elimination = null;
  worker.haloIndex = worker.nones(whole.graph.size);
  whole.workers[number] = changetype<i32>(worker);
}

/** Begins a round in which so many workers are `busy`, out of those `wanted`, each for about so many arcs. */
export function allow(whole: Dissection, arcs: i32, busy: i32, wanted: i32): void {
  whole.allowance = busy * arcs;
  whole.share = arcs + arcs / 2;
  whole.wanted = wanted;
}

/** Lets a worker work until the allowance is spent, so that all stop at about one time, or until no domain waits. */
export function advance(number: i32, _thread: i32, whole: Dissection): void {
  const worker = changetype<Worker>(whole.workers[number]);
  for (let left = whole.share; left > 0; ) {
    const visited = worker.step();
    if (visited === 0 || atomic.sub<i32>(whole.allowanceAt, visited) <= visited) return;
    left -= visited;
  }
}

export function openDomains(whole: Dissection): i32 {
  return whole.open;
}

export function flopsIn(whole: Dissection): f64 {
  return f64(whole.flops);
}

export function denseCount(whole: Dissection): i32 {
  return whole.dense;
}

/** Lists the rows of the vertices in their order, in which the dense ones now go last. */
export function listRows(whole: Dissection, starts: Ints, members: Ints, rows: Ints): void {
  for (let k = whole.dense, at = 0, size = whole.graph.size; at < starts[size]; k++) {
    const v = whole.order[k < size ? k : k - size];
    for (let p = starts[v]; p < starts[v + 1]; p++) rows[at++] = members[p];
  }
}
