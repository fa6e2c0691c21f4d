import { Ints } from '../support/arrays';
import { copyInts, Stack, scramble } from './graph';

/** The vertices that the elimination of one pivot has joined. */
@unmanaged
export class Clique {
  members: Ints;
  count: i32;
  weight: i32;
  /** The weight of the members that are not in the clique `comparedWith`. */
  outside: i32;
  comparedWith: Clique | null;
  hash: i32;

  @inline
  dissolve(): void {
    this.count = this.weight = 0;
  }
}

/** The cliques of an elimination, the oldest first, and in the same order one store of their members. */
@unmanaged
export class Cliques {
  records: usize;
  count: i32;
  store: Ints;
  used: i32;
  capacity: i32;

  /** The cliques that are not dissolved never have more than `most` members together, with an open one's counted. */
  static create(stack: Stack, pivots: i32, most: i32): Cliques {
    const self = stack.record<Cliques>();
    self.records = changetype<usize>(stack.ints(pivots * ((offsetof<Clique>() >> 2) as i32)));
    self.capacity = 2 * most;
    self.store = stack.ints(self.capacity);
    return self;
  }

  @inline
  private at(k: i32): Clique {
    return changetype<Clique>(this.records + (k as usize) * offsetof<Clique>());
  }

  /** A new and empty clique, with room for `most` members until it is closed. */
  @inline
  open(most: i32): Clique {
    if (this.used + most > this.capacity) this.reclaim();
    const clique = this.at(this.count);
    clique.members = this.store.from(this.used);
    clique.count = 0;
    clique.comparedWith = null;
    clique.hash = scramble(this.count);
    return clique;
  }

  @inline
  close(): void {
    this.used += this.at(this.count++).count;
  }

  /** Closes the gaps that dissolved cliques have left in the store. */
  private reclaim(): void {
    this.used = 0;
    for (let k = 0; k < this.count; k++) {
      const clique = this.at(k);
      if (clique.count === 0) continue;
      copyInts(this.store.from(this.used), clique.members, clique.count);
      clique.members = this.store.from(this.used);
      this.used += clique.count;
    }
  }
}
