import { Ints, NONE } from '../support/arrays';
import { Stack } from './graph';

const BUCKETS = 4096;
const WORDS = BUCKETS / 32;

/** A priority queue of vertices with operations in constant time. Keys within 1% may tie; the latest then is first. */
@unmanaged
export class Queue {
  /** A ring for each bucket, through entry `size + bucket`, which is valid only while its bit in `occupied` is set. */
  next: Ints;
  /** NONE for a vertex that is not in the queue. */
  previous: Ints;
  occupied: Ints;
  size: i32;
  /** No word of `occupied` before this one has a bit. */
  lowestWord: i32;

  static create(stack: Stack, size: i32): Queue {
    const queue = stack.record<Queue>();
    queue.next = stack.ints(size + BUCKETS);
    queue.previous = stack.ints(size + BUCKETS);
    queue.previous.clear(size);
    queue.occupied = stack.zeros(WORDS);
    queue.size = size;
    return queue;
  }

  /** Adds v, or changes its key. */
  @inline
  put(v: i32, key: f32): void {
    this.remove(v);
    const bucket = this.bucketOf(key);
    const word = bucket >> 5;
    const head = this.size + bucket;
    const bits = this.occupied[word];
    const second = select(this.next[head], head, bits & (1 << bucket));
    this.occupied[word] = bits | (1 << bucket);
    this.lowestWord = min(this.lowestWord, word);
    this.link(head, v);
    this.link(v, second);
  }

  @inline
  remove(v: i32): void {
    const before = this.previous[v];
    if (before !== NONE) {
      const after = this.next[v];
      this.link(before, after);
      this.previous[v] = NONE;
      const bucket = before - this.size;
      if (before === after) this.occupied[bucket >> 5] &= ~(1 << bucket);
    }
  }

  /** Takes out a vertex of least key; NONE if there is none. */
  pop(): i32 {
    let word = this.lowestWord;
    while (word < WORDS && this.occupied[word] === 0) word++;
    this.lowestWord = word;
    if (word === WORDS) return NONE;
    const v = this.next[this.size + 32 * word + ctz(this.occupied[word])];
    this.remove(v);
    return v;
  }

  /** The bucket of a key. The bits of a float are nearly its logarithm, so this gives 64 buckets to each power of 2. */
  @inline
  private bucketOf(key: f32): i32 {
    const steps = min((reinterpret<i32>(abs(key) + 1) - reinterpret<i32>(1 as f32)) >> 17, BUCKETS / 2 - 1);
    return BUCKETS / 2 + select(-steps, steps, key < 0);
  }

  @inline
  private link(a: i32, b: i32): void {
    this.next[a] = b;
    this.previous[b] = a;
  }
}
