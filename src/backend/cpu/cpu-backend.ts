import type { Backend } from '../backend.js';
import { Context, type CpuBasis } from './context.js';
import { factorOperator, matrixOperator } from './operators.js';
import { CpuWorkspace } from './workspace.js';

function createBasis(context: Context, capacity: number, size: number): CpuBasis {
  const address = context.heap.allocate(size * context.rows * capacity);
  let alive = true;
  context.vectorsHeld += capacity;
  return {
    capacity,
    address,
    size,
    dispose() {
      if (!alive) return;
      alive = false;
      context.heap.free(address);
      context.vectorsHeld -= capacity;
    },
  };
}

/** The f64 backend. All its data is in one WebAssembly memory, which goes when the backend is no longer referenced. */
export function createCpuBackend(n: number): Backend {
  const context = new Context(n);
  const backend: Backend = {
    name: 'cpu',
    n,
    width: 4,
    epsilon: 2 ** -53,
    batched: false,
    get vectorsHeld() {
      return context.vectorsHeld;
    },
    workspace: (lanes) => new CpuWorkspace(backend, context, lanes),
    basis: (capacity, single) => createBasis(context, capacity, single ? 4 : 8),
    matrix: async (A) => matrixOperator(context, A),
    factor: async (F) => factorOperator(context, F),
    dispose() {},
  };
  return backend;
}
