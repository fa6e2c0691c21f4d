import { SolverError } from './error.js';
import { outOfMemory } from './memory.js';
import { compile, MAX_PAGES } from './modules.js';
import { Spares } from './spares.js';
import { threadProvider } from './threads.js';

const PAGE = 65536;
const ALIGNMENT = 64;
/** The modules' static data lies below this address. */
const FIRST_ADDRESS = 4096;

/** A memory, which may serve one heap after another. */
export interface Arena {
  readonly memory: WebAssembly.Memory;
  readonly shared: boolean;
  /** Memory from here on has never been handed out, so it is still zero. */
  untouched: number;
  /** The exports of the stateless modules that have been linked to it, by their code. */
  readonly linked: Map<string, unknown>;
}

function createArena(shared: boolean): Arena {
  try {
    const memory = new WebAssembly.Memory({ initial: 1, ...(shared && { maximum: MAX_PAGES, shared }) });
    return { memory, shared, untouched: 0, linked: new Map() };
  } catch (cause) {
    // A shared memory reserves its whole address range, which a small device may not have.
    if (shared) return createArena(false);
    throw outOfMemory('WebAssembly cannot reserve a memory.', cause);
  }
}

const spares = new Spares<Arena>();

/** Takes the smallest spare that has held so many bytes, or else the largest. */
function takeSpare(shared: boolean, bytes: number): Arena | undefined {
  return spares.take((arenas) => {
    const suitable = arenas.filter((arena) => arena.shared === shared).sort((a, b) => a.untouched - b.untouched);
    return suitable.find((arena) => arena.untouched >= bytes) ?? suitable.at(-1);
  });
}

/** Where an exported function comes from, so that another thread can find it. */
export const origins = new WeakMap<object, { module: WebAssembly.Module; name: string }>();

/** A WebAssembly memory with an allocator. Allocating may move the memory, which empties every view made before. */
export class Heap {
  private readonly memory: WebAssembly.Memory;
  private readonly sizes = new Map<number, number>();
  /** Free ranges below `top`, by address. */
  private readonly gaps: { start: number; end: number }[] = [];
  private top = FIRST_ADDRESS;

  /** By default on a new memory that no other thread can reach. */
  constructor(readonly arena = createArena(false)) {
    this.memory = arena.memory;
  }

  /**
   * An empty heap that a `Team` can work on, in memory that has been used before if there is any. A heap that will
   * live long says about how many `bytes` it needs, so as not to hold on to a larger memory than it must.
   */
  static borrow(bytes = Number.POSITIVE_INFINITY): Heap {
    const shared = threadProvider.cores > 1;
    return new Heap(takeSpare(shared, bytes) ?? createArena(shared));
  }

  /** Lends a heap to `work`, whose result must not point into it. */
  static async lend<T>(work: (heap: Heap) => Promise<T>): Promise<T> {
    const heap = Heap.borrow();
    return work(heap).finally(() => heap.release());
  }

  /** Offers the memory to the next borrower. Call it once, and use nothing in this heap afterwards. */
  release(): void {
    spares.offer(this.arena, this.arena.untouched);
  }

  /** The exports of a module from wasm/, working on this memory. An address that one returns needs `>>> 0`. */
  link<Exports>(code: string): Exports {
    const module = compile(code, this.arena.shared);
    const { exports } = new WebAssembly.Instance(module, { env: { memory: this.memory } });
    for (const name in exports) origins.set(exports[name], { module, name });
    return exports as Exports;
  }

  /** As `link`, for a module without mutable globals, whose instance can therefore stay with the memory. */
  linkStateless<Exports>(code: string): Exports {
    const { linked } = this.arena;
    if (!linked.has(code)) linked.set(code, this.link(code));
    return linked.get(code) as Exports;
  }

  /** The address of `bytes` zeroed bytes. Throws `too-large` past what the runtime can give, 4 GiB at most. */
  allocate(bytes: number): number {
    return this.take(bytes, 0);
  }

  /** As `allocate`, for bytes that will be overwritten: they may hold anything. */
  allocateDirty(bytes: number): number {
    return this.take(bytes, Number.POSITIVE_INFINITY);
  }

  /** Allocates a copy of an array. */
  copy(array: Float64Array | Float32Array | Int32Array | Uint32Array | Uint16Array | Uint8Array): number {
    const address = this.take(array.byteLength, array.byteLength - (array.byteLength % 8));
    const Type = array.constructor as Float64ArrayConstructor;
    new Type(this.memory.buffer, address, array.length).set(array);
    return address;
  }

  /** Allocates, and zeroes all but the first `skipped` bytes. */
  private take(bytes: number, skipped: number): number {
    const size = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    const at = this.gaps.findIndex((gap) => gap.end - gap.start >= size);
    const start = at < 0 ? this.top : this.gaps[at].start;
    if (at < 0) {
      this.reserve(start + size);
      this.top += size;
    } else if (this.gaps[at].end === start + size) this.gaps.splice(at, 1);
    else this.gaps[at].start += size;
    const { arena } = this;
    const used = Math.min(size, arena.untouched - start);
    if (used > skipped) this.f64(start + skipped, (used - skipped) / 8).fill(0);
    arena.untouched = Math.max(arena.untouched, this.top);
    this.sizes.set(start, size);
    return start;
  }

  free(address: number): void {
    const size = this.sizes.get(address);
    if (size === undefined) return;
    this.sizes.delete(address);
    const gap = { start: address, end: address + size };
    let at = this.gaps.findIndex((other) => other.start >= gap.end);
    if (at < 0) at = this.gaps.length;
    if (this.gaps[at]?.start === gap.end) gap.end = this.gaps.splice(at, 1)[0].end;
    if (this.gaps[at - 1]?.end === gap.start) gap.start = this.gaps.splice(--at, 1)[0].start;
    if (gap.end === this.top) this.top = gap.start;
    else this.gaps.splice(at, 0, gap);
  }

  f64(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  f32(address: number, length: number): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }

  i32(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  private reserve(end: number): void {
    const held = this.memory.buffer.byteLength / PAGE;
    const needed = Math.ceil(end / PAGE);
    if (needed <= held) return;
    const demand = `The work needs ${Math.ceil(end / 2 ** 20)} MiB in one WebAssembly memory`;
    if (needed > MAX_PAGES) throw new SolverError('too-large', `${demand}, which can have 4096 MiB at most.`);
    try {
      // Growing is slow and pages cost nothing until they are touched, so it is done seldom.
      this.memory.grow(Math.min(2 * needed, needed + 2048, MAX_PAGES) - held);
    } catch {
      try {
        this.memory.grow(needed - held);
      } catch (cause) {
        throw outOfMemory(`${demand}, which was refused.`, cause);
      }
    }
  }
}
