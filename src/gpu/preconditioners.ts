import type { Recipe, SetUpContext } from '../precond/preconditioner.js';
import type { SymbolicCache } from '../precond/symbolic-cache.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { DevicePreconditioner } from './types.js';

interface Loaded extends Pick<SetUpContext, 'symbolic'> {
  recipe: Recipe;
}

/** There is one set-up, so nothing needs keeping; and the real cache would bring the orderings' WebAssembly. */
const UNCACHED = { keep: async (_key, make) => make() } as SymbolicCache;

/** The preconditioners that shaders can refresh. Each is loaded only when it is asked for. */
export const PRECONDITIONERS: Record<Exclude<DevicePreconditioner, 'none'>, (A: CsrMatrix) => Promise<Loaded>> = {
  jacobi: async () => ({ recipe: (await import('../precond/jacobi/kind.js')).jacobi({}), symbolic: UNCACHED }),
  fsai: async () => ({ recipe: (await import('../precond/fsai/kind.js')).fsai({}), symbolic: UNCACHED }),
  amg: async (A) => (await import('./analysed.js')).multigridFor(A),
  ldl: async (A) => (await import('./analysed.js')).factorFor(A),
};
