import { SolverError } from './error.js';

const PAGE = 65536;
const MAX_PAGES = 65536;
const ALIGNMENT = 64;
/** The modules' static data lies below this address. */
const FIRST_ADDRESS = 4096;

const compiled = new Map<string, WebAssembly.Module>();

export const decode = (base64: string) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

function compile(base64: string): WebAssembly.Module {
  const module = compiled.get(base64) ?? new WebAssembly.Module(decode(base64));
  compiled.set(base64, module);
  return module;
}

/** A memory, which may serve one heap after another: the first touch of a page costs more than much work on it. */
export interface Arena {
  readonly memory: WebAssembly.Memory;
  /** Memory from here on has never been handed out, so it is still zero. */
  untouched: number;
}

export function createArena(shared = false): Arena {
  return {
    memory: new WebAssembly.Memory({ initial: 1, ...(shared && { maximum: MAX_PAGES, shared }) }),
    untouched: 0,
  };
}

/** The arena that was released last, until the garbage collector wants it. */
let spare: WeakRef<Arena> | undefined;

/** A WebAssembly memory with an allocator. Allocating may move the memory, which empties every view made before. */
export class Heap {
  private readonly memory: WebAssembly.Memory;
  private readonly sizes = new Map<number, number>();
  /** Free ranges below `top`, by address. */
  private readonly gaps: { start: number; end: number }[] = [];
  private top = FIRST_ADDRESS;

  constructor(private readonly arena = createArena()) {
    this.memory = arena.memory;
  }

  /** An empty heap, on memory that has been used before if there is any. */
  static borrow(): Heap {
    const arena = spare?.deref();
    spare = undefined;
    return new Heap(arena);
  }

  /** Lends a heap to `work`, whose result must not point into it. */
  static async lend<T>(work: (heap: Heap) => Promise<T>): Promise<T> {
    const heap = Heap.borrow();
    return work(heap).finally(() => heap.release());
  }

  /** Offers the memory to the next borrower. Call it once, and use nothing in this heap afterwards. */
  release(): void {
    spare = new WeakRef(this.arena);
  }

  /** The exports of a module from wasm/, working on this memory. */
  link<Exports>(code: string | WebAssembly.Module): Exports {
    const module = typeof code === 'string' ? compile(code) : code;
    return new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports as Exports;
  }

  /** The address of `bytes` zeroed bytes. Throws `too-large` past what the runtime can give, 4 GiB at most. */
  allocate(bytes: number): number {
    return this.take(bytes, 0);
  }

  /** Allocates a copy of an array. */
  copy(array: Float64Array | Float32Array | Int32Array | Uint16Array): number {
    const address = this.take(array.byteLength, array.byteLength & ~7);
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

  i32(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  private reserve(end: number): void {
    const held = this.memory.buffer.byteLength / PAGE;
    const needed = Math.ceil(end / PAGE);
    if (needed <= held) return;
    try {
      // Growing is slow and pages cost nothing until they are touched, so it is done seldom.
      this.memory.grow(Math.max(needed, Math.min(2 * needed, needed + 2048, MAX_PAGES)) - held);
    } catch (cause) {
      const mebibytes = Math.ceil(end / 2 ** 20);
      throw new SolverError('too-large', `The work needs ${mebibytes} MiB, more than WebAssembly can have here.`, {
        cause,
      });
    }
  }
}
