// One pool of worker threads serves every memory and module. A call is cut into parts, which go to whoever claims them
// first. So a thread that is late, asleep or could not be started costs nothing: the caller does its share.
import { type Arena, type Heap, origins } from './heap.js';
import { type Thread, threadProvider } from './threads.js';
import { BOARD, type KernelMessage, MAX_THREADS, takeParts, workerSource } from './worker.js';

/** Starting a thread takes about this long from the other cores, so one is started for each such stretch of work. */
const MS_FOR_A_THREAD = 50;
/** In a new process the engine's compilers want the other cores first, for about so much work. */
const MS_OF_COMPILERS = 100;
/** A page's main thread may not block. */
const MAY_WAIT = typeof document === 'undefined';

/** An export whose first two parameters say which part to do, and which thread, from 0, is doing it. */
export type Kernel<Args extends number[]> = (part: number, thread: number, ...args: Args) => unknown;

/** The threads that work gets if it asks for so many. */
export const teamSize = (threads = MAX_THREADS) => Math.max(1, Math.min(threads, threadProvider.cores, MAX_THREADS));

class Pool {
  /** Thread t is entry t − 1. One that could not be started leaves a hole. */
  readonly workers: (Thread | undefined)[] = [];
  private readonly board = new Int32Array(new SharedArrayBuffer(4 * BOARD.length));
  /** For each memory and module, the numbers of the kernels that have been called, by name. */
  private readonly numbers = new WeakMap<Arena, Map<WebAssembly.Module, Map<string, number>>>();
  private readonly messages: Omit<KernelMessage, 'board' | 'thread'>[] = [];
  /** A worker never collects its garbage, so only its end gives back a memory that nobody else holds. */
  private readonly dropped = new FinalizationRegistry(() => pool === this && stopThreads());

  grow(threads: number): void {
    while (this.workers.length < threads - 1) {
      try {
        this.workers.push(threadProvider.start(workerSource()));
      } catch {
        this.workers.push(undefined);
      }
    }
  }

  call(arena: Arena, size: number, runs: number, kernel: Kernel<number[]>, parts: number, args: number[]): void {
    const { board } = this;
    board[BOARD.kernel] = this.numberOf(arena, kernel);
    board[BOARD.parts] = parts;
    board[BOARD.runs] = runs;
    board[BOARD.pages] = arena.memory.buffer.byteLength / 65536;
    board[BOARD.failed] = 0;
    board[BOARD.argumentCount] = args.length;
    board.set(args, BOARD.arguments);
    for (let run = 0; run < runs; run++) board[BOARD.claims + 16 * run] = 0;
    for (let thread = 1; thread < size; thread++) this.invite(thread);
    try {
      takeParts(board, BOARD, 0, kernel);
    } finally {
      for (let thread = 1; thread < size; thread++) this.join(thread);
    }
    if (board[BOARD.failed]) throw new Error(`The kernel ${origins.get(kernel)?.name} failed on a worker thread.`);
  }

  private numberOf(arena: Arena, kernel: Kernel<number[]>): number {
    const origin = origins.get(kernel);
    if (!origin) throw new Error('A team runs only what its heap has linked.');
    if (!this.numbers.has(arena)) this.dropped.register(arena, undefined);
    const modules = this.numbers.get(arena) ?? new Map<WebAssembly.Module, Map<string, number>>();
    const names = modules.get(origin.module) ?? new Map<string, number>();
    let number = names.get(origin.name);
    if (number === undefined) {
      number = this.messages.push({ ...origin, memory: arena.memory }) - 1;
      this.numbers.set(arena, modules.set(origin.module, names.set(origin.name, number)));
    }
    return number;
  }

  private invite(thread: number): void {
    const { board, messages } = this;
    const slot = BOARD.slots + 16 * thread;
    while (board[slot + 1] < messages.length) {
      const message = messages[Atomics.add(board, slot + 1, 1)];
      this.workers[thread - 1]?.post({ ...message, board, thread });
    }
    Atomics.store(board, slot, BOARD.invited);
    Atomics.notify(board, slot);
  }

  /** Withdraws a thread's invitation, or waits for it if it has come. */
  private join(thread: number): void {
    const { board } = this;
    const slot = BOARD.slots + 16 * thread;
    if (Atomics.compareExchange(board, slot, BOARD.invited, BOARD.free) === BOARD.invited) return;
    for (let spins = 0; Atomics.load(board, slot) === BOARD.taken; spins++) {
      if (spins > BOARD.spins && MAY_WAIT) Atomics.wait(board, slot, BOARD.taken);
    }
  }
}

let pool: Pool | undefined;
/** The milliseconds of work, summed over its threads, that more threads could have shared. */
let shorthanded = -MS_OF_COMPILERS;

/**
 * Starts workers for a team of so many threads, as far as so many milliseconds of work repay them. They never keep a
 * process alive.
 */
export function startThreads(threads?: number, milliseconds = 3 * MS_FOR_A_THREAD): void {
  const size = Math.min(teamSize(threads), 1 + Math.floor(milliseconds / MS_FOR_A_THREAD));
  if (size <= 1) return;
  pool ??= new Pool();
  pool.grow(size);
}

/** Ends the workers. They start again when there is work. */
export function stopThreads(): void {
  for (const worker of pool?.workers ?? []) worker?.end();
  pool = undefined;
}

/** The threads that work on one heap, the caller's included. */
export class Team {
  /** Every `thread` that a kernel is told lies below this. */
  readonly size: number;

  constructor(
    private readonly heap: Heap,
    threads?: number,
  ) {
    this.size = heap.arena.shared ? teamSize(threads) : 1;
  }

  /**
   * Calls a kernel that the heap has linked for each part, and returns when all are done. Parts are begun in order.
   * The arguments are at most 26 integers or addresses. Each thread has its own copy of the module's globals.
   */
  run<Args extends number[]>(kernel: Kernel<Args>, parts: number, ...args: Args): void {
    this.call(false, kernel as Kernel<number[]>, parts, args);
  }

  /** As `run`, but each thread starts on its own stretch of the parts, which its cache may hold from the last call. */
  spread<Args extends number[]>(kernel: Kernel<Args>, parts: number, ...args: Args): void {
    this.call(true, kernel as Kernel<number[]>, parts, args);
  }

  private call(spread: boolean, kernel: Kernel<number[]>, parts: number, args: number[]): void {
    const wanted = Math.min(this.size, parts);
    startThreads(wanted, shorthanded);
    const size = Math.min(wanted, 1 + (pool?.workers.length ?? 0));
    const start = size < wanted ? performance.now() : 0;
    if (pool && size > 1) pool.call(this.heap.arena, size, spread ? size : 1, kernel, parts, args);
    else for (let part = 0; part < parts; part++) kernel(part, 0, ...args);
    if (size < wanted) shorthanded += size * (performance.now() - start);
  }
}
