import { Ints } from '../support/arrays';

/** Scratch memory that is taken and given back last in, first out. What it hands out is not cleared. */
@unmanaged
export class Stack {
  top: usize;
  end: usize;

  ints(count: i32): Ints {
    const start = this.top;
    this.top += (((count as usize) << 2) + 7) & ~7;
    return changetype<Ints>(start);
  }

  /** `count` integers that are all 0. */
  zeros(count: i32): Ints {
    memory.fill(this.top, 0, (count as usize) << 2);
    return this.ints(count);
  }

  /** `count` integers that are all NONE. */
  nones(count: i32): Ints {
    const array = this.ints(count);
    array.clear(count);
    return array;
  }

  /** A record whose fields are all 0. */
  record<T>(): T {
    return changetype<T>(this.zeros(((offsetof<T>() + 3) >> 2) as i32));
  }

  /** Gives back everything from the address of `first` on. */
  release<T>(first: T): void {
    this.top = (changetype<usize>(first) + 7) & ~7;
  }

  /** How many more integers there is room for. */
  get room(): i32 {
    return ((this.end - this.top) >> 2) as i32;
  }
}

/** An undirected graph without loops. The neighbours of v are `adjacent[first[v]]` up to `adjacent[first[v + 1]]`. */
@unmanaged
export class Graph {
  size: i32;
  first: Ints;
  adjacent: Ints;
  /** The rows of the matrix that each vertex stands for, and their sum. */
  weight: Ints;
  totalWeight: i32;

  /** The length of `adjacent`: twice the edges. */
  get arcs(): i32 {
    return this.first[this.size];
  }
}

export function copyInts(to: Ints, from: Ints, count: i32): void {
  memory.copy(changetype<usize>(to), changetype<usize>(from), (count as usize) << 2);
}

/** A number from 0 to 2³¹ − 1 that looks random and depends only on x. */
export function scramble(x: i32): i32 {
  const y = (x + 1) * 0x2c9277b5;
  return ((y ^ (y >>> 15)) * 0x5f356495) >>> 1;
}
