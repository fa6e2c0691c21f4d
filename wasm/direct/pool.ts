// One pool serves L and the contribution blocks, lowest address first. So later columns of L fill the room that blocks
// have left, and the memory that is ever touched is little more than the factor.
import { SpanState, Worker } from './records';

const GRAIN: usize = 32;
/** A worker serves blocks up to this size by itself, out of chunks. */
const SMALL: usize = 8192;
const CHUNK: usize = 65536;
export const SMALL_LISTS_BYTES = (SMALL / GRAIN + 1) * 4;

@unmanaged
class Hole {
  next: usize;
  bytes: usize;
}

function lock(span: SpanState): void {
  while (atomic.xchg<i32>(changetype<usize>(span), 1, offsetof<SpanState>('lock')) !== 0) {}
}

function unlock(span: SpanState): void {
  atomic.store<i32>(changetype<usize>(span), 0, offsetof<SpanState>('lock'));
}

/** The head of the list, as if it were a hole's `next`. */
function headOf(span: SpanState): Hole {
  return changetype<Hole>(changetype<usize>(span) + offsetof<SpanState>('holes'));
}

/** Adds a range to the holes. */
export function provide(span: SpanState, at: usize, bytes: usize): void {
  lock(span);
  let before = headOf(span);
  while (before.next !== 0 && before.next < at) before = changetype<Hole>(before.next);
  let next = before.next;
  if (next !== 0 && at + bytes === next) {
    bytes += changetype<Hole>(next).bytes;
    next = changetype<Hole>(next).next;
  }
  if (before !== headOf(span) && changetype<usize>(before) + before.bytes === at) before.bytes += bytes;
  else {
    before.next = at;
    before = changetype<Hole>(at);
    before.bytes = bytes;
  }
  before.next = next;
  unlock(span);
}

/** Cuts up to `most` bytes from the first hole that has `least`. Returns them as a hole, or 0. */
function carve(span: SpanState, least: usize, most: usize): usize {
  lock(span);
  let before = headOf(span);
  while (before.next !== 0 && changetype<Hole>(before.next).bytes < least) before = changetype<Hole>(before.next);
  const at = before.next;
  if (at !== 0) {
    const hole = changetype<Hole>(at);
    before.next = hole.next;
    if (hole.bytes > most) {
      before.next = at + most;
      changetype<Hole>(at + most).next = hole.next;
      changetype<Hole>(at + most).bytes = hole.bytes - most;
      hole.bytes = most;
    }
  }
  unlock(span);
  return at;
}

export function rounded(bytes: u64): u64 {
  return (bytes + GRAIN - 1) & ~((GRAIN as u64) - 1);
}

export function release(worker: Worker, at: usize, bytes: u64): void {
  const size = rounded(bytes) as usize;
  if (size > SMALL) provide(worker.span, at, size);
  else if (size > 0) {
    store<i32>(at, worker.small[(size / GRAIN) as i32]);
    worker.small[(size / GRAIN) as i32] = at as i32;
  }
}

function takeSmall(worker: Worker, size: usize): usize {
  const used = worker.small[(size / GRAIN) as i32] as usize;
  if (used !== 0) {
    worker.small[(size / GRAIN) as i32] = load<i32>(used);
    return used;
  }
  if (worker.chunkEnd - worker.chunk < size) {
    const chunk = carve(worker.span, size, CHUNK);
    if (chunk === 0) return 0;
    release(worker, worker.chunk, worker.chunkEnd - worker.chunk);
    worker.chunk = chunk;
    worker.chunkEnd = chunk + changetype<Hole>(chunk).bytes;
  }
  worker.chunk += size;
  return worker.chunk - size;
}

/** The address of so many bytes, which are not zeroed. If there is no room, it is 0, and the threads stop for more. */
export function take(worker: Worker, bytes: u64): usize {
  const size = rounded(bytes);
  let at: usize = 0;
  if (size <= SMALL) at = takeSmall(worker, size as usize);
  else if (size <= u32.MAX_VALUE) at = carve(worker.span, size as usize, size as usize);
  if (at === 0) {
    worker.span.shortfall = size as f64;
    worker.span.halt();
  }
  return at;
}
