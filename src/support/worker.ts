// What the threads of a team run. The functions here go to the workers as text, so they name nothing outside.

export const MAX_THREADS = 256;

/** Where things are on the board that the threads share, in integers. What one thread writes has its own cache line. */
export const BOARD = {
  kernel: 0,
  parts: 1,
  /** The parts lie in so many runs, each claimed from its start. */
  runs: 2,
  /** The memory's size, in 64 KiB pages. */
  pages: 3,
  failed: 4,
  argumentCount: 5,
  arguments: 6,
  /** From here on there is a line for each thread: its slot, and how many messages it has been sent. */
  slots: 32,
  /** And a line for each run: how many of its parts have been claimed. */
  claims: 32 + 16 * MAX_THREADS,
  length: 32 + 32 * MAX_THREADS,
  /** The states of a slot. */
  free: 0,
  invited: 1,
  taken: 2,
  /** Calls follow each other within microseconds, so a thread looks so many times before it sleeps. */
  spins: 20_000,
};

type AnyKernel = (...values: number[]) => unknown;

/** Does parts until none is left, starting with the thread's own run. */
export function takeParts(board: Int32Array, at: typeof BOARD, thread: number, kernel: AnyKernel): void {
  const parts = board[at.parts];
  const runs = board[at.runs];
  const values = [0, thread];
  for (let k = 0; k < board[at.argumentCount]; k++) values.push(board[at.arguments + k]);
  for (let k = 0; k < runs; k++) {
    const run = (thread + k) % runs;
    const first = Math.floor((run * parts) / runs);
    const end = Math.floor(((run + 1) * parts) / runs);
    for (;;) {
      values[0] = first + Atomics.add(board, at.claims + 16 * run, 1);
      if (values[0] >= end) break;
      kernel(...values);
    }
  }
}

/** Tells a worker the kernel that the next number stands for. */
export interface KernelMessage {
  board: Int32Array;
  thread: number;
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  name: string;
}

/** A worker's life. It serves calls, and returns to its event loop only while a message is on its way. */
function worker(at: typeof BOARD, take: typeof takeParts): (message: KernelMessage) => void {
  const known: { kernel: AnyKernel; memory: WebAssembly.Memory; pages: number }[] = [];
  return ({ board, thread, module, memory, name }) => {
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    known.push({ kernel: exports[name] as AnyKernel, memory, pages: 0 });
    const slot = at.slots + 16 * thread;
    for (;;) {
      for (let spins = 0; spins < at.spins && Atomics.load(board, slot) === at.free; ) spins++;
      if (Atomics.load(board, slot + 1) > known.length) return;
      Atomics.wait(board, slot, at.free);
      if (Atomics.load(board, slot + 1) > known.length) return;
      if (Atomics.compareExchange(board, slot, at.invited, at.taken) !== at.invited) continue;
      const called = known[board[at.kernel]];
      try {
        if (called) {
          // Bulk operations check against the size that this thread last heard of.
          if (called.pages < board[at.pages]) called.pages = called.memory.grow(0);
          take(board, at, thread, called.kernel);
        }
      } catch {
        board[at.failed] = 1;
      }
      Atomics.store(board, slot, at.free);
      Atomics.notify(board, slot);
    }
  };
}

export const workerSource = () => `(${worker})(${JSON.stringify(BOARD)}, ${takeParts})`;
