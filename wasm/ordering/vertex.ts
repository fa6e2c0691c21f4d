import { Ints } from '../support/arrays';
import { Clique } from './cliques';

/** A vertex during an elimination. */
@unmanaged
export class Vertex {
  /**
   * Addresses in its stretch of the graph's `adjacent`, which has its neighbours at the front and its cliques at the
   * back. The stretch is always long enough: a vertex joins a clique only as it loses a neighbour or another clique.
   */
  first: usize;
  neighboursEnd: usize;
  cliquesStart: usize;
  end: usize;
  /** With that of its twins; 0 once it is gone. */
  weight: i32;
  /** The next in a ring of vertices that have come to have the same lists, and are eliminated as one. */
  twin: i32;
  /** At least the weight that it reaches outside its newest clique, and the most of that within one other clique. */
  beyond: i32;
  largestBeyond: i32;
  /** A hash of its lists. */
  signature: i32;

  @inline
  start(name: i32, weight: i32, neighbours: Ints, end: Ints): void {
    this.first = changetype<usize>(neighbours);
    this.neighboursEnd = this.cliquesStart = this.end = changetype<usize>(end);
    this.weight = weight;
    this.twin = name;
  }

  /** Takes this member of the newest clique off the weight that each of its other cliques has outside that one. */
  @inline
  discount(newest: Clique): void {
    const weight = this.weight;
    for (let at = this.cliquesStart, end = this.end; at < end; at += 4) {
      const clique = load<Clique>(at);
      clique.outside = select(clique.outside, clique.weight, clique.comparedWith === newest) - weight;
      clique.comparedWith = newest;
    }
  }

  /** Drops from the lists all that the newest clique covers, and adds that clique. */
  @inline
  join(newest: Clique, outsideWeight: Ints): void {
    let beyond: i64 = 0;
    let largest = 0;
    let signature = 0;
    let front = this.first;
    for (let at = front, end = this.neighboursEnd; at < end; at += 4) {
      const u = load<i32>(at);
      const weight = outsideWeight[u];
      if (weight === 0) continue;
      store<i32>(front, u);
      front += 4;
      beyond += weight;
      signature += u * u + u;
    }
    let back = this.end;
    for (let at = back, start = this.cliquesStart; at > start; ) {
      at -= 4;
      const clique = load<Clique>(at);
      const outside = clique.outside;
      if (outside <= 0) {
        clique.dissolve();
        continue;
      }
      back -= 4;
      store<Clique>(back, clique);
      beyond += outside;
      largest = max(largest, outside);
      signature += clique.hash;
    }
    if (back > front) {
      back -= 4;
      store<Clique>(back, newest);
    }
    this.neighboursEnd = front;
    this.cliquesStart = back;
    this.beyond = min<i64>(beyond, i32.MAX_VALUE) as i32;
    this.largestBeyond = largest;
    this.signature = signature;
  }

  /** Whether both have the same lists. Cliques are listed by age, and neighbours in the graph's order. */
  hasListsOf(other: Vertex): bool {
    return (
      areEqual(this.cliquesStart, this.end, other.cliquesStart, other.end) &&
      areEqual(this.first, this.neighboursEnd, other.first, other.neighboursEnd)
    );
  }

  @inline
  absorb(other: Vertex): void {
    const next = this.twin;
    this.twin = other.twin;
    other.twin = next;
    this.weight += other.weight;
    other.weight = 0;
  }
}

/** Whether two stretches of memory hold the same integers. */
function areEqual(start: usize, end: usize, otherStart: usize, otherEnd: usize): bool {
  if (end - start !== otherEnd - otherStart) return false;
  let at = start;
  while (at < end && load<i32>(at) === load<i32>(at - start + otherStart)) at += 4;
  return at === end;
}
