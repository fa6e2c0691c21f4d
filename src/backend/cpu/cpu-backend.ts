import type { Backend } from '../backend.js';
import { createBasis } from './basis.js';
import { factorOperator, matrixOperator, tiledOperator } from './operators.js';
import { Runtime } from './runtime.js';
import { CpuWorkspace } from './workspace.js';

/** The least that a stored entry takes. */
const ENTRY_BYTES = 4;

/**
 * The f64 backend, on at most so many threads. All its data is in one WebAssembly memory. Told the `entries` of its
 * matrix, it takes over a memory of that size that a set-up has left, whose pages have been touched already.
 */
export function createCpuBackend(n: number, threads?: number, entries = 0): Backend {
  const runtime = new Runtime(n, threads, ENTRY_BYTES * entries);
  const backend: Backend = {
    name: 'cpu',
    n,
    width: 4,
    epsilon: 2 ** -53,
    batched: false,
    get vectorsHeld() {
      return runtime.vectorsHeld;
    },
    workspace: (lanes) => new CpuWorkspace(backend, runtime, lanes),
    basis: (capacity) => createBasis(runtime, capacity),
    matrix: (A, options, pacer) => matrixOperator(runtime, A, options, pacer),
    tiled: (A, options, pacer) => tiledOperator(runtime, A, options, pacer),
    factor: (F) => factorOperator(runtime, F),
    dispose: () => runtime.dispose(),
  };
  return backend;
}
